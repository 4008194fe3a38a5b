"""The arguments that several verbs share."""

from pathlib import Path
from typing import Annotated

import typer

ScenarioFile = Annotated[Path, typer.Argument(metavar="SCENARIO", help="The line and its trains, in JSON or YAML.")]
TimetableFile = Annotated[Path, typer.Argument(metavar="TIMETABLE", help="A timetable for that scenario.")]
AsJson = Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")]
BaselineFile = Annotated[
    Path | None, typer.Option("--baseline", metavar="TIMETABLE", help="An earlier timetable to keep close to.")
]
MoveCost = Annotated[
    float | None,
    typer.Option(help="The cost of moving a path of the baseline by an hour. By default, twice its hourly costs."),
]
Url = Annotated[str, typer.Option(envvar="NYTKA_URL", metavar="ADDRESS", help="The gateway's address.")]
Key = Annotated[str | None, typer.Option(envvar="NYTKA_KEY", metavar="KEY", help="Your key.")]
