"""The attribution of delay: which train delayed which, and where a buffer would save most."""

from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from nytka.delays.one_day import DayResult
from nytka.delays.propagation.event_graph import Array, EventGraph
from nytka.delays.propagation.precedences import TRACK_FIT
from nytka.delays.results import CriticalBuffer, DelayCause

_PRIMARY = "primary"
_MAX_LISTED = 20
_MAX_AFFECTED_TRAINS = 5
_MAX_DEPTH = 40
"""Below this depth causes are listed side by side, since readers of JSON give up on deep nesting."""


@dataclass
class _DelayIncrease:
    """A rise in a train's delay at one event, as a node in the tree of causes."""

    event: int
    seconds: int
    cause: str
    source: int | None = None
    """The other train's event that this one waited for."""
    depth: int = 0
    parent: "_DelayIncrease | None" = None
    led_to: list["_DelayIncrease"] = field(default_factory=list)


def _delay_increases(result: DayResult) -> list[_DelayIncrease]:
    """Return each rise in a train's delay, in order of time."""
    events, delays = result.graph.arrays.events, result.delays
    actual = EventGraph(result.expansion.scenario, result.actual)
    after_recovery = np.roll(delays, 1) - events["slack"]
    carried = np.where(events["is_first"], 0, np.maximum(0, after_recovery))
    after_slow_running = np.where(events["is_first"], 0, after_recovery + result.extra_running)
    with_primary = np.minimum(delays, np.maximum(np.maximum(after_slow_running, result.holds), carried))
    increases = [
        _DelayIncrease(event, int(with_primary[event] - carried[event]), _PRIMARY)
        for event in np.nonzero(with_primary > carried)[0].tolist()
    ]
    for event in np.nonzero(delays > with_primary)[0].tolist():
        cause, source = _knock_on_cause(actual, delays, event)
        increases.append(_DelayIncrease(event, int(delays[event] - with_primary[event]), cause, source))

    def order_in_time(increase: _DelayIncrease) -> tuple[int, int]:
        time = actual.times[increase.event]
        return time - increase.seconds if increase.cause == _PRIMARY else time, increase.event

    return sorted(increases, key=order_in_time)


def _knock_on_cause(actual: EventGraph, delays: Array, event: int) -> tuple[str, int | None]:
    """Return why a train had to wait at an event, and the other train's event that it waited for, if any."""
    # A dispatcher may hold a train well before the place where it would meet the other, so look ahead on its path.
    for later_event in range(event, actual.firsts[actual.trains[event] + 1]):
        is_departure = later_event % 2 == 1
        if is_departure and _departs_as_closure_ends(actual, later_event):
            return "closure", None
        record = actual.arrays.events[later_event]
        binding = [
            actual.precedences[index]
            for index in range(record["first_precedence"], record["end_precedence"])
            if actual.arrays.precedences["slack"][index] == 0 and actual.precedences[index].rule != TRACK_FIT
        ]
        if binding:
            chief = max(binding, key=lambda precedence: delays[precedence.source])
            return chief.rule, chief.source
    return "dispatching", None


def _departs_as_closure_ends(graph: EventGraph, departure: int) -> bool:
    if departure + 1 == len(graph.times):
        return False
    arrival = graph.arrays.events[departure + 1]
    closures = graph.arrays.closures[arrival["first_closure"] : arrival["end_closure"]]
    return bool((closures["until"] == graph.times[departure]).any())


def causes_of_one_day(result: DayResult) -> tuple[DelayCause, ...]:
    """Return the rises in delay of one day, as trees of cause and effect.

    Each rise goes under the last one of the train that caused it. If that train was on time, it goes under the last
    one of its own train; and failing both, under the last primary delay.
    """
    graph = result.graph
    by_run: dict[int, list[_DelayIncrease]] = defaultdict(list)
    roots: list[_DelayIncrease] = []

    def waited_for_same_run(first: _DelayIncrease, second: _DelayIncrease) -> bool:
        if first.source is None or second.source is None:
            return False
        return bool(graph.trains[first.source] == graph.trains[second.source])

    def parent_of(increase: _DelayIncrease) -> _DelayIncrease | None:
        if increase.cause == _PRIMARY:
            return None
        source = increase.source
        blamed_event = source if source is not None and result.delays[source] else increase.event
        earlier = [other for other in by_run[graph.trains[blamed_event]] if other.event <= blamed_event]
        if earlier:
            return max(earlier, key=lambda other: other.event)
        return next((root for root in reversed(roots) if root.cause == _PRIMARY), None)

    for increase in _delay_increases(result):
        of_same_run = by_run[graph.trains[increase.event]]
        if of_same_run and waited_for_same_run(of_same_run[-1], increase):
            of_same_run[-1].seconds += increase.seconds
            continue
        parent = parent_of(increase)
        if parent and parent.depth >= _MAX_DEPTH:
            parent = parent.parent
        if parent:
            increase.parent, increase.depth = parent, parent.depth + 1
            parent.led_to.append(increase)
        else:
            roots.append(increase)
        of_same_run.append(increase)
    return tuple(_as_delay_cause(result, root) for root in roots)


