"""The verbs for those who run the services."""

import typer

from nytka_cli import schema, serve


def add_verbs(app: typer.Typer) -> None:
    for verb in (serve.serve, schema.schema):
        app.command()(verb)
