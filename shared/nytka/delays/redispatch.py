"""The redispatch policy: planning again each time that delays become known. What has happened by then stays."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from nytka.delays.propagation.event_graph import Array, EventGraph, Events
from nytka.delays.propagation.sampling import PrimaryDelays
from nytka.delays.propagation.time_expansion import TimeExpansion
from nytka.model import Path, Pin, Scenario, Timetable, Train, Windows
from nytka.model.clock import HOUR
from nytka.paths.baseline import Baseline
from nytka.revisions.planning_scenario import as_fixed
from nytka.rules import check
from nytka.rules.cost import path_cost
from nytka.search.planner import plan

_MOVES_PER_TRAIN = 60
_MAX_MOVES = 6000
_LOOK_AHEAD_S = 12 * HOUR
_LONG_LOOK_AHEAD_S = 48 * HOUR
_LOOK_BACK_S = 12 * HOUR
_LATE_TO_MOVE_COST = 20
"""The ratio of the lowest price of lateness to the price of moving an event."""


class _Situation(NamedTuple):
    """What a dispatcher knows at one moment."""

    order_kept: Events
    """The runs as they would go on with their order kept."""
    earliest: Array
    """The earliest time of each event."""
    now: int
    faulty_runs: Collection[str]
    resolution: int


def redispatch(
    expansion: TimeExpansion, primaries: PrimaryDelays, faulty_runs: Collection[str], patience: int, seed: int
) -> Timetable:
    """Return the paths that the runs take under a dispatcher, who learns of each delay when its event is due.

    Args:
        expansion: The runs and their planned paths.
        primaries: The primary delays, by the expansion's events.
        faulty_runs: The runs with an inherited fault. The engine cannot move them, so they keep their order.
        patience: The seconds for which the dispatcher collects further delays before planning again.
        seed: The seed of the search.
    """
    holds, extra_running = primaries
    scenario, current, resolution = expansion.scenario, expansion.planned, expansion.resolution
    planned_times = expansion.events.times
    earliest = planned_times.copy()
    pending = (holds > 0) | (extra_running > 0)
    while pending.any():
        graph = EventGraph(scenario, current)
        # A slow run becomes known at the departure that begins it.
        due = np.where(extra_running > 0, np.roll(graph.times, 1), planned_times)
        now = int(due[pending].min()) + patience
        learnt, pending = pending & (due <= now), pending & (due > now)
        earliest = np.where(learnt, planned_times + holds, earliest)
        learnt_running = np.where(learnt, extra_running, 0)
        times = _times_with_order_kept(graph, np.maximum(earliest - graph.times, 0), learnt_running)
        all_times = np.concatenate(([resolution, now], planned_times, times, earliest, learnt_running))
        resolution = int(np.gcd.reduce(all_times))
        scenario = _with_extra_running(graph, learnt_running)
        previous, current = current, graph.timetable(times)
        if (times != graph.times).any():
            situation = _Situation(Events(scenario, current), earliest, now, faulty_runs, resolution)
            current = _replan(situation, previous, expansion.planned, seed)
    return current


def _times_with_order_kept(graph: EventGraph, holds: Array, extra_running: Array) -> Array:
    """Return each event's time if no order changes.

    Unlike the keep-order policy, this adds the supplements of new stops, so that the engine can start from the result.
    """
    # Both are indexed by the arrival at the station where the train would stop.
    stop_supplements, start_supplements = np.zeros((2, len(graph.times)), np.int32)
    for (train, _), first in zip(graph.paths, graph.firsts, strict=False):
        for index in range(1, len(train.route) - 1):
            if not train.must_stand(index) and train.run:
                (_, _, stop), (_, start, _) = train.run[index - 1], train.run[index]
                stop_supplements[first + 2 * index], start_supplements[first + 2 * index] = stop, start
    passing = (stop_supplements != 0) | (start_supplements != 0)
    passing[::2] &= graph.times[::2] == graph.times[1::2]
    span = graph.new_span()
    span.holds[:], span.extra_running[:] = holds, extra_running
    while True:
        times: Array = graph.times + graph.propagate(span)
        new_stops = np.nonzero(passing & (np.roll(times, -1) > times))[0]
        if not len(new_stops):
            return times
        passing[new_stops] = False
        span.extra_running[new_stops] += stop_supplements[new_stops]
        span.extra_running[new_stops + 2] += start_supplements[new_stops]


def _with_extra_running(events: Events, extra_running: Array) -> Scenario:
    """Return the scenario with the extra time added to its trains' running times."""
    trains = dict(events.scenario.train)
    for arrival in np.nonzero(extra_running)[0].tolist():
        train_id, leg = events.train(arrival).id, events.call_index(arrival) - 1
        run_times = list(trains[train_id].run or ())
        pure, start, stop = run_times[leg]
        run_times[leg] = pure + int(extra_running[arrival]), start, stop
        trains[train_id] = trains[train_id].model_copy(update={"run": tuple(run_times)})
    return events.scenario.with_trains(trains.values())


