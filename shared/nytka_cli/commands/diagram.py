"""`nytka diagram`: draw the time-distance graph."""

import re
from datetime import date
from pathlib import Path
from typing import Annotated

import typer

from nytka.errors import InputError, quoted
from nytka.messages import message
from nytka_cli.arguments import ScenarioFile, TimetableFile

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def diagram(
    scenario: ScenarioFile,
    timetable: TimetableFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE", help="An .svg, .png or .pdf file.")],
    section: Annotated[str | None, typer.Option(metavar="ID", help="Draw this section alone.")] = None,
    route: Annotated[
        str | None, typer.Option(metavar="A,B,…", help="Draw the line through these stations, by id or name.")
    ] = None,
    hours: Annotated[str | None, typer.Option(metavar="FROM-TO", help="Such as 6-14, or 22:30-02:00.")] = None,
    day: Annotated[str | None, typer.Option(help="A date as YYYY-MM-DD, or a weekday: 1 to 7, or mon to sun.")] = None,
) -> None:
    """Draw the time-distance graph.

    SVG and PNG are one picture. A PDF has a page for each section.
    """
    import nytka
    from nytka.diagram import View, save_diagram
    from nytka.formats.output import require_writable

    require_writable(output, scenario, timetable)
    stations = [name.strip() for name in route.split(",")] if route else []
    view = View(section, stations, _parse_hours(hours) if hours else None, _parse_day(day) if day else None)
    save_diagram(nytka.load_scenario(scenario), nytka.load_timetable(timetable), output, view)
    print(f"Wrote {output}.")


def _parse_hours(text: str) -> tuple[int, int]:
    """Return the span's start and end in seconds. An end before the start is on the next day."""
    from nytka.model.clock import DAY, parse_seconds

    time = r"(-?\d{1,4}(?::[0-5]\d){0,2})"
    if not (match := re.fullmatch(rf"\s*{time}\s*[-–]\s*{time}\s*", text, re.ASCII)):
        raise InputError(
            message(
                "diagram.bad_hours_option",
                "{text} is not a span of hours. Write it as 6-14 or 22:30-02:00.",
                text=quoted(text),
            ),
            "--hours",
        )
    since, until = (parse_seconds(part if ":" in part else f"{part}:00") for part in match.groups())
    return since, until if until > since else until + DAY


def _parse_day(text: str) -> date | int:
    """Return a date, or the number of a weekday from Monday = 1."""
    for number, name in enumerate(_WEEKDAYS, 1):
        if text.lower() in (str(number), name, name[:3]):
            return number
    try:
        if 1800 <= (day := date.fromisoformat(text)).year <= 2999:
            return day
    except ValueError:
        pass
    raise InputError(
        message(
            "diagram.bad_day_option", "{text} is not a day. Write YYYY-MM-DD, 1 to 7, or mon to sun.", text=quoted(text)
        ),
        "--day",
    )
