"""Drawing a timetable as sheets of the time-distance graph, and saving figures as pictures."""

import io
import warnings
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from math import sqrt
from os import PathLike
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from nytka.diagram import content
from nytka.diagram.axis import choose_corridors, shortest_runs
from nytka.diagram.sheet import Sheet
from nytka.diagram.threads import ThreadPainter
from nytka.errors import InputError, Notice
from nytka.formats.output import write_atomically
from nytka.messages import message, plural_message
from nytka.model import Scenario, Timetable
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import DAY, HOUR, clock, round_up
from nytka.rules import check
from nytka.rules.checker import paths_on_route

LONGEST_SHEET = 7 * DAY
_USUAL_DPI = 150.0
_MAX_PIXELS = 60e6


@dataclass(frozen=True)
class View:
    """The part of a timetable to draw. Give at most one of `section` and `route`."""

    section: str | None = None
    """The id of a section."""
    route: Sequence[str] = ()
    """The ends of a route and any stations to pass between them, by id or name."""
    hours: tuple[int, int] | None = None
    """The first and last times, in seconds. By default the whole day or, without daily repeats, the hours in use."""
    day: date | int | None = None
    """A date, or a weekday from 1 for Monday. By default the trains of all days are drawn together."""


def draw(
    scenario: Scenario, timetable: Timetable, view: View | None = None, *, paged: bool = False
) -> Iterator[Figure]:
    """Yield the time-distance graph of a timetable as Matplotlib figures, with its closures and faults marked.

    Args:
        scenario: The railway and its trains.
        timetable: The paths to draw.
        view: The stations, hours and day to show. If it names no section or route, the main line is shown.
        paged: Whether to yield a sheet for each section, in place of one for the main line.

    Raises:
        InputError: The view does not fit the scenario.
    """
    view = view or View()
    corridors = choose_corridors(scenario, view.section, view.route, paged)
    shows_main_line = not (paged or view.section or view.route)
    if shows_main_line and len(corridors[0].stations) - 1 < len(scenario.segments):
        notice = message(
            "diagram.main_line_only",
            "The picture shows {line}. For its other lines choose a section or a route, or write a PDF.",
            line=corridors[0].title,
        )
        warnings.warn(notice, Notice, stacklevel=2)
    frame, paths = _frame(scenario, timetable, view), paths_on_route(scenario, timetable)
    if len(paths) < len(timetable.paths):
        notice = plural_message(
            "diagram.paths_not_drawn",
            "{count} paths are not drawn, since they fit no train of the scenario. `nytka check` lists them.",
            "{count} paths are not drawn, since they fit no train of the scenario. `nytka check` lists them.",
            count=len(timetable.paths) - len(paths),
        )
        warnings.warn(notice, Notice, stacklevel=2)
    verdict, runs = check(scenario, timetable), shortest_runs(timetable)
    for corridor in corridors:
        sheet, rows = Sheet(frame, corridor, runs), corridor.rows
        threads = list(content.threads(frame, rows, paths))
        sheet.draw_background(_subtitle(frame, threads))
        for closure, area in content.closures(frame, rows):
            sheet.draw_closure(closure, area)
        ThreadPainter(sheet, threads).draw()
        for fault, area in content.conflicts(frame, rows, verdict.violations + verdict.inherited, threads):
            sheet.draw_conflict(fault, area)
        sheet.draw_legend()
        yield sheet.figure


def save_diagram(scenario: Scenario, timetable: Timetable, file: str | PathLike[str], view: View | None = None) -> None:
    """Write the time-distance graph of a timetable to a file.

    Args:
        scenario: The railway and its trains.
        timetable: The paths to draw.
        file: A name that ends in .svg or .png for one picture, or in .pdf for a page for each section.
        view: The stations, hours and day to show. By default, all hours and days.

    Raises:
        InputError: The name has another ending, or the view does not fit the scenario.
    """
    figures = draw(scenario, timetable, view, paged=picture_kind(file) == "pdf")
    save_figures(figures, file, scenario.name or "Timetable")


