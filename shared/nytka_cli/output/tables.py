"""Printing tables, and the parts of a timetable's summary."""

from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from nytka.model import Scenario, Timetable, Train
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import clock, duration
from nytka.paths.baseline import BaselineChanges
from nytka.rules import Verdict
from nytka.rules.checker import MAX_VIOLATIONS
from nytka.rules.indicators import Indicators, StationRow


def _count(number: int, noun: str) -> str:
    return f"1 {noun}" if number == 1 else f"{number:,} {noun}s"


def print_table(text_headings: Sequence[str], number_headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    """Print a table whose columns of text, aligned to the left, come before its columns of numbers."""
    columns = [Column(heading, overflow="fold") for heading in text_headings]
    columns += [Column(heading, justify="right", overflow="fold") for heading in number_headings]
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*map(Text, row))  # Text, so that brackets in a name are not read as markup.
    console = Console()
    console.width = console.width if console.is_terminal else 200
    console.print(table)


def _print_list(lines: Sequence[str], list_limit: int | None) -> None:
    for line in lines[:list_limit]:
        print(f"  {line}")
    if list_limit is not None and len(lines) > list_limit:
        print(f"  … and {len(lines) - list_limit:,} more, which `nytka report` lists.")


def print_faults(verdict: Verdict, list_limit: int | None = None) -> None:
    """Print the inherited faults and the violations, at most `list_limit` of each."""
    if verdict.inherited:
        print(f"{_count(len(verdict.inherited), 'inherited fault')}, among fixed trains:")
        _print_list([str(fault) for fault in verdict.inherited], list_limit)
    if verdict.violations:
        stopped = ", at which the check stopped" if len(verdict.violations) == MAX_VIOLATIONS else ""
        print(f"{_count(len(verdict.violations), 'violation')}{stopped}:")
        _print_list([str(fault) for fault in verdict.violations], list_limit)
    else:
        print("No violations.")


def print_cost(verdict: Verdict) -> None:
    """Print the cost, and the terms that it is the sum of."""
    terms = " + ".join(f"{name} {value:,.2f}" for name, value in verdict.terms.terms().items())
    print(f"Cost {verdict.cost:,.2f} = {terms}")


def print_further_terms(timetable: Timetable) -> None:
    """Print the expected cost of delays and the worth of spare paths, if planning counted them."""
    planning = timetable.planning
    if planning and planning.delay_cost is not None:
        print(f"The expected cost of delays is {planning.delay_cost:,.2f} a day, on top of that.")
    if planning and planning.spare_paths is not None:
        print(f"Room is left for {_count(planning.spare_paths, 'more path')}, worth {planning.spare_worth:,.2f}.")


def print_section_stats(scenario: Scenario, figures: Indicators) -> None:
    """Print the trains, stops, time lost and speeds for each section and class."""
    names = {section.id: section.name or section.id for section in scenario.sections}
    rows, previous = [], None
    for (section, train_class), stats in figures.section_stats.items():
        speeds = [f"{speed:.1f}" if speed else "–" for speed in (stats.technical_speed, stats.sectional_speed)]
        counts = str(len(stats.trains)), str(stats.unplanned_stops), duration(stats.lost_s)
        rows.append(["" if section == previous else names.get(section, section), train_class, *counts, *speeds])
        previous = section
    if rows:
        headings = "Trains", "Extra\nstops", "Time\nlost", "Technical\nkm/h", "Sectional\nkm/h"
        print_table(("Section", "Class"), headings, rows)


def print_outcome(timetable: Timetable, figures: Indicators, list_limit: int | None) -> None:
    """Print how many trains were threaded, why others were refused, and the bound if there is one."""
    losses = f"{_count(figures.unplanned_stops, 'unplanned stop')}; {duration(figures.lost_s)} lost"
    print(f"{_count(len(timetable.paths), 'train')} threaded, {len(timetable.rejected):,} refused; {losses}.")
    _print_list([f"Train {rejection.train}: {rejection.reason}" for rejection in timetable.rejected], list_limit)
    planning = timetable.planning
    if planning and planning.optimal:
        print(
            "This plan is proven optimal"
            + ("." if planning.bound is None else f": the bound is {planning.bound:,.2f}.")
        )
    elif planning and planning.bound is not None:
        print(f"Not proven optimal: the bound is {planning.bound:,.2f}.")


def print_changes(scenario: Scenario, changes: BaselineChanges, list_limit: int | None) -> None:
    """Print which trains have moved, come or gone since the baseline."""
    counts = (
        f"{len(changes.kept)} kept, {len(changes.moved)} moved, {len(changes.added)} new, {len(changes.dropped)} gone"
    )
    print(f"Against the baseline: {counts}. The cost of moving is {changes.cost:,.2f}, on top of the above.")
    lines = [
        f"Train {move.train}: up to {duration(abs(move.seconds))} {'later' if move.seconds > 0 else 'earlier'}, "
        f"at {scenario.station[move.station].label}"
        for move in changes.moved
    ]
    _print_list(lines + [f"Train {name}: gone" for name in changes.dropped], list_limit)


def print_train(train: Train, calls: Sequence[StationRow]) -> None:
    """Print one train's days, and its times at each station."""
    days = [*map(str, train.dates or ()), *(WEEKDAYS[int(day) - 1] for day in train.days or "")]
    left_out = [f"not {day}" for day in train.except_dates]
    print(", ".join([f"Train {train.id}", train.class_, *days, *left_out]))
    rows = []
    for index, call in enumerate(calls):
        dwell = call.departure - call.arrival
        arrival = clock(call.arrival) if dwell or (index and call.stop) else ""
        departure = clock(call.departure) if dwell or index < len(calls) - 1 else ""
        running = duration(call.arrival - calls[index - 1].departure) if index else ""
        notes = ["unplanned stop"] if call.stop == "unplanned" else []
        if call.line:
            notes.append(f"onward by line {call.line}")
        km = "" if call.km is None else f"{call.km:g}"
        times = running, arrival, duration(dwell) if dwell else "", departure
        rows.append(
            [
                call.name,
                km,
                *times,
                call.track or "",
                duration(call.lost_s) if call.lost_s else "",
                ", ".join(notes),
            ]
        )
    print_table(("Station",), ("km", "Running", "Arrival", "Dwell", "Departure", "Track", "Lost", ""), rows)
