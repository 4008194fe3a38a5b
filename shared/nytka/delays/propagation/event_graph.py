"""A timetable as a graph: its arrivals and departures, and the precedences by which delay passes between them."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from nytka.delays.propagation import kernels
from nytka.delays.propagation.kernels import CLOSURE, EVENT, PRECEDENCE, EventGraphArrays, Span
from nytka.delays.propagation.precedences import TRACK_FIT, Precedence, precedences_among
from nytka.errors import InputError
from nytka.messages import message
from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.clock import DAY
from nytka.model.connections import connected_among
from nytka.rules.checker import paths_on_route
from nytka.rules.conflicts import Resource
from nytka.rules.connections import handovers
from nytka.rules.cost import losses

Array = NDArray[Any]


def recovery_times(scenario: Scenario, train: Train, path: Path) -> list[int]:
    """Return the time that a late train can make up before each event: its stretch, or its dwell beyond the least.

    A fixed train's running times are all that is known of it, and so are its dwells, unless it has a `min` for one.
    """
    stretches, recoverable = losses(scenario, train, path).stretches, []
    for index, call in enumerate(path.calls):
        spare_dwell = call.departure - call.arrival - train.stop_at(index).min
        least_is_known = train.fixed is None or (call.station in train.stops and not train.is_end(index))
        recoverable.append(max(0, stretches[index - 1]) if index else 0)
        recoverable.append(max(0, spare_dwell) if least_is_known else 0)
    return recoverable


class Events:
    """The arrivals and departures of all paths, numbered in one series. Arrivals are even and departures are odd.

    Attributes:
        paths: Each train with its path. A train's number is its position here.
        number: Each train's number, by its id.
        firsts: Each train's first event, and one more for the end.
        finals: Each train's last arrival.
        trains: The number of each event's train.
        times: The time of each event.
    """

    def __init__(self, scenario: Scenario, timetable: Timetable) -> None:
        self.scenario = scenario
        self.paths = paths_on_route(scenario, timetable)
        self.number = {train.id: number for number, (train, _) in enumerate(self.paths)}
        sizes = [2 * len(train.route) for train, _ in self.paths]
        self.firsts: Array = np.cumsum([0, *sizes])
        self.finals: Array = self.firsts[1:] - 2
        self.trains: Array = np.repeat(np.arange(len(sizes)), sizes)
        calls = [call for _, path in self.paths for call in path.calls]
        self.times: Array = np.array([time for call in calls for time in (call.arrival, call.departure)], np.int64)
        for event in np.nonzero(np.diff(self.times) < 0)[0].tolist():
            if self.trains[event] == self.trains[event + 1]:
                raise InputError(
                    message(
                        "delays.times_run_backwards",
                        "the times of train {train} run backwards. Plan it again.",
                        train=self.train(event).id,
                    )
                )

    def train(self, event: int) -> Train:
        """Return the event's train."""
        train: Train = self.paths[self.trains[event]][0]
        return train

    def call_index(self, event: int) -> int:
        """Return the position of the event's station on its train's route."""
        return int(event - self.firsts[self.trains[event]]) // 2

    def station(self, event: int) -> str:
        """Return the id of the event's station."""
        return self.train(event).route[self.call_index(event)]

    def of_train(self, number: int) -> slice:
        """Return the range of events of the train with that number."""
        return slice(self.firsts[number], self.firsts[number + 1])

    def departure(self, train_id: str, call_index: int) -> int:
        """Return the event at which the train leaves that station of its route."""
        return int(self.firsts[self.number[train_id]]) + 2 * call_index + 1

    def timetable(self, times: Array, planned: Array | None = None) -> Timetable:
        """Return the same paths at other times.

        Args:
            times: The new time of each event.
            planned: The times that the paths themselves hold, if the events have been retimed since.
        """
        planned = self.times if planned is None else planned
        paths = []
        for number, (_, path) in enumerate(self.paths):
            events = self.of_train(number)
            if np.array_equal(times[events], planned[events]):
                paths.append(path)
                continue
            calls = tuple(
                call.model_copy(update={"arrival": arrival, "departure": departure})
                for call, (arrival, departure) in zip(path.calls, times[events].reshape(-1, 2).tolist(), strict=True)
            )
            paths.append(path.model_copy(update={"calls": calls}))
        return Timetable(paths=tuple(paths))


