"""One day with given primary delays, under either policy."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from nytka.delays.propagation.event_graph import Array, EventGraph, Events
from nytka.delays.propagation.time_expansion import TimeExpansion
from nytka.delays.results import LateRun, Policy
from nytka.errors import warn
from nytka.model import Timetable
from nytka.model.clock import DAY, HOUR

_MOST_DAYS = 3


@dataclass
class DayResult:
    """How it went. Arrays are by the events of `unrolled`."""

    unrolled: TimeExpansion
    network: EventGraph
    holds: Array
    extras: Array
    alone: Array
    actual: Timetable

    @cached_property
    def delays(self) -> Array:
        return np.asarray(Events(self.unrolled.scenario, self.actual).times - self.network.times)

    def worst_runs(self, events: Events) -> tuple[Array, Array, Array]:
        """As one day of the timetable's own events, for a tally: which trains ran, their delays, and those alone."""
        runs, both = np.zeros((1, len(events.paths)), np.bool_), np.zeros((2, 1, len(events.times)), np.int64)
        network, delays = self.network, self.delays
        # The worst run comes last, and so stays.
        for run in np.lexsort((np.bincount(network.trains, delays, len(network.paths)), delays[network.finals])):
            number = events.number[self.unrolled.origin[network.paths[run][0].id][0]]
            own, theirs = slice(*network.firsts[run : run + 2]), slice(*events.firsts[number : number + 2])
            runs[0, number], both[:, 0, theirs] = True, (self.delays[own], self.alone[own])
        return runs, both[0], both[1]

    def late_runs(self) -> list[LateRun]:
        late, actual = [], self.actual.by_train()
        for run in np.unique(self.network.trains[self.delays > 0]):
            planned = self.network.paths[run][1]
            train, day = self.unrolled.origin[planned.train]
            paths = [path.model_copy(update={"train": train}) for path in (planned, actual[planned.train])]
            late.append(LateRun(day=day, planned=paths[0], actual=paths[1]))
        return late


def run_day(
    events: Events,
    day: date,
    primaries: tuple[Array, Array],
    policy: Policy,
    troubled: Collection[str] = (),
    patience: int = 0,
    seed: int = 0,
    most_days: int = _MOST_DAYS,
) -> DayResult:
    """The holds and the extras strike the runs that start on `day`. Later days are added while delay lasts."""
    scenario, timetable = events.scenario, Timetable(paths=tuple(path for _, path in events.paths))
    struck = events.times[(primaries[0] > 0) | (primaries[1] > 0)]
    since, last = min(0, int(events.times.min(initial=0))) - 12 * HOUR, int(struck.max(initial=0))
    for days in sorted({1, most_days}):
        until = max(int(events.times.max(initial=0)), last + days * DAY)
        course = _course(
            TimeExpansion(scenario, timetable, day, since, until), events, primaries, policy, troubled, patience, seed
        )
        late = (course.network.times + course.delays)[course.delays > 0]
        if not scenario.repeats_daily or late.max(initial=since) < until - 6 * HOUR:
            return course
    if most_days == _MOST_DAYS:
        warn(f"The delay has not died out after {_MOST_DAYS} days, where the simulation ends.")
    return course


def _course(
    unrolled: TimeExpansion,
    events: Events,
    primaries: tuple[Array, Array],
    policy: Policy,
    troubled: Collection[str],
    patience: int,
    seed: int,
) -> DayResult:
    network = EventGraph(unrolled.scenario, unrolled.planned)
    span = network.span()
    for name, number in events.number.items():
        if (run := network.number.get(name)) is not None:
            own, theirs = slice(*network.firsts[run : run + 2]), slice(*events.firsts[number : number + 2])
            span.holds[own], span.extras[own] = primaries[0][theirs], primaries[1][theirs]
    if policy == "redispatch":
        from nytka.delays.redispatch import redispatch

        stuck = {name for name, (train, _) in unrolled.origin.items() if train in troubled}
        actual = redispatch(unrolled, span.holds, span.extras, stuck, patience, seed)
    else:
        actual = network.timetable(network.times + network.spread(span))
    return DayResult(unrolled, network, span.holds, span.extras, network.alone(span), actual)
