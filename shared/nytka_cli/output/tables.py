"""Results as text and tables."""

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
from nytka.rules.checker import MOST_VIOLATIONS
from nytka.rules.indicators import Indicators, TimetableRow


def _count(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def print_table(words: Sequence[str], figures: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    columns = [Column(name, overflow="fold") for name in words]
    columns += [Column(name, justify="right", overflow="fold") for name in figures]
    table = Table(*columns, box=box.SIMPLE_HEAD, pad_edge=False, collapse_padding=True)
    for row in rows:
        table.add_row(*map(Text, row))  # Text, so that brackets in a name are not read as markup.
    console = Console()
    console.width = console.width if console.is_terminal else 200
    console.print(table)


def _print_list(lines: Sequence[str], most: int | None) -> None:
    for line in lines[:most]:
        print(f"  {line}")
    if most is not None and len(lines) > most:
        print(f"  … and {len(lines) - most:,} more, which `nytka report` lists.")


def print_faults(verdict: Verdict, most: int | None = None) -> None:
    if verdict.inherited:
        print(f"{_count(len(verdict.inherited), 'inherited fault')}, among fixed trains:")
        _print_list([str(fault) for fault in verdict.inherited], most)
    if verdict.violations:
        stopped = ", at which the check stopped" if len(verdict.violations) == MOST_VIOLATIONS else ""
        print(f"{_count(len(verdict.violations), 'violation')}{stopped}:")
        _print_list([str(fault) for fault in verdict.violations], most)
    else:
        print("No violations.")


def print_cost(verdict: Verdict) -> None:
    terms = " + ".join(f"{name} {value:,.2f}" for name, value in verdict.terms.terms().items())
    print(f"Cost {verdict.cost:,.2f} = {terms}")


def print_further_terms(timetable: Timetable) -> None:
    if (planning := timetable.planning) and planning.delay_cost is not None:
        print(f"The expected cost of delays is {planning.delay_cost:,.2f} a day, on top of that.")
    if planning and planning.spare_paths is not None:
        print(f"Room is left for {_count(planning.spare_paths, 'more path')}, worth {planning.spare_worth:,.2f}.")


def print_workings(scenario: Scenario, found: Indicators) -> None:
    names = {section.id: section.name or section.id for section in scenario.sections}
    rows, previous = [], None
    for (section, kind), working in found.workings.items():
        speeds = [f"{speed:.1f}" if speed else "–" for speed in (working.technical_speed, working.sectional_speed)]
        counts = str(len(working.trains)), str(working.unplanned_stops), duration(working.lost_s)
        rows.append(["" if section == previous else names.get(section, section), kind, *counts, *speeds])
        previous = section
    if rows:
        headings = "Trains", "Extra\nstops", "Time\nlost", "Technical\nkm/h", "Sectional\nkm/h"
        print_table(("Section", "Class"), headings, rows)


def print_outcome(timetable: Timetable, found: Indicators, most: int | None) -> None:
    losses = f"{_count(found.unplanned_stops, 'unplanned stop')}; {duration(found.lost_s)} lost"
    print(f"{_count(len(timetable.paths), 'train')} threaded, {len(timetable.rejected):,} refused; {losses}.")
    _print_list([f"Train {entry.train}: {entry.reason}" for entry in timetable.rejected], most)
    if (planning := timetable.planning) and planning.optimal:
        print(
            "This plan is proven optimal"
            + ("." if planning.bound is None else f": the bound is {planning.bound:,.2f}.")
        )
    elif planning and planning.bound is not None:
        print(f"Not proven optimal: the bound is {planning.bound:,.2f}.")


def print_changes(scenario: Scenario, changes: BaselineChanges, most: int | None) -> None:
    counts = (
        f"{len(changes.kept)} kept, {len(changes.moved)} moved, {len(changes.added)} new, {len(changes.dropped)} gone"
    )
    print(f"Against the baseline: {counts}. The cost of moving is {changes.cost:,.2f}, on top of the above.")
    lines = [
        f"Train {move.train}: up to {duration(abs(move.seconds))} {'later' if move.seconds > 0 else 'earlier'}, "
        f"at {scenario.station[move.station].label}"
        for move in changes.moved
    ]
    _print_list(lines + [f"Train {name}: gone" for name in changes.dropped], most)


def print_train(train: Train, entries: Sequence[TimetableRow]) -> None:
    days = [*map(str, train.dates or ()), *(WEEKDAYS[int(day) - 1] for day in train.days or "")]
    left_out = [f"not {day}" for day in train.except_dates]
    print(", ".join([f"Train {train.id}", train.class_, *days, *left_out]))
    rows = []
    for index, entry in enumerate(entries):
        dwell = entry.departure - entry.arrival
        arrival = clock(entry.arrival) if dwell or (index and entry.stop) else ""
        departure = clock(entry.departure) if dwell or index < len(entries) - 1 else ""
        running = duration(entry.arrival - entries[index - 1].departure) if index else ""
        notes = ["unplanned stop"] * (entry.stop == "unplanned") + [f"onward by line {entry.line}"] * bool(entry.line)
        km = "" if entry.km is None else f"{entry.km:g}"
        times = running, arrival, duration(dwell) if dwell else "", departure
        rows.append(
            [
                entry.name,
                km,
                *times,
                entry.track or "",
                duration(entry.lost_s) if entry.lost_s else "",
                ", ".join(notes),
            ]
        )
    print_table(("Station",), ("km", "Running", "Arrival", "Dwell", "Departure", "Track", "Lost", ""), rows)
