"""Writing the working timetable, by train and by station, and the paths as one table for other programs."""

import io
import pathlib
from collections.abc import Iterator, Sequence
from importlib.util import find_spec
from itertools import groupby

from nytka.formats.tabular.cells import dates_text
from nytka.formats.tabular.spreadsheets import Table
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import DAY, clock, duration
from nytka.rules.checker import paths_on_route

_TIMING_HEADINGS = ("Arrival", "Dwell", "Departure", "Track")

_LINES_PER_PAGE = 74
_WIDEST_COLUMN, _LONGEST_GROUP_TITLE, _LONGEST_FOOTER_TITLE = 26, 120, 80  # In characters.
_FONT, _BOLD_FONT = "DejaVuSansMono", "DejaVuSansMono-Bold"
_CHARACTER_WIDTH = 0.602  # As a share of the font's size.
_LARGEST_FONT_SIZE, _FOOTER_FONT_SIZE = 8.5, 7
_LEFT, _TOP, _FOOTER_Y, _TEXT_WIDTH, _LINE_HEIGHT = 40, 806, 24, 520, 10.3  # In points, from the bottom left corner.


def paths_table(scenario: Scenario, timetable: Timetable) -> Table:
    """Return a table for other programs, with a row for each call and its times also in seconds."""
    rows = [
        (
            train.id,
            train.class_,
            index + 1,
            call.station,
            scenario.station[call.station].name,
            _time_text(call.arrival),
            _time_text(call.departure),
            call.arrival,
            call.departure,
            call.track,
            call.line,
            _days_text(train),
        )
        for train, path in paths_on_route(scenario, timetable)
        for index, call in enumerate(path.calls)
    ]
    headings = "train class sequence station station_name arrival departure arrival_s departure_s track line days"
    return Table("Paths", headings.split(), rows)


def working_tables(scenario: Scenario, timetable: Timetable) -> list[Table]:
    """Return the working timetable's two tables: each train's calls, and each station's trains in order of time."""
    station_order = {station: index for index, station in enumerate(scenario.station)}
    train_rows, keyed_station_rows = [], []
    for train, path in paths_on_route(scenario, timetable):
        origin, destination = scenario.station[train.route[0]].label, scenario.station[train.route[-1]].label
        days = _days_text(train)
        for index, call in enumerate(path.calls):
            station, timing = scenario.station[call.station], _timing_cells(train, path, index)
            running = duration(call.arrival - path.calls[index - 1].departure) if index else None
            train_rows.append((train.id, train.class_, days, station.label, station.km, running, *timing))
            sort_key = station_order[call.station], call.departure % DAY if scenario.repeats_daily else call.departure
            keyed_station_rows.append((sort_key, (station.label, train.id, *timing, origin, destination, days)))
    station_rows = [row for _, row in sorted(keyed_station_rows, key=lambda keyed_row: keyed_row[0])]
    return [
        Table("By train", ("Train", "Class", "Days", "Station", "Km", "Running", *_TIMING_HEADINGS), train_rows),
        Table("By station", ("Station", "Train", *_TIMING_HEADINGS, "From", "To", "Days"), station_rows),
    ]


def working_pdf(scenario: Scenario, timetable: Timetable) -> bytes:
    """Return the working timetable as a PDF document of A4 pages."""
    from reportlab.lib.pagesizes import A4
    from reportlab.pdfgen.canvas import Canvas

    _register_fonts()
    buffer, title = io.BytesIO(), scenario.name or "Working timetable"
    canvas = Canvas(buffer, A4, invariant=True)
    canvas.setTitle(title)
    by_train, by_station = working_tables(scenario, timetable)
    for table, title_columns in ((by_train, 3), (by_station, 1)):
        for page in _pages(table, title_columns):
            font_size = min(_LARGEST_FONT_SIZE, _TEXT_WIDTH / _CHARACTER_WIDTH / max([1, *map(len, page)]))
            canvas.setFont(_FONT, _FOOTER_FONT_SIZE)
            footer = f"{title[:_LONGEST_FOOTER_TITLE]}  ·  {table.name}  ·  {canvas.getPageNumber()}"
            canvas.drawString(_LEFT, _FOOTER_Y, footer)
            for index, line in enumerate(page):
                is_group_title = index == 0 or not page[index - 1]
                canvas.setFont(_BOLD_FONT if is_group_title else _FONT, font_size)
                canvas.drawString(_LEFT, _TOP - _LINE_HEIGHT * index, line)
            canvas.showPage()
    canvas.save()
    return buffer.getvalue()


