"""One section as a scenario of its own, and the joining of the sections' plans.

Through trains are tied to the neighbouring section that was planned before. A tied train brings its run over that
neighbour's last segment, with the time at the far end held. The neighbour's other trains at the boundary come as
fixed ones. So the boundary station's tracks and intervals are planned too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from nytka.model import Anchor, Call, Path, Pin, Scenario, Stop, Timetable, Train, Windows
from nytka.model.clock import HOUR
from nytka.model.sections import SectionIndex
from nytka.model.values import Event

Piece = Path
"""A path over a part of its train's route."""
_CallsByStation = dict[str, Call]

_OUTSIDE = Stop(yard=True)
"""The stop at a station outside the section, which takes none of its tracks."""


class SectionProblem:
    """The problem of planning one section.

    Args:
        whole: The scenario of the whole network.
        section: The section's id.
        neighbour: The plan of the section to which this one is tied, if there is one.

    Attributes:
        scenario: The section's stations and segments, with the part of each train that runs in it.
    """

    def __init__(self, whole: Scenario, section: str, neighbour: Sequence[Piece] = ()) -> None:
        sections = SectionIndex(whole)
        self._whole, self._stations = whole, set(sections.stations[section])
        planned: dict[str, _CallsByStation] = defaultdict(dict)
        for piece in neighbour:
            planned[piece.train].update((call.station, call) for call in piece.calls)
        parts: list[Train] = []
        for train in whole.trains:
            stretches = sections.stretches(train.route, section)
            inside = [self._part(train, enters, leaves, planned[train.id]) for enters, leaves in stretches]
            parts += inside or self._boundary_parts(train, planned[train.id])
        self._train_ids = [part.id for part in parts]
        self.scenario = self._network(parts).with_trains(_renumbered(parts))

    def pieces(self, timetable: Timetable) -> list[Piece]:
        """Return the paths of a timetable for `scenario` as pieces, under their trains' original ids."""
        return [path.model_copy(update={"train": self._train_ids[int(path.train)]}) for path in timetable.paths]

    def _network(self, parts: list[Train]) -> Scenario:
        """Return the section's network, extended to the stations outside it that the parts reach."""
        whole, station_ids = self._whole, self._stations.union(*(part.route for part in parts))
        return whole.model_copy(
            update={
                "stations": [station for station in whole.stations if station.id in station_ids],
                "segments": [segment for segment in whole.segments if {segment.from_, segment.to} <= station_ids],
                "closures": [closure for closure in whole.closures if set(closure.segment) <= station_ids],
                "sections": (),
                "trains": (),
            }
        )

    def _boundary_parts(self, train: Train, planned: _CallsByStation) -> Iterator[Train]:
        """Yield a short fixed train for each place at which a planned train touches the section without entering it."""
        for index, boundary in enumerate(train.route):
            if boundary not in self._stations or boundary not in planned:
                continue
            route = [station for station in train.route[max(0, index - 1) : index + 2] if station in planned]
            calls = [planned[station] for station in route]
            stops = {station: _OUTSIDE for station in route if station != boundary} | {boundary: train.stop_at(index)}
            pins = {call.station: Pin(line=call.line) for call in calls[:-1]}
            pins[boundary] = Pin(track=train.pin_at(index).track, line=pins.get(boundary, Pin()).line)
            fixed = tuple((call.arrival, call.departure) for call in calls)
            fields = {"route": tuple(route), "stops": stops, "pinned": pins, "fixed": fixed}
            yield train.model_copy(update=fields | {"anchor": None, "run": None, "windows": {}, "deadline": None})

    def _part(self, train: Train, enters: int, leaves: int, planned: _CallsByStation) -> Train:
        """Return the part of a train between two indices of its route, with a segment more where it is tied."""
        route = train.route
        before = planned.get(route[enters - 1]) if enters > 0 and route[enters] in planned else None
        after = planned.get(route[leaves + 1]) if leaves + 1 < len(route) and route[leaves] in planned else None
        first = enters - 1 if before else enters
        last = leaves + 1 if after else leaves
        inside = set(route[enters : leaves + 1])
        stops = {station: stop for station, stop in train.stops.items() if station in inside}
        windows = {station: window for station, window in train.windows.items() if station in inside}
        pins = {station: pin for station, pin in train.pinned.items() if station in inside}
        pins[route[last]] = Pin(track=pins.get(route[last], Pin()).track)
        if before:
            stops[before.station], pins[before.station] = _OUTSIDE, Pin(line=before.line)
            windows[before.station] = Windows(departure=(before.departure, before.departure))
        if after:
            stops[after.station] = _OUTSIDE
            windows[after.station] = Windows(arrival=(after.arrival, after.arrival))
        fields = {"route": route[first : last + 1], "stops": stops, "pinned": pins}
        if train.fixed is not None:
            return train.model_copy(update=fields | {"fixed": train.fixed[first : last + 1]})
        deadline = None
        if train.deadline is not None and not after:
            least_times = self._whole.least_times(train)
            final_arrival = 2 * (len(route) - 1)
            deadline = train.deadline - (least_times[final_arrival] - least_times[2 * last])
        run = self._run_times(train, first, last, _stands(train, first, before), _stands(train, last, after))
        anchor = self._anchor(train, enters, leaves, before, after)
        timing = {"run": run, "anchor": anchor, "windows": windows, "deadline": deadline}
        return train.model_copy(update=fields | timing)

    def _run_times(
        self, train: Train, first: int, last: int, stands_at_first: bool, stands_at_last: bool
    ) -> tuple[tuple[int, int, int], ...]:
        """Return the running times and supplements of a part.

        Every train stands at the ends of its route, so a part gets no supplement at an end that it really runs through.
        """
        run_times = []
        for index in range(first, last):
            running_time, start, brake = self._whole.run_times(train, index)
            if index == first and not stands_at_first:
                start = 0
            if index == last - 1 and not stands_at_last:
                brake = 0
            run_times.append((running_time, start, brake))
        return tuple(run_times)

    def _anchor(self, train: Train, enters: int, leaves: int, before: Call | None, after: Call | None) -> Anchor:
        """Return the anchor of a part.

        It is the train's own if that lies in the section. Otherwise it is the tie on the anchor's side or, if there
        is none, the train's own anchor carried to the boundary.
        """
        assert train.anchor is not None
        if 2 * enters <= train.anchor_event <= 2 * leaves + 1:
            return train.anchor
        anchor_comes_first = train.anchor_event < 2 * enters
        event: Event = "departure" if anchor_comes_first else "arrival"
        tie = before if anchor_comes_first else after
        if tie:
            time = tie.departure if anchor_comes_first else tie.arrival
            return Anchor(station=tie.station, event=event, time=time, earliest=time, latest=time)
        boundary_event = 2 * enters + 1 if anchor_comes_first else 2 * leaves
        least_times = self._whole.least_times(train)
        offset = least_times[boundary_event] - least_times[train.anchor_event]
        earliest, latest = train.anchor.earliest + offset, train.anchor.latest + offset
        # The train may also lose some time between its anchor and the boundary.
        likely_loss = min(HOUR, self._whole.max_wait(train) // 2)
        if anchor_comes_first:
            latest += likely_loss
        else:
            earliest -= likely_loss
        station, time = train.route[boundary_event // 2], train.anchor.time + offset
        return Anchor.model_construct(station=station, event=event, time=time, earliest=earliest, latest=latest)


def _stands(train: Train, index: int, planned: Call | None) -> bool:
    """Return whether the train stands at a station of its route, because it must or because it is planned to."""
    return train.must_stand(index) or (planned is not None and planned.departure > planned.arrival)


def _renumbered(parts: list[Train]) -> Iterator[Train]:
    """Yield the parts with their positions as ids, since a route that enters a section twice gives two parts."""
    new_ids = {part.id: str(position) for position, part in enumerate(parts)}
    for position, part in enumerate(parts):
        replaces = new_ids.get(part.replaces or "")
        yield part.model_copy(update={"id": str(position), "replaces": replaces, "variant_of": None, "connections": ()})


def join(whole: Scenario, pieces: Sequence[Piece]) -> Timetable:
    """Return the paths of the trains whose pieces cover their routes. Where pieces overlap, the later one holds."""
    calls_by_train: dict[str, _CallsByStation] = defaultdict(dict)
    departed_from: dict[str, set[str]] = defaultdict(set)
    for piece in pieces:
        calls = calls_by_train[piece.train]
        departed_from[piece.train].update(call.station for call in piece.calls[:-1])
        for index, call in enumerate(piece.calls):
            earlier = calls.get(call.station, call)
            # A piece says nothing of how its train reaches its first station, or leaves its last.
            inward = earlier if index == 0 else call
            outward = earlier if index == len(piece.calls) - 1 else call
            times = {"arrival": inward.arrival, "departure": outward.departure, "line": outward.line}
            calls[call.station] = call.model_copy(update=times | {"track": call.track or earlier.track})
    complete = [train for train in whole.trains if len(departed_from[train.id]) == len(train.route) - 1]
    return Timetable(paths=tuple(_whole_path(train, calls_by_train[train.id]) for train in complete))


def _whole_path(train: Train, planned: _CallsByStation) -> Path:
    """Return the path through these calls, with the shortest stays at the two ends of the route."""
    calls = [planned[station] for station in train.route]
    if train.fixed is None:
        calls[0] = calls[0].model_copy(update={"arrival": calls[0].departure - train.stop_at(0).min})
        calls[-1] = calls[-1].model_copy(update={"departure": calls[-1].arrival + train.stop_at(-1).min})
    return Path(train=train.id, calls=tuple(calls))