def _as_delay_cause(result: DayResult, increase: _DelayIncrease) -> DelayCause:
    """Return a tree of rises with its runs named by their trains' ids."""
    graph = result.graph

    def train_of(event: int) -> str:
        train_id, _ = result.expansion.origin[graph.train(event).id]
        return train_id

    return DelayCause(
        train=train_of(increase.event),
        by=None if increase.source is None else train_of(increase.source),
        cause=increase.cause,
        station=graph.station(increase.event),
        time=int(graph.times[increase.event]),
        seconds=increase.seconds,
        led_to=tuple(_as_delay_cause(result, effect) for effect in increase.led_to),
    )


def accumulation(result: DayResult) -> list[tuple[int, int, int]]:
    """Return, for each rise in delay, its time, the number of trains delayed so far, and their total delay so far."""
    graph = result.graph

    def start_of(increase: _DelayIncrease) -> int:
        return int(graph.times[increase.event] + result.delays[increase.event]) - increase.seconds

    steps, delayed_runs, total = [], set(), 0
    for increase in sorted(_delay_increases(result), key=start_of):
        delayed_runs.add(graph.trains[increase.event])
        total += increase.seconds
        steps.append((start_of(increase), len(delayed_runs), total))
    return steps


def causes_of_many_days(graph: EventGraph, passed_on: Array) -> tuple[DelayCause, ...]:
    """Return the trains that pass on most delay, each with the trains that it delays most.

    Args:
        graph: The timetable's event graph.
        passed_on: The mean delay that each precedence causes in a day.
    """
    source_trains = graph.trains[graph.sources]
    passed_on = np.where([precedence.rule != TRACK_FIT for precedence in graph.precedences], passed_on, 0)
    totals = np.bincount(source_trains, passed_on, len(graph.paths))
    causes = []
    for number in np.argsort(-totals)[:_MAX_LISTED]:
        if not totals[number]:
            continue
        train, _ = graph.paths[number]
        outgoing = np.nonzero((source_trains == number) & (passed_on > 0))[0]
        effects = []
        for index in outgoing[np.argsort(-passed_on[outgoing])][:_MAX_AFFECTED_TRAINS]:
            precedence = graph.precedences[index]
            effects.append(
                DelayCause(
                    train=graph.train(precedence.target).id,
                    by=train.id,
                    cause=precedence.rule,
                    station=graph.station(precedence.target),
                    time=int(graph.times[precedence.target]),
                    seconds=round(passed_on[index], 1),
                )
            )
        causes.append(
            DelayCause(train=train.id, cause="passed on", seconds=round(totals[number], 1), led_to=tuple(effects))
        )
    return tuple(causes)


def critical_buffers(graph: EventGraph, savings: Array) -> tuple[CriticalBuffer, ...]:
    """Return the pairs of trains between which more buffer would save most.

    Args:
        graph: The timetable's event graph.
        savings: What one more second in each precedence would save in a day. They are summed by pair of trains,
            since one train may follow another all along the line.
    """
    by_pair: dict[tuple[int, int], list[int]] = defaultdict(list)
    for index in np.nonzero(savings)[0].tolist():
        if graph.precedences[index].rule != TRACK_FIT:
            by_pair[graph.trains[graph.sources[index]], graph.trains[graph.targets[index]]].append(index)
    buffers = []
    for indexes in sorted(by_pair.values(), key=lambda indexes: -savings[indexes].sum())[:_MAX_LISTED]:
        chief = max(indexes, key=lambda index: savings[index])
        precedence = graph.precedences[chief]
        buffers.append(
            CriticalBuffer(
                first=graph.train(precedence.source).id,
                second=graph.train(precedence.target).id,
                rule=precedence.rule,
                station=graph.station(precedence.target),
                time=int(graph.times[precedence.target]),
                buffer_s=int(graph.arrays.precedences["slack"][chief]),
                saving_s=round(60 * savings[indexes].sum(), 1),
            )
        )
    return tuple(buffers)
