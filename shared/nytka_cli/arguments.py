"""The arguments that several verbs share."""

from datetime import datetime
from pathlib import Path
from typing import Annotated, Literal

import typer

ScenarioFile = Annotated[
    Path,
    typer.Argument(
        metavar="SCENARIO", help="The line and its trains, in JSON, YAML, a workbook or a folder of CSV files."
    ),
]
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
Seed = Annotated[int, typer.Option(metavar="N", help="The seed of the random choices.")]
Day = Annotated[datetime | None, typer.Option(formats=["%Y-%m-%d"], metavar="YYYY-MM-DD", help="The date to study.")]
DepartureShare = Annotated[
    float | None,
    typer.Option(metavar="P", help="The share of trains that leave late. The default, 0.2, is illustrative."),
]
RunningShare = Annotated[
    float | None, typer.Option(metavar="P", help="The share of trains that lose time in each section: 0.2 by default.")
]
DelaysFile = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Your own delays, in CSV or Excel, to fit the distributions to.")
]
Output = Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="Where to write it.")]
Picture = Annotated[Path | None, typer.Option("--output", "-o", metavar="FILE", help="A picture: svg, png or pdf.")]
Language = Annotated[Literal["en", "uk"], typer.Option(help="The language of the sheets' names and headings.")]
