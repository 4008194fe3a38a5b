"""Capacity consumption by compression, after UIC 406: a day's paths are pushed as close together as they will go.

A section consumes as much as the fullest of its line sections. The order of trains and their running times stay.
A train that stands may stand for any time from its least dwell up, and one that passes still passes.
Station tracks are left out, as the method assesses nodes separately.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise
from math import ceil
from typing import NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from nytka.capacity.results import Consumption
from nytka.delays.dates import dates_of, operating_matrix
from nytka.delays.propagation.precedences import precedences_among
from nytka.model import Closure, Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import runs_on
from nytka.model.sections import SectionIndex
from nytka.rules.checker import paths_on_route

Ends = tuple[str, str]
Paths = Sequence[tuple[Train, Path]]

_LONG_CYCLE_S = 2**26
"""A timetable that does not repeat is taken to repeat after this time, which is longer than any timetable."""


class _LineSectionUse(NamedTuple):
    compressed_s: int
    closed_s: int


def consumption(scenario: Scenario, timetable: Timetable, day: date | None = None) -> list[Consumption]:
    """Return the share of each section's capacity that the timetable consumes.

    Args:
        scenario: The network and its trains.
        timetable: The paths. If it does not repeat, it is measured against its own span in place of a day.
        day: The date to measure; by default, the busiest.
    """
    paths, sections = paths_on_route(scenario, timetable), SectionIndex(scenario)
    day = _busiest_day(scenario, paths, day)
    window = cycle = DAY
    if not scenario.repeats_daily:
        times = [time for _, path in paths for time in (path.calls[0].departure, path.calls[-1].arrival)]
        window, cycle = max(1, max(times, default=0) - min(times, default=0)), _LONG_CYCLE_S
    paths = [(train, path) for train, path in paths if train.replaces is None and runs_on(train, day, scenario.period)]
    closed = _closed_seconds(scenario, day, window)
    consumptions = []
    for section in sections.stations:
        section_paths = [
            _part_of(train, path, first, last)
            for train, path in paths
            for first, last in sections.stretches(train.route, section)
        ]
        segments = [
            ends
            for ends, (_, direction) in scenario.link.items()
            if direction == "forward" and sections.owner(*ends) == section
        ]
        by_segment = {ends: _compress(scenario, _parts_on(section_paths, [ends]), cycle) for ends in segments}
        limiting = max(by_segment, key=lambda ends: by_segment[ends] + closed[ends]) if section_paths else None
        uses = []
        for line_section in _line_sections(scenario, segments):
            if len(line_section) == 1:
                compressed = by_segment[line_section[0]]
            else:
                compressed = _compress(scenario, _parts_on(section_paths, line_section), cycle)
            uses.append(_LineSectionUse(compressed, max(closed[ends] for ends in line_section)))
        fullest = max(uses, key=sum, default=_LineSectionUse(0, 0))
        consumptions.append(
            Consumption(
                section=section,
                trains=len({train.id for train, _ in section_paths}),
                compressed_s=fullest.compressed_s,
                closed_s=fullest.closed_s,
                share=round(sum(fullest) / window, 4),
                limiting_segment=limiting,
                limiting_s=by_segment[limiting] if limiting else 0,
                whole_s=_compress(scenario, section_paths, cycle),
            )
        )
    return consumptions


def _busiest_day(scenario: Scenario, paths: Paths, day: date | None) -> date:
    """Return the given date, or else the one on which trains pass most stations."""
    first, count = dates_of(scenario, day)
    trains = [train for train, _ in paths]
    calls_by_date = operating_matrix(scenario, trains, first, count) @ np.array([len(train.route) for train in trains])
    return first + timedelta(int(np.argmax(calls_by_date)))


def _line_sections(scenario: Scenario, segments: list[Ends]) -> list[list[Ends]]:
    """Group segments into line sections. Single track is divided where trains can cross, and double track is not."""

    def belong_together(first: Ends, second: Ends) -> bool:
        both_double = all(scenario.link[ends][0].tracks == 2 for ends in (first, second))
        common_stations = set(first) & set(second)
        return any(both_double or len(scenario.station[station].track_by_id) == 1 for station in common_stations)

    groups: list[list[Ends]] = []
    for ends in segments:
        separate, merged = [], []
        for group in groups:
            if any(belong_together(ends, other) for other in group):
                merged += group
            else:
                separate.append(group)
        groups = [*separate, [*merged, ends]]
    return groups


def _part_of(train: Train, path: Path, first: int, last: int) -> tuple[Train, Path]:
    """Return the part of a path between two of its calls, as that of a train which runs daily."""
    changes = {"route": train.route[first : last + 1], "days": None, "dates": None, "except_dates": ()}
    return train.model_copy(update=changes), path.model_copy(update={"calls": path.calls[first : last + 1]})


def _parts_on(paths: Paths, segments: list[Ends]) -> Paths:
    """Return each unbroken part of the paths that lies on the given segments."""
    both_ways = {*segments, *((target, origin) for origin, target in segments)}
    parts = []
    for train, path in paths:
        is_inside = [ends in both_ways for ends in pairwise(train.route)]
        for inside, group in groupby(range(len(is_inside)), is_inside.__getitem__):
            if inside:
                legs = list(group)
                parts.append(_part_of(train, path, legs[0], legs[-1] + 1))
    return parts


def _closed_seconds(scenario: Scenario, day: date, window: int) -> Counter[Ends]:
    """Return the longest that any one line of each segment is closed on the day, rounded out to whole minutes."""
    minutes_by_line: dict[tuple[Ends, int], set[int]] = defaultdict(set)
    for closure in scenario.closures:
        segment, _ = scenario.link[closure.segment]
        lines = [line for line in range(1, segment.tracks + 1) if closure.line in (None, line)]
        for since, until in _closed_times(scenario, closure, day, window):
            for line in lines:
                minutes_by_line[(segment.from_, segment.to), line].update(range(since // 60, ceil(until / 60)))
    closed: Counter[Ends] = Counter()
    for (ends, _), minutes in minutes_by_line.items():
        closed[ends] = max(closed[ends], 60 * len(minutes))
    return closed


def _closed_times(scenario: Scenario, closure: Closure, day: date, window: int) -> Iterator[tuple[int, int]]:
    """Yield the start and end of each time for which a closure applies within the day."""
    if not scenario.repeats_daily:
        if runs_on(closure, day, scenario.period):
            yield closure.from_, min(closure.to, closure.from_ + window)
        return
    for shift in range(-(closure.to // DAY), 1 - closure.from_ // DAY):
        if runs_on(closure, day + timedelta(shift), scenario.period):
            yield max(0, closure.from_ + shift * DAY), min(DAY, closure.to + shift * DAY)


def _path_constraints(paths: Paths) -> Iterator[tuple[int, int, int, int]]:
    """Yield the constraints that keep each running time, least dwell and pass, in the form of `Precedence.as_row`."""
    arrival = 0
    for train, path in paths:
        for index, call in enumerate(path.calls):
            departure, dwell = arrival + 1, call.departure - call.arrival
            yield arrival, departure, 0, min(dwell, train.stop_at(index).min)
            if not dwell and not train.must_stand(index):
                yield departure, arrival, 0, 0
            if index:
                running_time = call.arrival - path.calls[index - 1].departure
                yield arrival - 1, arrival, 0, running_time
                yield arrival, arrival - 1, 0, -running_time
            arrival += 2


def _compress(scenario: Scenario, paths: Paths, cycle: int) -> int:
    """Return the shortest cycle in which the paths can repeat with every precedence kept.

    It is a linear programme. The variables are the events' times and then the cycle, and each constraint reads
    source + shift × cycle + least gap ≤ target.
    """
    between_trains = [
        precedence.as_row() for precedence in precedences_among(scenario, paths, cycle) if not precedence.resource.track
    ]
    if not between_trains:
        return 0
    sources, targets, shifts, min_gaps = np.array([*_path_constraints(paths), *between_trains], np.int64).T
    row_count = len(min_gaps)
    event_count = cycle_column = sum(2 * len(path.calls) for _, path in paths)
    coefficients = np.concatenate((np.ones(row_count), -np.ones(row_count), shifts))
    rows, columns = (
        np.tile(np.arange(row_count), 3),
        np.concatenate((sources, targets, np.full(row_count, cycle_column))),
    )
    objective = np.zeros(event_count + 1)
    objective[cycle_column] = 1
    result = linprog(
        objective,
        A_ub=coo_array((coefficients, (rows, columns)), (row_count, event_count + 1)),
        b_ub=-min_gaps,
        bounds=[*[(None, None)] * event_count, (0, None)],
    )
    if not result.success:
        raise RuntimeError(f"Nytka could not compress a timetable. Please report this: {result.message}")
    return round(float(result.fun))
