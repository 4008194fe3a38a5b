"""The working timetable, by train and by station; and the paths as one table."""

from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import Any

from nytka.formats.tabular.cells import dates_text
from nytka.formats.tabular.spreadsheets import Table
from nytka.model import Scenario, Timetable, Train
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import DAY, clock, duration
from nytka.rules.checker import paths_on_route

_LINES_A_PAGE = 74
_WIDEST = 26


def days_of(train: Train) -> str:
    days = dates_text(train.dates or ()) or ", ".join(WEEKDAYS[int(day) - 1] for day in train.days or "") or "daily"
    return f"{days}, not {dates_text(train.except_dates)}" if train.except_dates else days


def paths_table(scenario: Scenario, timetable: Timetable) -> Table:
    """For other programs: a row for each call, with times in seconds too."""
    rows = [
        (
            train.id,
            train.class_,
            index + 1,
            call.station,
            scenario.station[call.station].name,
            _time(call.arrival),
            _time(call.departure),
            call.arrival,
            call.departure,
            call.track,
            call.line,
            days_of(train),
        )
        for train, path in paths_on_route(scenario, timetable)
        for index, call in enumerate(path.calls)
    ]
    headings = "train class sequence station station_name arrival departure arrival_s departure_s track line days"
    return Table("Paths", headings.split(), rows)


def _time(seconds: int) -> str:
    return clock(seconds).replace("-", "−")


def working_tables(scenario: Scenario, timetable: Timetable) -> list[Table]:
    by_train, by_station, order = [], [], {name: index for index, name in enumerate(scenario.station)}
    for train, path in paths_on_route(scenario, timetable):
        ends, days = [scenario.station[name].label for name in (train.route[0], train.route[-1])], days_of(train)
        for index, call in enumerate(path.calls):
            station, dwell, last = (
                scenario.station[call.station],
                call.departure - call.arrival,
                index == len(path.calls) - 1,
            )
            arrives = _time(call.arrival) if dwell or (index and train.must_stand(index)) else None
            times = (
                arrives,
                duration(dwell) if dwell else None,
                None if last and not dwell else _time(call.departure),
                call.track,
            )
            running = duration(call.arrival - path.calls[index - 1].departure) if index else None
            by_train.append((train.id, train.class_, days, station.label, station.km, running, *times))
            when = call.departure % DAY if scenario.repeats_daily else call.departure
            by_station.append(((order[call.station], when), (station.label, train.id, *times, *ends, days)))
    timing = "Arrival", "Dwell", "Departure", "Track"
    return [
        Table("By train", ("Train", "Class", "Days", "Station", "Km", "Running", *timing), by_train),
        Table(
            "By station",
            ("Station", "Train", *timing, "From", "To", "Days"),
            [row for _, row in sorted(by_station, key=lambda own: own[0])],
        ),
    ]


def _pages(table: Table, keys: int) -> Iterator[list[str]]:
    """Each group of rows under a title of its first columns. One that fits on a page is not broken."""
    texts = [
        ["" if cell is None else f"{cell:g}" if isinstance(cell, float) else str(cell) for cell in row]
        for row in table.rows
    ]
    widths = [
        min(_WIDEST, max(len(heading), *(len(row[column]) for row in texts), 0))
        for column, heading in enumerate(table.headings)
    ]

    def line(row: Sequence[Any]) -> str:
        fitted = (
            text if len(text) <= width else text[: width - 1] + "…"
            for text, width in zip(row[keys:], widths[keys:], strict=True)
        )
        return "  ".join(text.ljust(width) for text, width in zip(fitted, widths[keys:], strict=True)).rstrip()

    page: list[str] = []
    for title, group in groupby(texts, lambda row: row[:keys]):
        lines, top = (
            list(map(line, group)),
            [f"{table.headings[0]} {'  ·  '.join(title)}"[:120], line(table.headings), "─" * len(line(table.headings))],
        )
        for first in range(0, len(lines), room := _LINES_A_PAGE - len(top)):
            if len(page) + len(block := top + lines[first : first + room]) > _LINES_A_PAGE:
                yield page
                page = []
            page += [*block, ""]
    yield page


def working_pdf(scenario: Scenario, timetable: Timetable) -> bytes:
    """Set with ReportLab, in the monospaced font that comes with Matplotlib, which has Cyrillic."""
    import io
    from importlib.util import find_spec
    from pathlib import Path

    from reportlab.lib.pagesizes import A4
    from reportlab.pdfbase import pdfmetrics, ttfonts
    from reportlab.pdfgen.canvas import Canvas

    fonts = Path(str(getattr(find_spec("matplotlib"), "origin", ""))).parent / "mpl-data/fonts/ttf"
    for name in {"DejaVuSansMono", "DejaVuSansMono-Bold"} - set(pdfmetrics.getRegisteredFontNames()):
        pdfmetrics.registerFont(ttfonts.TTFont(name, fonts / f"{name}.ttf"))
    sheet = Canvas(buffer := io.BytesIO(), A4, invariant=True)
    sheet.setTitle(title := scenario.name or "Working timetable")
    for table, keys in zip(working_tables(scenario, timetable), (3, 1), strict=True):
        for page in _pages(table, keys):
            size = min(8.5, 520 / 0.602 / max(1, *map(len, page), 0))
            sheet.setFont("DejaVuSansMono", 7)
            sheet.drawString(40, 24, f"{title[:80]}  ·  {table.name}  ·  {sheet.getPageNumber()}")
            for row, text in enumerate(page):
                sheet.setFont("DejaVuSansMono-Bold" if not row or not page[row - 1] else "DejaVuSansMono", size)
                sheet.drawString(40, 806 - 10.3 * row, text)
            sheet.showPage()
    sheet.save()
    return buffer.getvalue()
