"""Planning again each time that delays become known. What has happened by then stays as it was."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from nytka.delays.propagation.event_graph import Array, EventGraph, Events
from nytka.delays.propagation.time_expansion import TimeExpansion
from nytka.model import Path, Pin, Scenario, Timetable, Train, Windows
from nytka.model.clock import HOUR
from nytka.paths.baseline import Baseline
from nytka.revisions.planning_scenario import as_fixed
from nytka.rules import check
from nytka.rules.cost import path_cost
from nytka.search.planner import plan

_MOVES_A_TRAIN = 60
_MOST_MOVES = 6000
_LOOK_AHEAD_S = 12 * HOUR


def redispatch(
    day: TimeExpansion, holds: Array, extras: Array, troubled: Collection[str], patience: int, seed: int
) -> Timetable:
    """A delay becomes known when its event is due. The dispatcher then waits `patience` seconds for others.

    `troubled` runs have an inherited fault, so the engine cannot move them; they run as with the order kept.
    """
    scenario, current, planned = day.scenario, day.planned, day.events.times
    pending, floors, step = (holds > 0) | (extras > 0), planned.copy(), day.resolution
    while pending.any():
        network = EventGraph(scenario, current)
        due = np.where(extras > 0, np.roll(network.times, 1), planned)
        moment = int(due[pending].min()) + patience
        known, pending = pending & (due <= moment), pending & (due > moment)
        floors = np.where(known, planned + holds, floors)
        times = _keeping_order(network, np.maximum(floors - network.times, 0), extras * known)
        step = int(np.gcd.reduce(np.concatenate(([step, moment], planned, times, floors, extras * known))))
        scenario, before, current = _slowed(network, extras * known), current, network.timetable(times)
        if (times != network.times).any():
            situation = _Situation(Events(scenario, current), floors, moment, troubled, step)
            current = _planned_again(situation, before, day.planned, seed)
    return current


def _keeping_order(network: EventGraph, holds: Array, extras: Array) -> Array:
    """Unlike the policy of that name, it adds the supplements of new stops, so that the engine can start from it."""
    span, supplements = network.span(), np.zeros((len(network.times), 2), np.int32)
    for (train, _), first in zip(network.paths, network.firsts, strict=False):
        for index in range(1, len(train.route) - 1):
            if not train.must_stand(index) and train.run:
                supplements[first + 2 * index] = train.run[index - 1][2], train.run[index][1]
    passing = np.zeros(len(network.times), np.bool_)
    passing[::2] = (network.times[::2] == network.times[1::2]) & supplements[::2].any(1)
    span.holds[:], span.extras[:] = holds, extras
    while True:
        times: Array = network.times + network.spread(span)
        if not len(halts := np.nonzero(passing & (np.roll(times, -1) > times))[0]):
            return times
        passing[halts] = False
        span.extras[halts] += supplements[halts, 0]
        span.extras[halts + 2] += supplements[halts, 1]


def _slowed(events: Events, extras: Array) -> Scenario:
    trains = dict(events.scenario.train)
    for event in np.nonzero(extras)[0].tolist():
        train, position = events.place(event)
        name = train.id
        runs = list(trains[name].run or ())
        pure, start, stop = runs[position // 2 - 1]
        runs[position // 2 - 1] = pure + int(extras[event]), start, stop
        trains[name] = trains[name].model_copy(update={"run": tuple(runs)})
    return events.scenario.with_trains(trains.values())


class _Situation(NamedTuple):
    kept: Events
    """How it would go on with the order kept."""
    floors: Array
    """The earliest time of each event."""
    moment: int
    troubled: Collection[str]
    step: int


def _planned_again(situation: _Situation, before: Timetable, planned: Timetable, seed: int) -> Timetable:
    """First with the other trains as they were, which is mostly far better; failing that, from the order kept."""
    kept = Timetable(paths=tuple(path for _, path in situation.kept.paths))
    for start, ahead in ((before, _LOOK_AHEAD_S), (kept, 4 * _LOOK_AHEAD_S)):
        found = _search(situation, start, ahead, planned, seed)
        if found and _lateness(situation, found) <= _lateness(situation, kept):
            return found
    return kept


def _lateness(situation: _Situation, timetable: Timetable) -> float:
    scenario = situation.kept.scenario
    return sum(path_cost(scenario, scenario.train[path.train], path).late for path in timetable.paths)


def _search(situation: _Situation, start: Timetable, ahead: int, planned: Timetable, seed: int) -> Timetable | None:
    """Trains that are due to set out more than `ahead` seconds from now keep their paths in `start`."""
    (kept, floors, moment, troubled, step), paths = situation, start.by_train()
    scenario, trains, begun = kept.scenario, [], []
    for (train, so_far), first in zip(kept.paths, kept.firsts, strict=False):
        path, over = paths[train.id], so_far.calls[-1].arrival < moment
        if over or train.id in troubled or floors[first] > moment + ahead:
            path = paths[train.id] = so_far if over or train.id in troubled else path
            if path.calls[-1].departure < moment - 12 * HOUR:
                continue
            trains.append(as_fixed(train, path))
        else:
            trains.append(
                _from_now_on(scenario, train, so_far, floors[first : first + 2 * len(train.route)].tolist(), moment)
            )
            origin = path.calls[0].model_copy(update={"arrival": path.calls[0].departure - train.stop_at(0).min})
            path = path.model_copy(update={"calls": (origin, *path.calls[1:])})
        begun.append(path)
    present = {train.id for train in trains}
    network = scenario.with_trains(()).model_copy(update={"resolution": step})
    part = network.with_trains(
        own if own.replaces in present else own.model_copy(update={"replaces": None}) for own in trains
    )
    # A small price on moving keeps trains to their times on the way, and not only at their ends.
    baseline = Baseline(planned, min(own.late_cost for own in scenario.classes.values()) / 20)
    moves = min(_MOST_MOVES, _MOVES_A_TRAIN * (2 + sum(train.fixed is None for train in trains)))
    found = plan(part, start=Timetable(paths=tuple(begun)), baseline=baseline, iterations=moves, workers=1, seed=seed)
    # The engine takes a conflict among trains that it may not move for an inherited one.
    if found.rejected or any(not set(own.trains) <= set(troubled) for own in check(part, found).inherited):
        return None
    return Timetable(paths=tuple((paths | found.by_train()).values()))


def _from_now_on(scenario: Scenario, train: Train, path: Path, floors: list[int], moment: int) -> Train:
    """Until it has left its origin, it takes a track there only for its least dwell."""
    windows, pins = {}, dict(train.pinned)
    for index, call in enumerate(path.calls):
        arrived, left = (call.arrival if index else call.departure) < moment, call.departure < moment
        arrival = (call.arrival, call.arrival) if arrived else (max(floors[2 * index], moment), None)
        departure = (call.departure, call.departure) if left else (max(floors[2 * index + 1], moment), None)
        windows[call.station] = Windows.model_construct(arrival=arrival if index else (None, None), departure=departure)
        if arrived:
            line = train.pin_at(index).line
            if left and index < len(path.calls) - 1:
                segment, way = scenario.onward(train, index)
                line = call.line or segment.usual_line(way)
            pins[call.station] = Pin.model_construct(track=call.track, line=line)
    return train.model_copy(update={"windows": windows, "pinned": pins})
