"""The simulation of one day with given primary delays, under either policy."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import date
from functools import cached_property

import numpy as np

from nytka.delays.propagation.event_graph import Array, EventGraph, Events
from nytka.delays.propagation.monte_carlo import BatchResult
from nytka.delays.propagation.sampling import PrimaryDelays
from nytka.delays.propagation.time_expansion import TimeExpansion
from nytka.delays.results import LateRun, Policy
from nytka.errors import warn
from nytka.messages import plural_message
from nytka.model import Timetable
from nytka.model.clock import DAY, HOUR

MAX_DAYS = 3
"""How many days after the last primary delay are simulated at most."""
_LEAD_IN_S = 12 * HOUR
_QUIET_S = 6 * HOUR
"""The delay has died out if nothing is late for this long before the simulation ends."""


@dataclass
class DayResult:
    """The outcome of one simulated day. Each array is indexed by the events of the time expansion."""

    expansion: TimeExpansion
    graph: EventGraph
    """The event graph of the expansion's planned paths."""
    holds: Array
    extra_running: Array
    unimpeded: Array
    """The delay that each event would have had if its train had had the line to itself."""
    actual: Timetable

    @cached_property
    def delays(self) -> Array:
        """Each event's delay in seconds."""
        return np.asarray(Events(self.expansion.scenario, self.actual).times - self.graph.times)

    def worst_runs(self, events: Events) -> BatchResult:
        """Return each train's most delayed run, as a batch of one day over the original timetable's events."""
        graph = self.graph
        running = np.zeros((1, len(events.paths)), np.bool_)
        delays, unimpeded = np.zeros((2, 1, len(events.times)), np.int64)
        total_delays = np.bincount(graph.trains, self.delays, len(graph.paths))
        # A train's worst run comes last, and so overwrites its others.
        for run in np.lexsort((total_delays, self.delays[graph.finals])):
            train_id, _ = self.expansion.origin[graph.paths[run][0].id]
            train = events.number[train_id]
            running[0, train] = True
            delays[0, events.of_train(train)] = self.delays[graph.of_train(run)]
            unimpeded[0, events.of_train(train)] = self.unimpeded[graph.of_train(run)]
        return BatchResult(running, delays, unimpeded)

    def late_runs(self) -> list[LateRun]:
        """Return the planned and the actual path of each run that was late anywhere."""
        late_runs, actual_paths = [], self.actual.by_train()
        for run in np.unique(self.graph.trains[self.delays > 0]):
            _, planned = self.graph.paths[run]
            train_id, day = self.expansion.origin[planned.train]
            late_runs.append(
                LateRun(
                    day=day,
                    planned=planned.model_copy(update={"train": train_id}),
                    actual=actual_paths[planned.train].model_copy(update={"train": train_id}),
                )
            )
        return late_runs


def run_day(
    events: Events,
    day: date,
    primaries: PrimaryDelays,
    policy: Policy,
    faulty_trains: Collection[str] = (),
    patience: int = 0,
    seed: int = 0,
    max_days: int = MAX_DAYS,
) -> DayResult:
    """Simulate a day, and the days after it while delay lasts.

    Args:
        events: The timetable's events.
        day: The date on which the delayed runs start.
        primaries: The primary delays of those runs.
        policy: Whether trains keep their order or are dispatched again.
        faulty_trains: The trains that are planned with a fault, which a dispatcher cannot move.
        patience: The seconds for which a dispatcher collects further delays before planning again.
        seed: The seed of the dispatcher's search.
        max_days: How many days to simulate at most. Only the default warns of a delay that outlasts them.
    """
    scenario, timetable = events.scenario, Timetable(paths=tuple(path for _, path in events.paths))
    last_primary = int(events.times[(primaries.holds > 0) | (primaries.extra_running > 0)].max(initial=0))
    since = min(0, int(events.times.min(initial=0))) - _LEAD_IN_S
    for days in sorted({1, max_days}):
        until = max(int(events.times.max(initial=0)), last_primary + days * DAY)
        expansion = TimeExpansion(scenario, timetable, day, since, until)
        result = _run_expansion(expansion, events, primaries, policy, faulty_trains, patience, seed)
        late_times = (result.graph.times + result.delays)[result.delays > 0]
        if not scenario.repeats_daily or late_times.max(initial=since) < until - _QUIET_S:
            return result
    if max_days == MAX_DAYS:
        warn(
            plural_message(
                "delays.not_died_out",
                "The delay has not died out after {count} day, where the simulation ends.",
                "The delay has not died out after {count} days, where the simulation ends.",
                count=MAX_DAYS,
            )
        )
    return result


def _run_expansion(
    expansion: TimeExpansion,
    events: Events,
    primaries: PrimaryDelays,
    policy: Policy,
    faulty_trains: Collection[str],
    patience: int,
    seed: int,
) -> DayResult:
    """Apply the primary delays to the runs of the expansion's first day, and follow them to its end."""
    graph = EventGraph(expansion.scenario, expansion.planned)
    span = graph.new_span()
    for train_id, train in events.number.items():
        if train_id in graph.number:
            run_events, train_events = graph.of_train(graph.number[train_id]), events.of_train(train)
            span.holds[run_events] = primaries.holds[train_events]
            span.extra_running[run_events] = primaries.extra_running[train_events]
    if policy == "redispatch":
        # Only this policy needs the search, which is slow to import.
        from nytka.delays.redispatch import redispatch

        faulty_runs = {run_id for run_id, (train_id, _) in expansion.origin.items() if train_id in faulty_trains}
        actual = redispatch(expansion, PrimaryDelays(span.holds, span.extra_running), faulty_runs, patience, seed)
    else:
        actual = graph.timetable(graph.times + graph.propagate(span))
    return DayResult(expansion, graph, span.holds, span.extra_running, graph.unimpeded_delays(span), actual)