def _replan(situation: _Situation, previous: Timetable, planned: Timetable, seed: int) -> Timetable:
    """Return a new plan that is no later than keeping the order would be.

    The search starts from the previous paths, which mostly gives a far better plan; failing that, from the order kept.
    """
    order_kept = Timetable(paths=tuple(path for _, path in situation.order_kept.paths))
    for start, look_ahead in ((previous, _LOOK_AHEAD_S), (order_kept, _LONG_LOOK_AHEAD_S)):
        replanned = _search(situation, start, look_ahead, planned, seed)
        if replanned and _lateness_cost(situation, replanned) <= _lateness_cost(situation, order_kept):
            return replanned
    return order_kept


def _lateness_cost(situation: _Situation, timetable: Timetable) -> float:
    scenario = situation.order_kept.scenario
    return sum(path_cost(scenario, scenario.train[path.train], path).late for path in timetable.paths)


def _search(
    situation: _Situation, start: Timetable, look_ahead: int, planned: Timetable, seed: int
) -> Timetable | None:
    """Return the paths that a search from `start` finds, or None if it finds no valid plan for every run.

    Runs that are due to depart more than `look_ahead` seconds from now keep their paths in `start`.
    """
    events, now = situation.order_kept, situation.now
    scenario, paths = events.scenario, start.by_train()
    trains, start_paths = [], []
    for number, (train, path_so_far) in enumerate(events.paths):
        earliest = situation.earliest[events.of_train(number)].tolist()
        is_settled = path_so_far.calls[-1].arrival < now or train.id in situation.faulty_runs
        if is_settled:
            paths[train.id] = path_so_far
        path = paths[train.id]
        if is_settled or earliest[0] > now + look_ahead:
            if path.calls[-1].departure >= now - _LOOK_BACK_S:
                trains.append(as_fixed(train, path))
                start_paths.append(path)
        else:
            trains.append(_with_past_pinned(scenario, train, path_so_far, earliest, now))
            start_paths.append(_with_least_origin_dwell(train, path))
    train_ids = {train.id for train in trains}
    network = scenario.with_trains(()).model_copy(update={"resolution": situation.resolution})
    subproblem = network.with_trains(
        train if train.replaces in train_ids else train.model_copy(update={"replaces": None}) for train in trains
    )
    # A small price on moving keeps trains to their times on the way, and not only at their ends.
    baseline = Baseline(planned, min(rates.late_cost for rates in scenario.classes.values()) / _LATE_TO_MOVE_COST)
    movable = [train for train in trains if train.fixed is None]
    moves = min(_MAX_MOVES, _MOVES_PER_TRAIN * (2 + len(movable)))
    result = plan(
        subproblem, start=Timetable(paths=tuple(start_paths)), baseline=baseline, iterations=moves, workers=1, seed=seed
    )
    if result.rejected:
        return None
    # The engine takes a conflict among trains that it may not move for an inherited one.
    if any(not set(fault.trains).issubset(situation.faulty_runs) for fault in check(subproblem, result).inherited):
        return None
    return Timetable(paths=tuple((paths | result.by_train()).values()))


def _with_least_origin_dwell(train: Train, path: Path) -> Path:
    """Return the path with its track at the origin taken only for the least dwell before it departs."""
    origin, *others = path.calls
    origin = origin.model_copy(update={"arrival": origin.departure - train.stop_at(0).min})
    return path.model_copy(update={"calls": (origin, *others)})


def _with_past_pinned(scenario: Scenario, train: Train, path: Path, earliest: list[int], now: int) -> Train:
    """Return the train with its past times, tracks and lines pinned, and its other events no earlier than now."""

    def window(time: int, has_happened: bool, earliest_time: int) -> tuple[int, int | None]:
        return (time, time) if has_happened else (max(earliest_time, now), None)

    windows, pins = {}, dict(train.pinned)
    for index, call in enumerate(path.calls):
        has_left = call.departure < now
        # Until a train has left its origin, nothing about its stay there is settled.
        has_arrived = call.arrival < now if index else has_left
        windows[call.station] = Windows.model_construct(
            arrival=window(call.arrival, has_arrived, earliest[2 * index]) if index else (None, None),
            departure=window(call.departure, has_left, earliest[2 * index + 1]),
        )
        if has_arrived:
            line = train.pin_at(index).line
            if has_left and index < len(path.calls) - 1:
                segment, direction = scenario.onward(train, index)
                line = call.line or segment.usual_line(direction)
            pins[call.station] = Pin.model_construct(track=call.track, line=line)
    return train.model_copy(update={"windows": windows, "pinned": pins})
