"""From a timetable to sheets, and from sheets to a file."""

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
from nytka.diagram.threads import Threads
from nytka.errors import InputError, Notice
from nytka.formats.output import write_atomically
from nytka.model import Scenario, Timetable
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import DAY, HOUR, clock, round_up
from nytka.rules import check
from nytka.rules.checker import paths_on_route

LONGEST_SHEET = 7 * DAY
_MOST_PIXELS = 60e6


@dataclass(frozen=True)
class View:
    section: str | None = None
    route: Sequence[str] = ()
    """Its ends and any stations to pass, by id or name."""
    hours: tuple[int, int] | None = None
    """In seconds. By default the whole day or, if the timetable does not repeat, the hours that it uses."""
    day: date | int | None = None
    """A date, or a weekday from 1 for Monday. By default the trains of all days are drawn together."""


def draw(
    scenario: Scenario, timetable: Timetable, view: View | None = None, *, paged: bool = False
) -> Iterator[Figure]:
    """The chosen sheet. If none is chosen: the main line or, if `paged`, a sheet for each section."""
    view = view or View()
    corridors = choose_corridors(scenario, view.section, view.route, paged)
    if not (paged or view.section or view.route) and len(corridors[0].stations) <= len(scenario.segments):
        advice = "For its other lines choose a section or a route, or write a PDF"
        warnings.warn(f"The picture shows {corridors[0].title}. {advice}.", Notice, stacklevel=2)
    frame, paths = _frame(scenario, timetable, view), paths_on_route(scenario, timetable)
    if strangers := len(timetable.paths) - len(paths):
        message = f"{strangers} paths are not drawn, since they fit no train of the scenario. `nytka check` lists them."
        warnings.warn(message, Notice, stacklevel=2)
    verdict, runs = check(scenario, timetable), shortest_runs(timetable)
    for corridor in corridors:
        rows = {name: row for row, name in enumerate(corridor.stations)}
        sheet, threads = Sheet(frame, corridor, runs), list(content.threads(frame, rows, paths))
        count = len({thread.train.id for thread in threads})
        notes = (
            scenario.name,
            _day_name(frame),
            f"{clock(frame.since)}–{clock(frame.until)}",
            f"{count} train{'s' * (count != 1)}",
        )
        sheet.draw_heading("  ·  ".join(filter(None, notes)))
        sheet.draw_grid()
        sheet.draw_stations()
        for closure, patch in content.closures(frame, rows):
            sheet.draw_closure(closure, patch)
        Threads(sheet, threads).draw()
        for fault, patch in content.conflicts(frame, rows, verdict.violations + verdict.inherited, threads):
            sheet.draw_conflict(fault, patch)
        sheet.draw_key()
        yield sheet.figure


def save_diagram(scenario: Scenario, timetable: Timetable, file: str | PathLike[str], view: View | None = None) -> None:
    """SVG or PNG, one picture; or PDF, a page for each section. The file's name decides."""
    figures = draw(scenario, timetable, view, paged=picture_kind(file) == "pdf")
    save_figures(figures, file, scenario.name or "Timetable")


def picture_kind(file: str | PathLike[str]) -> str:
    kind = Path(file).suffix.lower().lstrip(".")
    if kind not in ("svg", "png", "pdf"):
        raise InputError("cannot tell what to draw. End the name with .svg, .png or .pdf.", str(file))
    return kind


def save_figures(figures: Iterable[Figure], file: str | PathLike[str], title: str = "Nytka") -> None:
    """All of them in a PDF, and otherwise the first."""
    write_atomically(Path(file), picture_of(figures, picture_kind(file), title))


def picture_of(figures: Iterable[Figure], kind: str, title: str = "Nytka") -> bytes:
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
            dpi = min(150.0, sqrt(_MOST_PIXELS / figure.get_size_inches().prod()))
            figure.savefig(buffer, format=kind, dpi=dpi, metadata={"Date": None} if kind == "svg" else None)
    picture = buffer.getvalue()
    if kind == "svg":
        picture = picture.replace(b"'DejaVu Sans'", b"'DejaVu Sans', Verdana, sans-serif")
    return picture


def _frame(scenario: Scenario, timetable: Timetable, view: View) -> content.Frame:
    since, until = view.hours or (0, DAY)
    if not scenario.repeats_daily and not view.hours and any(path.calls for path in timetable.paths):
        times = [time for path in timetable.paths for call in path.calls for time in (call.arrival, call.departure)]
        since, until = min(times) // HOUR * HOUR, round_up(max(times) + 1, HOUR)
    if not 0 < until - since <= LONGEST_SHEET:
        raise InputError(f"a sheet cannot run from {clock(since)} to {clock(until)}. Choose hours within seven days.")
    if view.day is not None and not scenario.repeats_daily:
        raise InputError("this timetable does not repeat, so it has no days to choose from. Choose hours instead.")
    if isinstance(view.day, date) and scenario.period and not scenario.period[0] <= view.day <= scenario.period[1]:
        raise InputError(f"{view.day} is outside the period. Choose from {scenario.period[0]} to {scenario.period[1]}.")
    return content.Frame(scenario, since, until, view.day)


def _day_name(frame: content.Frame) -> str | None:
    if isinstance(frame.day, date):
        return f"{WEEKDAYS[frame.day.weekday()]} {frame.day}"
    return WEEKDAYS[frame.day - 1] if frame.day else "all days" if frame.scenario.repeats_daily else None
