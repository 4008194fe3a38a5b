"""`nytka serve`: run all the services in one process, or one of them."""

from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from nytka.messages import message

if TYPE_CHECKING:
    from nytka_platform.service import Service


def serve(
    port: Annotated[int | None, typer.Option(metavar="P", help="8000, or for one service its own.")] = None,
    data: Annotated[Path | None, typer.Option(metavar="DIR", help="Where the embedded database is kept.")] = None,
    service: Annotated[
        str | None, typer.Option(metavar="NAME", help="Run this service alone, on PostgreSQL and Kafka.")
    ] = None,
    host: Annotated[str | None, typer.Option(metavar="ADDRESS", help="By default, this machine alone.")] = None,
    example: Annotated[
        bool, typer.Option("--example", help="Plan the example, and print keys to try it with.")
    ] = False,
) -> None:
    """Run the services: all in this process on SQLite, or one of them.

    Other settings come from NYTKA_ variables in the environment.
    """
    from functools import partial

    from nytka.errors import InputError, unknown_name_message
    from nytka_platform import server
    from nytka_platform.settings import PORTS, load_settings

    settings = load_settings({"port": port, "data": data, "host": host})
    if service is not None:
        if service not in PORTS:
            raise InputError(
                unknown_name_message(message("serve.service_noun", "service"), service, PORTS), "--service"
            )
        settings.require_distributed()
    if service not in (None, "gateway"):
        services = [_import_service(service)]
        server.serve(settings, services, services)
        return
    from nytka_cli.admin.banner import print_banner
    from nytka_cli.wiring import SERVICES

    all_services = list(SERVICES.values())
    server.serve(
        settings,
        [SERVICES[service]] if service else all_services,
        all_services,
        partial(print_banner, with_example=example),
        interactive=example,
    )


def _import_service(name: str) -> type["Service"]:
    """Import one service alone. Only the gateway needs the others, and importing them takes a third of a start."""
    members = vars(import_module(f"nytka_{name}.service")).values()
    return next(member for member in members if isinstance(member, type) and vars(member).get("name") == name)
