"""One section as a scenario of its own, with through trains tied to the section that was planned before it.

A tied train brings its run over the neighbour's last segment, with the time at the far end held. The neighbour's
other trains at the boundary come as fixed ones. So the boundary station's tracks and intervals are planned too.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from nytka.model import Anchor, Call, Path, Pin, Scenario, Stop, Timetable, Train, Windows
from nytka.model.clock import HOUR
from nytka.model.sections import SectionIndex
from nytka.model.values import Event

Piece = Path
"""A path over a part of its train's route."""

_OUTSIDE = Stop(yard=True)


class SectionProblem:
    def __init__(self, whole: Scenario, section: str, neighbour: Sequence[Piece] = ()) -> None:
        self._whole, territory = whole, SectionIndex(whole)
        self._inside = set(territory.stations[section])
        laid: dict[str, dict[str, Call]] = defaultdict(dict)
        for piece in neighbour:
            laid[piece.train].update((call.station, call) for call in piece.calls)
        parts: list[Train] = []
        for train in whole.trains:
            own = [self._part(train, *stretch, laid[train.id]) for stretch in territory.stretches(train.route, section)]
            parts += own or self._stubs(train, laid[train.id])
        self._names = [part.id for part in parts]
        self.scenario = self._network(parts).with_trains(_renumbered(parts))

    def pieces(self, timetable: Timetable) -> list[Piece]:
        """The section's plan, under the trains' own names."""
        return [path.model_copy(update={"train": self._names[int(path.train)]}) for path in timetable.paths]

    def _network(self, parts: list[Train]) -> Scenario:
        whole, names = self._whole, self._inside.union(*(part.route for part in parts))
        return whole.model_copy(
            update={
                "stations": [station for station in whole.stations if station.id in names],
                "segments": [segment for segment in whole.segments if {segment.from_, segment.to} <= names],
                "closures": [closure for closure in whole.closures if set(closure.segment) <= names],
                "sections": (),
                "trains": (),
            }
        )

    def _stubs(self, train: Train, laid: dict[str, Call]) -> Iterator[Train]:
        """Of a train that comes to the boundary and no further."""
        for index, name in enumerate(train.route if laid else ()):
            if name in self._inside and name in laid:
                route = [near for near in train.route[max(0, index - 1) : index + 2] if near in laid]
                calls = [laid[near] for near in route]
                stops = {near: _OUTSIDE for near in route if near != name} | {name: train.stop_at(index)}
                pins = {call.station: Pin(line=call.line) for call in calls[:-1]}
                pins[name] = Pin(track=train.pin_at(index).track, line=pins.get(name, Pin()).line)
                fixed = tuple((call.arrival, call.departure) for call in calls)
                fields = {"route": tuple(route), "stops": stops, "pinned": pins, "fixed": fixed}
                yield train.model_copy(update=fields | {"anchor": None, "run": None, "windows": {}, "deadline": None})

    def _part(self, train: Train, enters: int, leaves: int, laid: dict[str, Call]) -> Train:
        route = train.route
        before = laid.get(route[enters - 1]) if enters and route[enters] in laid else None
        after = laid.get(route[leaves + 1]) if leaves + 1 < len(route) and route[leaves] in laid else None
        first, last = enters - bool(before), leaves + bool(after)
        own = set(route[enters : leaves + 1])
        stops = {name: stop for name, stop in train.stops.items() if name in own}
        windows = {name: window for name, window in train.windows.items() if name in own}
        pins = {name: pin for name, pin in train.pinned.items() if name in own}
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
        runs = [list(self._whole.run_times(train, index)) for index in range(first, last)]
        # A train stands at the ends of its route, so at a cut that it runs through it gets no supplement.
        runs[0][1] *= train.must_stand(first) or bool(before and before.departure > before.arrival)
        runs[-1][2] *= train.must_stand(last) or bool(after and after.departure > after.arrival)
        least = self._whole.least_times(train)
        deadline = None if train.deadline is None or after else train.deadline - (least[-2] - least[2 * last])
        anchor = self._anchor(train, enters, leaves, before, after)
        timing = {"run": tuple(map(tuple, runs)), "anchor": anchor, "windows": windows, "deadline": deadline}
        return train.model_copy(update=fields | timing)

    def _anchor(self, train: Train, enters: int, leaves: int, before: Call | None, after: Call | None) -> Anchor:
        """Its own, if that is in the section; else the tie on that side; else its own, carried to the boundary."""
        assert train.anchor is not None
        if 2 * enters <= train.anchor_event <= 2 * leaves + 1:
            return train.anchor
        upstream = train.anchor_event < 2 * enters
        event: Event = "departure" if upstream else "arrival"
        if tie := before if upstream else after:
            time = getattr(tie, event)
            return Anchor(station=tie.station, event=event, time=time, earliest=time, latest=time)
        index, least = enters if upstream else leaves, self._whole.least_times(train)
        lag = least[2 * index + upstream] - least[train.anchor_event]
        # It may also lose some time between its anchor and here.
        loss = min(HOUR, self._whole.max_wait(train) // 2)
        return Anchor.model_construct(
            station=train.route[index],
            event=event,
            time=train.anchor.time + lag,
            earliest=train.anchor.earliest + lag - loss * (not upstream),
            latest=train.anchor.latest + lag + loss * upstream,
        )


def _renumbered(parts: list[Train]) -> Iterator[Train]:
    """A route may enter a section twice, so parts go by their positions."""
    numbers = {part.id: str(number) for number, part in enumerate(parts)}
    for number, part in enumerate(parts):
        fields = {
            "id": str(number),
            "replaces": numbers.get(part.replaces or ""),
            "variant_of": None,
            "connections": (),
        }
        yield part.model_copy(update=fields)


def join(whole: Scenario, pieces: Sequence[Piece]) -> Timetable:
    """The paths of the trains that every section has taken. Where pieces overlap, the later one holds."""
    laid: dict[str, dict[str, Call]] = defaultdict(dict)
    runs: dict[str, set[str]] = defaultdict(set)
    for piece in pieces:
        calls = laid[piece.train]
        runs[piece.train].update(call.station for call in piece.calls[:-1])
        for index, call in enumerate(piece.calls):
            earlier = calls.get(call.station, call)
            inward, outward = call if index else earlier, call if index < len(piece.calls) - 1 else earlier
            times = {"arrival": inward.arrival, "departure": outward.departure, "line": outward.line}
            calls[call.station] = call.model_copy(update=times | {"track": call.track or earlier.track})
    complete = (train for train in whole.trains if len(runs[train.id]) == len(train.route) - 1)
    return Timetable(paths=tuple(_whole_path(train, laid[train.id]) for train in complete))


def _whole_path(train: Train, laid: dict[str, Call]) -> Path:
    calls = [laid[name] for name in train.route]
    if train.fixed is None:
        calls[0] = calls[0].model_copy(update={"arrival": calls[0].departure - train.stop_at(0).min})
        calls[-1] = calls[-1].model_copy(update={"departure": calls[-1].arrival + train.stop_at(-1).min})
    return Path(train=train.id, calls=tuple(calls))
