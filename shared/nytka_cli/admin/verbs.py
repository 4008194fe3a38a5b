"""Registering the operators' verbs."""

import typer

from nytka_cli.admin import backups, dead_letters, doctor, load_example, migrate, schema, serve


def add_verbs(app: typer.Typer) -> None:
    """Add the operators' verbs to the command."""
    for verb in (
        serve.serve,
        migrate.migrate,
        doctor.doctor,
        backups.backup,
        backups.restore,
        load_example.load_example,
        schema.schema,
    ):
        app.command()(verb)
    app.add_typer(dead_letters.app, name="dead-letters")
