"""How the operators' verbs find an installation: by its settings, or through its gateway."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nytka.errors import InputError
from nytka.messages import message

if TYPE_CHECKING:
    from nytka_platform.service import StoringService
    from nytka_platform.settings import Settings

LOCAL = "http://127.0.0.1:8000"

Data = Annotated[Path | None, typer.Option(metavar="DIR", help="Where the embedded database is kept.")]
AdminKey = Annotated[
    str | None, typer.Option("--key", envvar=["NYTKA_KEY", "NYTKA_ADMIN_KEY"], metavar="KEY", help="An admin's key.")
]


def find_installation(data: Path | None) -> tuple["Settings", list[type["StoringService"]]]:
    """Return the installation's settings, and the services that have tables."""
    from nytka_cli.wiring import SERVICES
    from nytka_platform.service import StoringService
    from nytka_platform.settings import load_settings
    from nytka_platform.telemetry.logs import configure_logs

    settings = load_settings({"data": data})
    if data is not None and settings.distributed:
        raise InputError(
            message(
                "settings.data_with_distributed",
                "this names an embedded installation, and the environment a distributed one. "
                "Unset NYTKA_DATABASE_URL and NYTKA_KAFKA_SERVERS, or leave this out.",
            ),
            "--data",
        )
    configure_logs("warning")
    return settings, [service for service in SERVICES.values() if issubclass(service, StoringService)]