def picture_kind(file: str | PathLike[str]) -> str:
    """Return "svg", "png" or "pdf" by the ending of a file's name, or raise InputError for any other."""
    kind = Path(file).suffix.lower().lstrip(".")
    if kind not in ("svg", "png", "pdf"):
        raise InputError(
            message("diagram.unknown_format", "cannot tell what to draw. End the name with .svg, .png or .pdf."),
            str(file),
        )
    return kind


def save_figures(figures: Iterable[Figure], file: str | PathLike[str], title: str = "Nytka") -> None:
    """Write all the figures to a PDF with this title, or the first to an SVG or a PNG, as the file's name says."""
    write_atomically(Path(file), picture_of(figures, picture_kind(file), title))


def picture_of(figures: Iterable[Figure], kind: str, title: str = "Nytka") -> bytes:
    """Return the contents of a picture file. It holds no date, so the same figures always give the same bytes.

    Args:
        figures: The pages of a PDF. The other kinds take only the first.
        kind: "svg", "png" or "pdf".
        title: The title of a PDF.
    """
    buffer = io.BytesIO()
    # Text stays text, so that a train's number can be searched for.
    with matplotlib.rc_context(
        {"svg.fonttype": "none", "svg.hashsalt": "nytka", "pdf.fonttype": 42, "text.usetex": False}
    ):
        if kind == "pdf":
            from matplotlib.backends.backend_pdf import PdfPages

            with PdfPages(buffer, metadata={"Title": title, "CreationDate": None}) as pages:
                for figure in figures:
                    pages.savefig(figure)
        else:
            figure = next(iter(figures))
            dpi = min(_USUAL_DPI, sqrt(_MAX_PIXELS / figure.get_size_inches().prod()))
            figure.savefig(buffer, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    picture = buffer.getvalue()
    if kind == "svg":
        # The viewer may lack the font.
        picture = picture.replace(b"'DejaVu Sans'", b"'DejaVu Sans', Verdana, sans-serif")
    return picture


def _frame(scenario: Scenario, timetable: Timetable, view: View) -> content.Frame:
    """Return the hours and the day of a view, with its defaults filled in, or raise InputError if they do not fit."""
    since, until = view.hours or _default_hours(scenario, timetable)
    if until <= since or until - since > LONGEST_SHEET:
        raise InputError(
            message(
                "diagram.bad_hours",
                "a sheet cannot run from {since} to {until}. Choose hours within seven days.",
                since=clock(since),
                until=clock(until),
            )
        )
    if view.day is not None and not scenario.repeats_daily:
        raise InputError(
            message(
                "diagram.no_days",
                "this timetable does not repeat, so it has no days to choose from. Choose hours instead.",
            )
        )
    if isinstance(view.day, date) and scenario.period:
        first, last = scenario.period
        if not first <= view.day <= last:
            raise InputError(
                message(
                    "diagram.day_outside_period",
                    "{date} is outside the period. Choose from {first} to {last}.",
                    date=view.day,
                    first=first,
                    last=last,
                )
            )
    return content.Frame(scenario, since, until, view.day)


def _default_hours(scenario: Scenario, timetable: Timetable) -> tuple[int, int]:
    """Return the whole day or, if the timetable does not repeat, the whole hours that its paths use."""
    calls = [call for path in timetable.paths for call in path.calls]
    if scenario.repeats_daily or not calls:
        return 0, DAY
    times = [time for call in calls for time in (call.arrival, call.departure)]
    return min(times) // HOUR * HOUR, round_up(max(times) + 1, HOUR)


def _subtitle(frame: content.Frame, threads: Sequence[content.Thread]) -> str:
    """Return the line under a sheet's title: the scenario's name, the day, the hours and the number of trains."""
    count = len({thread.train.id for thread in threads})
    parts = (
        frame.scenario.name,
        _day_name(frame),
        f"{clock(frame.since)}–{clock(frame.until)}",
        "1 train" if count == 1 else f"{count} trains",
    )
    return "  ·  ".join(filter(None, parts))


def _day_name(frame: content.Frame) -> str | None:
    if isinstance(frame.day, date):
        return f"{WEEKDAYS[frame.day.weekday()]} {frame.day}"
    if frame.day:
        return WEEKDAYS[frame.day - 1]
    return "all days" if frame.scenario.repeats_daily else None
