"""`nytka schema`: write the schema of a file, of the HTTP API or of the events."""

import json
from pathlib import Path
from typing import Annotated, Any, Literal

import typer

Kind = Literal["scenario", "timetable", "openapi", "asyncapi"]


def schema(
    kind: Annotated[Kind, typer.Argument(help="A file, the HTTP API or the events.")],
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write it.")],
) -> None:
    """Write a schema, for editors and other programs."""
    from nytka.formats.output import write_atomically

    write_atomically(output, (json.dumps(document(kind), indent=1, ensure_ascii=False) + "\n").encode())


def document(kind: Kind) -> dict[str, Any]:
    """Return a JSON Schema, the OpenAPI document or the AsyncAPI document."""
    if kind in ("scenario", "timetable"):
        from nytka.formats.schema import json_schema
        from nytka.model import Scenario, Timetable

        return json_schema(Scenario if kind == "scenario" else Timetable)
    from nytka_cli.wiring import SERVICES
    from nytka_gateway.openapi import openapi
    from nytka_platform.messaging.asyncapi import asyncapi

    if kind == "openapi":
        return openapi(list(SERVICES.values()))
    subscriptions = [subscription for service in SERVICES.values() for subscription in service.subscriptions]
    return asyncapi({subscription.group: list(subscription.handlers) for subscription in subscriptions})
