"""The verbs, and how their errors and notices reach the user."""

import codecs
import io
import json
import sys
import warnings
from typing import Annotated

import typer

from nytka.errors import InputError, Notice
from nytka_cli.admin import verbs
from nytka_cli.commands import (
    capacity,
    check,
    diagram,
    example,
    export,
    flowplan,
    flows,
    import_,
    plan,
    report,
    request,
    roster,
    simulate,
    traction,
)

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
for verb in (
    example.example,
    plan.plan,
    check.check,
    diagram.diagram,
    report.report,
    simulate.simulate,
    capacity.capacity,
    flows.flows,
    traction.runtime,
    traction.loads,
    traction.intervals,
    traction.energy,
    roster.roster,
    request.request,
):
    app.command()(verb)
verbs.add_verbs(app)
app.add_typer(flowplan.app, name="flowplan")
app.add_typer(import_.app, name="import")
app.add_typer(export.app, name="export")


def _show_version(requested: bool) -> None:
    if requested:
        from importlib.metadata import version

        print(f"nytka {version('nytka')}")
        raise typer.Exit


@app.callback()
def _nytka(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Show the version.")] = False,
) -> None:
    """Plan conflict-free, least-cost railway timetables.

    To begin: nytka example starter -o line.yaml
    """


def _show_notice(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Note: {message}", file=sys.stderr)


def _escape_as_json(error: UnicodeError) -> tuple[str, int]:
    """Escape what the terminal cannot encode as JSON would, so that the output of --json stays valid."""
    assert isinstance(error, UnicodeEncodeError)
    return json.dumps(error.object[error.start : error.end])[1:-1], error.end


def main() -> None:
    """Run the command. Bad input is reported without a traceback, and exits with 2."""
    codecs.register_error("nytka", _escape_as_json)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="nytka")
    warnings.simplefilter("always", Notice)
    warnings.showwarning = _show_notice
    try:
        app(prog_name="nytka")
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
