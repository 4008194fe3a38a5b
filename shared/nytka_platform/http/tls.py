"""TLS towards the database, the broker and other services."""

import ssl
from pathlib import Path

from nytka.errors import InputError
from nytka.messages import message


def client_context(ca: Path | None, cert: Path | None = None, key: Path | None = None) -> ssl.SSLContext:
    """Return a TLS context that checks the server's certificate and name.

    Args:
        ca: The only certificate authority to trust. By default, the system's are trusted.
        cert: A client certificate to present.
        key: The key of that certificate, if it is in a separate file.

    Raises:
        InputError: A file cannot be read, or is not in PEM form.
    """
    try:
        context = ssl.create_default_context(cafile=ca)
        if cert:
            context.load_cert_chain(cert, key)
    except OSError as error:
        reason = message("settings.bad_tls", "cannot use these for TLS: {cause}. Give files in PEM form.", cause=error)
        raise InputError(reason, ", ".join(str(file) for file in (ca, cert, key) if file)) from None
    return context