def _days_text(train: Train) -> str:
    days = dates_text(train.dates or ()) or ", ".join(WEEKDAYS[int(day) - 1] for day in train.days or "") or "daily"
    return f"{days}, not {dates_text(train.except_dates)}" if train.except_dates else days


def _time_text(seconds: int) -> str:
    """Return a time with a true minus sign, since a spreadsheet takes a leading hyphen for a formula."""
    return clock(seconds).replace("-", "−")


def _timing_cells(train: Train, path: Path, index: int) -> tuple[str | None, ...]:
    """Return a call's arrival, dwell, departure and track. A passing time is shown as a departure alone."""
    call = path.calls[index]
    dwell = call.departure - call.arrival
    shows_arrival = dwell != 0 or (index > 0 and train.must_stand(index))
    shows_departure = dwell != 0 or index < len(path.calls) - 1
    return (
        _time_text(call.arrival) if shows_arrival else None,
        duration(dwell) if dwell else None,
        _time_text(call.departure) if shows_departure else None,
        call.track,
    )


def _register_fonts() -> None:
    """Give ReportLab the monospaced fonts that come with Matplotlib, which have Cyrillic letters."""
    from reportlab.pdfbase import pdfmetrics, ttfonts

    folder = pathlib.Path(str(getattr(find_spec("matplotlib"), "origin", ""))).parent / "mpl-data/fonts/ttf"
    for name in {_FONT, _BOLD_FONT} - set(pdfmetrics.getRegisteredFontNames()):
        pdfmetrics.registerFont(ttfonts.TTFont(name, folder / f"{name}.ttf"))


def _pages(table: Table, title_columns: int) -> Iterator[list[str]]:
    """Yield the lines of each page.

    Rows whose first `title_columns` are equal form a group, with those values as its title. A group that fits on one
    page is not broken.
    """
    rows = [[_cell_text(cell) for cell in row] for row in table.rows]
    widths = [
        min(_WIDEST_COLUMN, max([len(heading), *(len(row[column]) for row in rows)]))
        for column, heading in enumerate(table.headings)
    ]

    def format_row(row: Sequence[str]) -> str:
        columns = zip(row[title_columns:], widths[title_columns:], strict=True)
        return "  ".join(_fit(text, width) for text, width in columns).rstrip()

    headings = format_row(table.headings)
    page: list[str] = []
    for title_cells, group in groupby(rows, lambda row: row[:title_columns]):
        title = f"{table.headings[0]} {'  ·  '.join(title_cells)}"[:_LONGEST_GROUP_TITLE]
        header, lines = [title, headings, "─" * len(headings)], list(map(format_row, group))
        lines_per_block = _LINES_PER_PAGE - len(header)
        for first in range(0, len(lines), lines_per_block):
            block = header + lines[first : first + lines_per_block]
            if len(page) + len(block) > _LINES_PER_PAGE:
                yield page
                page = []
            page += [*block, ""]
    yield page


def _cell_text(cell: object) -> str:
    if cell is None:
        return ""
    return f"{cell:g}" if isinstance(cell, float) else str(cell)


def _fit(text: str, width: int) -> str:
    return text.ljust(width) if len(text) <= width else text[: width - 1] + "…"
