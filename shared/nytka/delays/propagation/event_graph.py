"""A timetable as events, and the ties by which delay passes between them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from nytka.delays.propagation.kernels import CLOSURE, EVENT, TIE, EventGraphArrays, Span, alone, spread
from nytka.delays.propagation.precedences import Precedence, precedences_among
from nytka.errors import InputError
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.connections import connected_among
from nytka.rules.checker import paths_on_route
from nytka.rules.conflicts import Resource
from nytka.rules.connections import handovers
from nytka.rules.cost import losses

Array = NDArray[Any]


def recoveries(scenario: Scenario, train: Train, path: Path) -> list[int]:
    """What a late train can make up before each event: its stretch, and its dwell beyond the least.

    A fixed train's running times are all that is known of it, and so are its dwells, unless it has a `min` for one.
    """
    lost, found = losses(scenario, train, path), []
    for index, call in enumerate(path.calls):
        spare = call.departure - call.arrival - train.stop_at(index).min
        known = train.fixed is None or (call.station in train.stops and not train.is_end(index))
        found += [max(0, lost.stretches[index - 1]) if index else 0, max(0, spare) if known else 0]
    return found


class Events:
    """The arrivals and departures of all paths, in one series."""

    def __init__(self, scenario: Scenario, timetable: Timetable) -> None:
        self.scenario, self.paths = scenario, paths_on_route(scenario, timetable)
        sizes = [2 * len(train.route) for train, _ in self.paths]
        self.firsts: Array = np.cumsum([0, *sizes])
        """Of each train, and one more for the end."""
        self.number = {train.id: number for number, (train, _) in enumerate(self.paths)}
        self.trains: Array = np.repeat(np.arange(len(sizes)), sizes)
        times = [time for _, path in self.paths for call in path.calls for time in (call.arrival, call.departure)]
        self.times: Array = np.array(times, np.int64)
        self.finals: Array = self.firsts[1:] - 2
        if backward := [
            own for own in np.nonzero(np.diff(self.times) < 0)[0].tolist() if self.trains[own] == self.trains[own + 1]
        ]:
            raise InputError(f"the times of train {self.place(backward[0])[0].id} run backwards. Plan it again.")

    def place(self, event: int) -> tuple[Train, int]:
        """Its train, and its position among that train's events."""
        return self.paths[self.trains[event]][0], int(event - self.firsts[self.trains[event]])

    def station(self, event: int) -> str:
        train, position = self.place(event)
        return train.route[position // 2]

    def timetable(self, times: Array, planned: Array | None = None) -> Timetable:
        """The same paths at other times. `planned` are the paths' own, if the events have been moved since."""
        paths, planned = [], self.times if planned is None else planned
        for (_, path), first, end in zip(self.paths, self.firsts, self.firsts[1:], strict=False):
            if np.array_equal(times[first:end], planned[first:end]):
                paths.append(path)
                continue
            pairs = zip(path.calls, times[first:end].reshape(-1, 2).tolist(), strict=True)
            calls = tuple(call.model_copy(update={"arrival": own[0], "departure": own[1]}) for call, own in pairs)
            paths.append(path.model_copy(update={"calls": calls}))
        return Timetable(paths=tuple(paths))


class EventGraph(Events):
    def __init__(self, scenario: Scenario, timetable: Timetable) -> None:
        super().__init__(scenario, timetable)
        every = *precedences_among(scenario, self.paths), *self._no_room_to_stand(), *self._connections()
        self.ties = sorted(every, key=lambda tie: tie.target)
        count, columns = len(self.times), np.array([tie[:4] for tie in self.ties], np.int64).reshape(-1, 4)
        self.sources, self.targets, shifts, needs = columns.T
        gaps = self.times[self.targets] - self.times[self.sources] - shifts * DAY
        ties, events = np.zeros(len(self.ties), TIE), np.zeros(count, EVENT)
        ties["back"], ties["slack"] = self.targets - self.sources - shifts * count, gaps - needs
        ties["source"] = self.sources
        events["time"], events["train"] = self.times, self.trains
        events["lap"] = self.times // DAY if scenario.repeats_daily else 0
        events["slack"] = [slack for train, path in self.paths for slack in recoveries(scenario, train, path)]
        events["opens"][self.firsts[:-1]] = True
        bounds = np.searchsorted(self.targets, np.arange(count + 1))
        events["first_tie"], events["end_tie"] = bounds[:-1], bounds[1:]
        order = self._order(events, gaps == 0)
        events["rank"][order[::-1]] = np.arange(len(order))[::-1]
        self.web = EventGraphArrays(events, ties, self._closures(events), order, scenario.repeats_daily)

    def _connections(self) -> Iterator[Precedence]:
        """A train waits for its wagons, however late they are."""
        paths = {path.train: path for _, path in self.paths}
        for pair, _, wait, shift, _ in handovers(self.scenario, connected_among(self.scenario.trains), paths):
            source, target = (self.firsts[self.number[a.id]] + b for a, b in zip(pair[:2], pair.events, strict=True))
            if wait >= 0:
                yield Precedence(
                    source, target, shift, min(wait, pair.terms.min), "connection", Resource(pair.terms.station)
                )

    def _no_room_to_stand(self) -> Iterator[Precedence]:
        """A train that passes on a track too short for it, or where it could not start again, must wait before."""
        for (train, path), first in zip(self.paths, self.firsts, strict=False):
            for index, call in enumerate(path.calls):
                track = self.scenario.station[call.station].track_by_id.get(call.track or "")
                short = track and track.length_m is not None and track.length_m < (train.length_m or 0)
                short = short and self.scenario.takes_track(train, index)
                if call.arrival == call.departure and (short or not self.scenario.can_start(train, index)):
                    yield Precedence(
                        first + 2 * index + 1, first + 2 * index, 0, 0, "track fit", Resource(call.station)
                    )

    def _order(self, events: Array, simultaneous: Array) -> Array:
        """By time of day, and at one time so that each event comes after those that it waits for."""
        count = len(events)
        own = np.nonzero((np.diff(self.times) == 0) & ~events["opens"][1:])[0]
        sources = np.concatenate((self.sources[simultaneous], own))
        targets = np.concatenate((self.targets[simultaneous], own + 1))
        graph = coo_array((np.ones(len(sources)), (sources, targets)), (count, count))
        rings = connected_components(graph, connection="strong")[1] if count else np.zeros(0, np.int64)
        apart = rings[sources] != rings[targets]
        sources, targets, depths = rings[sources[apart]], rings[targets[apart]], np.zeros(count, np.int64)
        while (depths[targets] <= depths[sources]).any():
            np.maximum.at(depths, targets, depths[sources] + 1)
        order = np.lexsort((rings, depths[rings], self.times - events["lap"] * DAY))
        if count == len(np.unique(rings)):
            return order.astype(np.int32)
        groups = np.split(order, np.nonzero(np.diff(rings[order]))[0] + 1)
        return np.concatenate([np.tile(group, len(group)) for group in groups]).astype(np.int32)

    def _closures(self, events: Array) -> Array:
        numbers = {id(closure): number for number, closure in enumerate(self.scenario.closures)}
        rows: list[tuple[int, int, int]] = []
        known: dict[Resource, tuple[int, int]] = {}
        for (train, path), first in zip(self.paths, self.firsts, strict=False):
            for index, call in enumerate(path.calls[:-1] if numbers else ()):
                segment, way = self.scenario.onward(train, index)
                spot = Resource(segment.from_, segment.to, call.line or segment.usual_line(way))
                if spot not in known:
                    own = [(numbers[id(shut)], shut.from_, shut.to) for shut in spot.closures(self.scenario)]
                    known[spot] = len(rows), len(rows) + len(own)
                    rows += own
                events["first_closure"][first + 2 * index + 2], events["end_closure"][first + 2 * index + 2] = known[
                    spot
                ]
        return np.array(rows, CLOSURE)

    def retime(self, moves: Array) -> None:
        """Move events by so many seconds each, with every order and every stop as it was."""
        self.times = self.times + moves
        self.web.events["time"] = self.times
        self.web.events["slack"][1:] += (np.diff(moves) * ~self.web.events["opens"][1:]).astype(np.int32)
        self.web.ties["slack"] += (moves[self.targets] - moves[self.sources]).astype(np.int32)

    def span(self, days: int = 1, shut: Array | None = None, shut_from: int = 0) -> Span:
        """With no primary delays yet. By default it is that of a timetable which does not repeat."""
        shut = np.ones((len(self.scenario.closures), 1), np.bool_) if shut is None else np.ascontiguousarray(shut)
        arrays = np.zeros((5, days * len(self.times)), np.int32)
        return Span(np.ones((days, len(self.paths)), np.bool_), shut, shut_from, np.zeros(1, np.int64), *arrays)

    def spread(self, span: Span) -> Array:
        """Each event's delay, in a timetable that does not repeat."""
        span.delays[:] = span.barred[:] = 0
        if len(self.times):
            spread(self.web, span, 0, len(self.web.order))
        return span.delays

    def alone(self, span: Span) -> Array:
        alone(self.web, span, delays := np.empty_like(span.delays))
        return delays