class EventGraph(Events):
    """A timetable's events with the precedences between them, also known as an event-activity network.

    Attributes:
        precedences: The arcs between trains, sorted by their target.
        sources: The source event of each precedence.
        targets: The target event of each precedence.
        arrays: The graph as the kernels read it.
    """

    def __init__(self, scenario: Scenario, timetable: Timetable) -> None:
        super().__init__(scenario, timetable)
        self.precedences = sorted(
            (*precedences_among(scenario, self.paths), *self._forced_passes(), *self._connections()),
            key=lambda precedence: precedence.target,
        )
        columns = np.array([precedence.as_row() for precedence in self.precedences], np.int64).reshape(-1, 4)
        self.sources, self.targets, shifts, min_gaps = columns.T
        gaps = self.times[self.targets] - self.times[self.sources] - shifts * DAY
        precedences = np.zeros(len(self.precedences), PRECEDENCE)
        precedences["source"] = self.sources
        precedences["slots_back"] = self.targets - self.sources - shifts * len(self.times)
        precedences["slack"] = gaps - min_gaps
        events = self._event_records()
        order = self._processing_order(events, simultaneous=gaps == 0)
        # The last write to a repeated index stays, so writing in reverse keeps each event's first position.
        events["rank"][order[::-1]] = np.arange(len(order))[::-1]
        self.arrays = EventGraphArrays(
            events, precedences, self._closure_records(events), order, scenario.repeats_daily
        )

    def _connections(self) -> Iterator[Precedence]:
        """Make each train wait for its feeder's wagons, however late they are."""
        paths = {path.train: path for _, path in self.paths}
        for handover in handovers(self.scenario, connected_among(self.scenario.trains), paths):
            if handover.wait >= 0:
                pair = handover.pair
                arrival, departure = pair.events
                yield Precedence(
                    source=self.firsts[self.number[pair.feeder.id]] + arrival,
                    target=self.firsts[self.number[pair.onward.id]] + departure,
                    shift=handover.shift,
                    min_gap=min(handover.wait, pair.terms.min),
                    rule="connection",
                    resource=Resource(pair.terms.station),
                )

    def _forced_passes(self) -> Iterator[Precedence]:
        """Make a train wait before a station where its track is too short, or where it could not start again."""
        for (train, path), first in zip(self.paths, self.firsts, strict=False):
            for index, call in enumerate(path.calls):
                track = self.scenario.station[call.station].track_by_id.get(call.track or "")
                too_short = (
                    track is not None
                    and track.length_m is not None
                    and track.length_m < (train.length_m or 0)
                    and self.scenario.takes_track(train, index)
                )
                if call.arrival == call.departure and (too_short or not self.scenario.can_start(train, index)):
                    arrival = first + 2 * index
                    yield Precedence(arrival + 1, arrival, 0, 0, TRACK_FIT, Resource(call.station))

    def _event_records(self) -> Array:
        """Return the kernels' table of events, as yet without ranks and closures."""
        scenario, events = self.scenario, np.zeros(len(self.times), EVENT)
        events["time"], events["train"] = self.times, self.trains
        events["day_offset"] = self.times // DAY if scenario.repeats_daily else 0
        events["slack"] = [slack for train, path in self.paths for slack in recovery_times(scenario, train, path)]
        events["is_first"][self.firsts[:-1]] = True
        bounds = np.searchsorted(self.targets, np.arange(len(events) + 1))
        events["first_precedence"], events["end_precedence"] = bounds[:-1], bounds[1:]
        return events

    def _processing_order(self, events: Array, simultaneous: Array) -> Array:
        """Return the events by time of day, and within one time so that each follows those that it waits for.

        Args:
            events: The kernels' table of events.
            simultaneous: Whether each precedence joins two events that are planned for the same moment.
        """
        count = len(events)
        same_time_as_next = np.nonzero((np.diff(self.times) == 0) & ~events["is_first"][1:])[0]
        sources = np.concatenate((self.sources[simultaneous], same_time_as_next))
        targets = np.concatenate((self.targets[simultaneous], same_time_as_next + 1))
        adjacency = coo_array((np.ones(len(sources)), (sources, targets)), (count, count))
        components = connected_components(adjacency, connection="strong")[1] if count else np.zeros(0, np.int64)
        between_components = components[sources] != components[targets]
        sources, targets = components[sources[between_components]], components[targets[between_components]]
        depths = np.zeros(count, np.int64)
        while (depths[targets] <= depths[sources]).any():
            np.maximum.at(depths, targets, depths[sources] + 1)
        order = np.lexsort((components, depths[components], self.times - events["day_offset"] * DAY))
        if count == len(np.unique(components)):
            return order.astype(np.int32)
        # As many passes as a cycle has events carry a delay all the way round it.
        cycles = np.split(order, np.nonzero(np.diff(components[order]))[0] + 1)
        return np.concatenate([np.tile(cycle, len(cycle)) for cycle in cycles]).astype(np.int32)

    def _closure_records(self, events: Array) -> Array:
        """Return the kernels' table of closures, grouped by line, and point each arrival at those of its line."""
        if not self.scenario.closures:
            return np.zeros(0, CLOSURE)
        numbers = {id(closure): number for number, closure in enumerate(self.scenario.closures)}
        rows: list[tuple[int, int, int]] = []
        rows_by_line: dict[Resource, tuple[int, int]] = {}
        for (train, path), first in zip(self.paths, self.firsts, strict=False):
            for index, call in enumerate(path.calls[:-1]):
                segment, direction = self.scenario.onward(train, index)
                line = Resource(segment.from_, segment.to, call.line or segment.usual_line(direction))
                if line not in rows_by_line:
                    first_row = len(rows)
                    for closure in line.closures(self.scenario):
                        rows.append((numbers[id(closure)], closure.from_, closure.to))
                    rows_by_line[line] = first_row, len(rows)
                arrival = first + 2 * (index + 1)
                events["first_closure"][arrival], events["end_closure"][arrival] = rows_by_line[line]
        return np.array(rows, CLOSURE)

    def retime(self, moves: Array) -> None:
        """Move each event by the given number of seconds. The moves must keep every order and every stop."""
        events = self.arrays.events
        self.times = self.times + moves
        events["time"] = self.times
        events["slack"][1:] += np.where(events["is_first"][1:], 0, np.diff(moves)).astype(np.int32)
        self.arrays.precedences["slack"] += (moves[self.targets] - moves[self.sources]).astype(np.int32)

    def new_span(self, days: int = 1, closure_active: Array | None = None, closure_margin: int = 0) -> Span:
        """Return a span with no primary delays. The defaults suit a timetable that does not repeat."""
        if closure_active is None:
            closure_active = np.ones((len(self.scenario.closures), 1), np.bool_)
        holds, extra_running, delays, causes, closure_holds = np.zeros((5, days * len(self.times)), np.int32)
        return Span(
            running=np.ones((days, len(self.paths)), np.bool_),
            closure_active=np.ascontiguousarray(closure_active),
            closure_margin=closure_margin,
            first_date=np.zeros(1, np.int64),
            holds=holds,
            extra_running=extra_running,
            delays=delays,
            causes=causes,
            closure_holds=closure_holds,
        )

    def propagate(self, span: Span) -> Array:
        """Return each event's delay, in a timetable that does not repeat."""
        span.delays[:] = span.closure_holds[:] = 0
        if len(self.times):
            kernels.propagate(self.arrays, span, 0, len(self.arrays.order))
        return span.delays

    def unimpeded_delays(self, span: Span) -> Array:
        """Return the delay that each event would have if its train had the line to itself."""
        delays = np.empty_like(span.delays)
        kernels.propagate_unimpeded(self.arrays, span, delays)
        return delays
