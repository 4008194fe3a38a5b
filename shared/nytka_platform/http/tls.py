"""TLS towards the database, the broker and other services."""

import ssl
from pathlib import Path

from nytka.errors import InputError


def client_context(ca: Path | None, cert: Path | None = None, key: Path | None = None) -> ssl.SSLContext:
    """It checks the server's name, and trusts `ca` alone if that is given."""
    try:
        context = ssl.create_default_context(cafile=ca)
        if cert:
            context.load_cert_chain(cert, key)
    except OSError as error:
        files = ", ".join(str(file) for file in (ca, cert, key) if file)
        raise InputError(f"cannot use these for TLS: {error}. Give files in PEM form.", files) from None
    return context
