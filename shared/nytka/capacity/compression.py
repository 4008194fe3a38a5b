"""Capacity consumption by compression, after UIC 406: a day's paths are pushed as close together as they will go.

A section consumes as much as the fullest of its line sections. The order of trains and their running times stay.
A train that stands may stand for any time from its least dwell up, and one that passes still passes.
Station tracks are left out, as the method assesses nodes separately.
"""

from collections import Counter
from collections.abc import Sequence
from datetime import date, timedelta
from itertools import groupby, pairwise

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from nytka.capacity.results import Consumption
from nytka.delays.dates import dates_of, operating_matrix
from nytka.delays.propagation.precedences import precedences_among
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.sections import SectionIndex
from nytka.rules.checker import paths_on_route

Ends = tuple[str, str]
Paths = Sequence[tuple[Train, Path]]


def busiest_day(scenario: Scenario, paths: Paths, day: date | None = None) -> date:
    first, count = dates_of(scenario, day)
    runs = operating_matrix(scenario, [train for train, _ in paths], first, count) @ np.array(
        [len(train.route) for train, _ in paths]
    )
    return first + timedelta(int(np.argmax(runs)))


def consumption(scenario: Scenario, timetable: Timetable, day: date | None = None) -> list[Consumption]:
    """On that date, or on the busiest. A timetable that does not repeat is measured against its own span."""
    paths, territory = paths_on_route(scenario, timetable), SectionIndex(scenario)
    day, window, cycle = busiest_day(scenario, paths, day), DAY, DAY
    if not scenario.repeats_daily:
        times = [time for _, path in paths for time in (path.calls[0].departure, path.calls[-1].arrival)]
        window, cycle = max(1, max(times, default=0) - min(times, default=0)), 2**26
    running = operating_matrix(scenario, [train for train, _ in paths], day, 1)[0]
    paths = [pair for pair, runs in zip(paths, running, strict=True) if runs and pair[0].replaces is None]
    closed, found = _closed(scenario, day, window), []
    for section in territory.stations:
        within = [
            _cut(train, path, *ends) for train, path in paths for ends in territory.stretches(train.route, section)
        ]
        segments = [
            ends for ends, (_, way) in scenario.link.items() if way == "forward" and territory.owner(*ends) == section
        ]
        alone = {ends: _compress(scenario, _over(within, [ends]), cycle) for ends in segments}
        limiting = max(alone, key=lambda ends: alone[ends] + closed[ends]) if within else None
        stretches = [
            (
                alone[own[0]] if len(own) == 1 else _compress(scenario, _over(within, own), cycle),
                max(closed[ends] for ends in own),
            )
            for own in _line_sections(scenario, segments)
        ]
        compressed, shut = max(stretches, key=sum, default=(0, 0))
        found.append(
            Consumption(
                section=section,
                trains=len({train.id for train, _ in within}),
                compressed_s=compressed,
                closed_s=shut,
                share=round((compressed + shut) / window, 4),
                limiting_segment=limiting,
                limiting_s=alone[limiting] if limiting else 0,
                whole_s=_compress(scenario, within, cycle),
            )
        )
    return found


def _line_sections(scenario: Scenario, segments: list[Ends]) -> list[list[Ends]]:
    """Single track is divided at each station where trains can cross. Double track is kept together."""

    def joins(station: str, *both: Ends) -> bool:
        return len(scenario.station[station].track_by_id) == 1 or all(
            scenario.link[ends][0].tracks == 2 for ends in both
        )

    groups: list[list[Ends]] = []
    for ends in segments:
        near = [
            own for own in groups if any(joins(name, ends, other) for other in own for name in ends if name in other)
        ]
        groups = [*(own for own in groups if own not in near), [*(other for own in near for other in own), ends]]
    return groups


def _cut(train: Train, path: Path, first: int, last: int) -> tuple[Train, Path]:
    fields = {"route": train.route[first : last + 1], "days": None, "dates": None, "except_dates": ()}
    return train.model_copy(update=fields), path.model_copy(update={"calls": path.calls[first : last + 1]})


def _over(paths: Paths, segments: list[Ends]) -> Paths:
    inside, parts = {*segments, *(ends[::-1] for ends in segments)}, []
    for train, path in paths:
        for within, steps in groupby(enumerate(pairwise(train.route)), lambda step: step[1] in inside):
            indexes = [index for index, _ in steps]
            parts += [_cut(train, path, indexes[0], indexes[-1] + 1)] if within else []
    return parts


def _closed(scenario: Scenario, day: date, window: int) -> Counter[tuple[str, str]]:
    minutes: dict[tuple[str, str, int], set[int]] = {}
    for closure in scenario.closures:
        segment = scenario.link[closure.segment][0]
        shifts = range(-(closure.to // DAY), 1 - closure.from_ // DAY) if scenario.repeats_daily else range(1)
        for shift, shut in zip(
            shifts, operating_matrix(scenario, [closure], day + timedelta(shifts[0]), len(shifts))[:, 0], strict=True
        ):
            since, until = closure.from_ + shift * DAY, closure.to + shift * DAY
            since, until = (
                (max(0, since), min(DAY, until)) if scenario.repeats_daily else (since, min(until, since + window))
            )
            for line in range(1, segment.tracks + 1) if shut else ():
                if closure.line in (None, line):
                    minutes.setdefault((segment.from_, segment.to, line), set()).update(
                        range(since // 60, -(-until // 60))
                    )
    closed: Counter[tuple[str, str]] = Counter()
    for (origin, target, _), own in minutes.items():
        closed[origin, target] = max(closed[origin, target], 60 * len(own))
    return closed


def _compress(scenario: Scenario, paths: Paths, cycle: int) -> int:
    """A linear programme: the least cycle for which times can be found that keep every tie."""
    rows: list[tuple[int, int, int, int]] = []
    first = 0
    for train, path in paths:
        for index, call in enumerate(path.calls):
            event, dwell = first + 2 * index, call.departure - call.arrival
            rows.append((event, event + 1, 0, min(dwell, train.stop_at(index).min)))
            rows += [] if dwell or train.must_stand(index) else [(event + 1, event, 0, 0)]
            if index:
                run = call.arrival - path.calls[index - 1].departure
                rows += [(event - 1, event, 0, run), (event, event - 1, 0, -run)]
        first += 2 * len(path.calls)
    ties = [tie[:4] for tie in precedences_among(scenario, paths, cycle) if not tie.spot.track]
    if not ties:
        return 0
    sources, targets, shifts, needs = np.array([*rows, *ties], np.int64).T
    count, each = len(needs), np.arange(len(needs))
    entries = (
        np.concatenate((np.ones(count), -np.ones(count), shifts)),
        (np.tile(each, 3), np.concatenate((sources, targets, np.full(count, first)))),
    )
    bounds = [*[(None, None)] * first, (0, None)]
    found = linprog(np.eye(1, first + 1, first)[0], coo_array(entries, (count, first + 1)), -needs, bounds=bounds)
    if not found.success:
        raise RuntimeError(f"Nytka could not compress a timetable. Please report this: {found.message}")
    return round(float(found.fun))
