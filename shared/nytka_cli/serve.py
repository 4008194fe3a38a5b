from pathlib import Path
from typing import Annotated

import typer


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

    from nytka.errors import InputError, unknown
    from nytka_cli.welcome import welcome
    from nytka_cli.wiring import SERVICES
    from nytka_platform import serving
    from nytka_platform.settings import load_settings

    settings, kinds = load_settings({"port": port, "data": data, "host": host}), list(SERVICES.values())
    if service is not None:
        if service not in SERVICES:
            raise InputError(unknown("service", service, SERVICES), "--service")
        settings.require_distributed()
    serving.serve(settings, [SERVICES[service]] if service else kinds, kinds, partial(welcome, with_example=example))
