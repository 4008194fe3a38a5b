"""Mistakes that lie between the parts of a scenario: a name that refers to nothing, a window that closes first."""

from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass
from datetime import date
from itertools import islice, pairwise

from nytka.errors import MOST_ISSUES, InputIssue, Location, nearest_name, unknown_name_message
from nytka.model.clock import DAY, clock, duration
from nytka.model.network import Closure, Section, Segment, Station
from nytka.model.trains import Train
from nytka.model.validation import limits
from nytka.model.values import Direction, OperatingDays

InputIssues = Iterator[InputIssue]

_NO_LINK: tuple[None, Direction] = None, "forward"


@dataclass(frozen=True)
class PartialItem:
    """The names that can still be made out in an item with mistakes of its own, so that all are reported at once."""

    id: str | None = None
    stations: tuple[str, ...] = ()
    class_: str | None = None


@dataclass(frozen=True)
class Parts:
    daily: bool
    period: tuple[date, date] | None
    stations: Sequence[Station | PartialItem]
    segments: Sequence[Segment | PartialItem]
    sections: Sequence[Section | PartialItem]
    classes: Sequence[str]
    trains: Sequence[Train | PartialItem]
    closures: Sequence[Closure | PartialItem]


def inconsistencies(parts: Parts) -> InputIssues:
    audit = _Validator(parts)
    yield from audit.network()
    yield from _repeated(("trains",), [train.id for train in parts.trains], "train")
    for index, train in enumerate(parts.trains):
        yield from audit.train(("trains", index), train)
    for index, closure in enumerate(parts.closures):
        if isinstance(closure, Closure):
            yield from audit.closure(("closures", index), closure)
    yield from audit.date_span()


class TrainValidator:
    """Judges one train at a time against a sound network. What it says of other trains is not looked at."""

    def __init__(self, network: Parts) -> None:
        self._audit = _Validator(network)
        list(self._audit.network())

    def issues(self, train: Train) -> list[InputIssue]:
        audit = copy(self._audit)
        audit.untimed = set()
        named = (train.replaces, train.variant_of, *(terms.from_ for terms in train.connections))
        audit.trains = {name: PartialItem() for name in named if name}
        return list(islice(audit.train((), train), MOST_ISSUES))


def _repeated(place: Location, names: Iterable[str | None], what: str) -> InputIssues:
    seen: dict[str, int] = {}
    for index, name in enumerate(names):
        if name is not None and seen.setdefault(name, index) != index:
            first = f"{place[-1]}[{seen[name]}]"
            yield InputIssue((*place, index), f"{what} {name!r} is already at {first}. Each may be there only once.")


def _in_order(place: Location, first: int | None, last: int | None, names: tuple[str, str]) -> InputIssues:
    if first is not None and last is not None and first > last:
        cure = 'Put them in order; a time after midnight is written as "24:30".'
        yield InputIssue(place, f"{names[0]} ({clock(first)}) is after {names[1]} ({clock(last)}). {cure}")


class _Validator:
    def __init__(self, parts: Parts) -> None:
        self.parts = parts
        self.stations = {station.id: station for station in parts.stations if station.id is not None}
        self.trains = {train.id: train for train in parts.trains if train.id is not None}
        self.links: dict[tuple[str, ...], tuple[Segment | PartialItem, Direction]] = {}
        self.untimed: set[tuple[str, ...]] = set()

    def station(self, place: Location, name: str) -> InputIssues:
        if name not in self.stations:
            yield InputIssue(place, unknown_name_message("station", name, self.stations))

    def train_class(self, place: Location, name: str | None) -> InputIssues:
        if name is not None and name not in self.parts.classes:
            yield InputIssue(place, unknown_name_message("class", name, self.parts.classes))

    def chain(self, place: Location, names: Sequence[str]) -> InputIssues:
        for index, name in enumerate(names):
            yield from self.station((*place, index), name)
        yield from _repeated(place, names, "station")
        for index, (origin, target) in enumerate(pairwise(names), 1):
            known = origin != target and origin in self.stations and target in self.stations
            if known and (origin, target) not in self.links:
                cure = "List the stations between them too, or add the segment."
                yield InputIssue((*place, index), f"no segment joins {origin!r} and {target!r}. {cure}")

    def network(self) -> InputIssues:
        yield from _repeated(("stations",), [station.id for station in self.parts.stations], "station")
        for index, station in enumerate(self.parts.stations):
            if isinstance(station, Station) and isinstance(station.tracks, tuple):
                yield from _repeated(("stations", index, "tracks"), [track.id for track in station.tracks], "track")
        for index, segment in enumerate(self.parts.segments):
            yield from self.segment(("segments", index), segment)
        yield from _repeated(("sections",), [section.id for section in self.parts.sections], "section")
        for index, section in enumerate(self.parts.sections):
            yield from self.chain(("sections", index, "stations"), section.stations)

    def segment(self, place: Location, segment: Segment | PartialItem) -> InputIssues:
        ends = (segment.from_, segment.to) if isinstance(segment, Segment) else segment.stations
        for field, name in zip(("from", "to"), ends, strict=False):
            yield from self.station((*place, field), name)
        if len(ends) == 2 and ends[0] == ends[1]:
            yield InputIssue(place, "it starts and ends at one station. Give it two different ends.")
        elif ends and ends in self.links:
            yield InputIssue(place, "another segment joins these stations. For double track, keep one with tracks: 2.")
        else:
            self.links[ends], self.links[ends[::-1]] = (segment, "forward"), (segment, "backward")
        # Times for a class that this scenario does not use are no mistake, unless the name looks like a slip.
        timed = segment.run if isinstance(segment, Segment) else {}
        for name in timed:
            if name not in self.parts.classes and nearest_name(name, self.parts.classes) not in (None, *timed):
                yield from self.train_class((*place, "run", name), name)

    def train(self, place: Location, train: Train | PartialItem) -> InputIssues:
        yield from self.train_class((*place, "class"), train.class_)
        yield from self.chain((*place, "route"), train.route if isinstance(train, Train) else train.stations)
        if isinstance(train, PartialItem):
            return
        for field in ("stops", "windows", "pinned"):
            for name in getattr(train, field):
                yield from _on_route((*place, field, name), name, train)
        for field in ("replaces", "variant_of"):
            other = getattr(train, field)
            if other == train.id:
                yield InputIssue((*place, field), "a train cannot name itself here. Name the other train.")
            elif other is not None and other not in self.trains:
                yield InputIssue((*place, field), unknown_name_message("train", other, self.trains))
        yield from _stops_and_windows(place, train)
        yield from _fixed_times(place, train) if train.fixed is not None else self.request(place, train)
        yield from self.pins(place, train)
        yield from self.connections(place, train)
        yield from self.calendar(place, train)
        first, last = self.parts.period or (date.min, date.max)
        for index, day in enumerate(train.dates or ()):
            if not first <= day <= last:
                message = f"{day} is outside the period, {first} to {last}. Remove the date or extend the period."
                yield InputIssue((*place, "dates", index), message)

    def request(self, place: Location, train: Train) -> InputIssues:
        if (anchor := train.anchor) is None:
            yield InputIssue(place, "it has no times. Give it an anchor, or fixed times.")
        else:
            yield from _on_route((*place, "anchor", "station"), anchor.station, train)
            yield from _in_order((*place, "anchor"), anchor.earliest, anchor.latest, ("earliest", "latest"))
            if anchor.latest - anchor.earliest > limits.DURATION:
                message = f"earliest and latest are over {duration(limits.DURATION)} apart. Bring them closer."
                yield InputIssue((*place, "anchor"), message)
        if train.run is not None:
            if len(train.run) != len(train.route) - 1:
                counts = f"{len(train.run)} running times for {len(train.route) - 1} segments"
                yield InputIssue((*place, "run"), f"there are {counts}. Give one for each segment of the route.")
            return
        for ends in () if train.consist else pairwise(train.route):
            segment, way = self.links.get(ends, _NO_LINK)
            if isinstance(segment, Segment) and train.class_ in self.parts.classes:
                times = segment.run.get(train.class_)
                if not (times and times.for_direction(way)) and (train.class_, *ends) not in self.untimed:
                    self.untimed.add((train.class_, *ends))
                    cause = f"class {train.class_!r} has no {way} running time on segment {segment.label}"
                    if why := segment.computed and segment.computed.impassable.get(train.class_, {}).get(way):
                        cause += f", since it {why}"
                    yield InputIssue(
                        place, f"{cause}. Add it to the segment's run, or give the train a run of its own."
                    )
                stuck = segment.computed and way in segment.computed.no_start.get(train.class_, ())
                if stuck and train.must_stand(train.route.index(ends[0])):
                    cause = f"class {train.class_!r} could not start again from {ends[0]}"
                    yield InputIssue(place, f"{cause}. Give the train less load, or no stop there.")

    def connections(self, place: Location, train: Train) -> InputIssues:
        for index, terms in enumerate(train.connections):
            here, feeder = (*place, "connections", index), self.trains.get(terms.from_)
            if terms.from_ == train.id:
                yield InputIssue((*here, "from"), "a train cannot wait for itself. Name the other train.")
            elif feeder is None:
                yield InputIssue((*here, "from"), unknown_name_message("train", terms.from_, self.trains))
            elif isinstance(feeder, Train) and terms.station not in feeder.route[1:]:
                yield InputIssue((*here, "station"), f"train {feeder.id} does not arrive here. Name a station of both.")
            if terms.station not in train.route[:-1]:
                yield InputIssue((*here, "station"), f"train {train.id} does not leave here. Name a station of both.")
            if terms.min > terms.max:
                yield InputIssue(here, f"min ({duration(terms.min)}) is more than max. Put them in order.")
            elif self.parts.daily and terms.max - terms.min >= DAY - 1:
                yield InputIssue((*here, "max"), "the limits are a day apart, so any times would do. Narrow them.")

    def pins(self, place: Location, train: Train) -> InputIssues:
        for index, name in enumerate(train.route if train.pinned else ()):
            pin, station = train.pin_at(index), self.stations.get(name)
            if pin.track and isinstance(station, Station) and pin.track not in station.track_by_id:
                yield InputIssue(
                    (*place, "pinned", name, "track"), unknown_name_message("track", pin.track, station.track_by_id)
                )
            segment, way = self.links.get(train.route[index : index + 2], _NO_LINK)
            if pin.line and index == len(train.route) - 1:
                yield InputIssue(
                    (*place, "pinned", name, "line"), "the route ends here, with no line onward. Remove it."
                )
            elif pin.line and isinstance(segment, Segment) and pin.line not in segment.lines(way):
                cause = f"line {pin.line} of {segment.label} is not open to {way} trains"
                yield InputIssue((*place, "pinned", name, "line"), f"{cause}. Pin line {segment.usual_line(way)}.")

    def closure(self, place: Location, closure: Closure) -> InputIssues:
        yield from self.chain((*place, "segment"), closure.segment)
        segment, _ = self.links.get(closure.segment, _NO_LINK)
        if isinstance(segment, Segment) and (closure.line or 1) > segment.tracks:
            yield InputIssue((*place, "line"), f"segment {segment.label} has one line. Leave the line out.")
        yield from _in_order(place, closure.from_, closure.to, ("from", "to"))
        if closure.from_ == closure.to:
            yield InputIssue(place, "it ends as it starts. Give it a length, or remove it.")
        yield from self.calendar(place, closure)

    def calendar(self, place: Location, thing: OperatingDays) -> InputIssues:
        if not self.parts.daily and (thing.days or thing.dates is not None or thing.except_dates):
            yield InputIssue(place, "with repeats_daily false there are no calendars. Remove its days and dates.")
        elif thing.days and thing.dates is not None:
            yield InputIssue(place, "it has both days and dates. Keep one of the two.")
        elif thing.dates == ():
            yield InputIssue((*place, "dates"), "the list is empty. Give a date, or leave it out to mean every day.")

    def date_span(self) -> InputIssues:
        period = self.parts.period
        if period and period[0] > period[1]:
            yield InputIssue(("period",), f"it starts on {period[0]}, after its end on {period[1]}. Swap the two.")
        things = [thing for thing in (*self.parts.trains, *self.parts.closures) if isinstance(thing, OperatingDays)]
        named = [*(period or ()), *(day for thing in things for day in thing.named_dates)]
        if named and (max(named) - min(named)).days > limits.CALENDAR_DAYS:
            span = f"the dates run from {min(named)} to {max(named)}, past the limit of {limits.CALENDAR_DAYS} days"
            yield InputIssue(("period",), f"{span}. Check the years; a timetable with no end needs no period.")


def _on_route(place: Location, name: str, train: Train) -> InputIssues:
    if name not in train.route:
        yield InputIssue(place, "on this train's route " + unknown_name_message("station", name, train.route))


def _stops_and_windows(place: Location, train: Train) -> InputIssues:
    for name, stop in train.stops.items():
        if stop.max is not None and stop.min > stop.max:
            message = f"min ({duration(stop.min)}) is more than max ({duration(stop.max)}). Put them in order."
            yield InputIssue((*place, "stops", name), message)
        if stop.yard and name in train.route[1:-1]:
            yield InputIssue((*place, "stops", name, "yard"), "only an end of the route can be in a yard. Remove it.")
    for name, windows in train.windows.items():
        for event, (first, last) in (("arrival", windows.arrival), ("departure", windows.departure)):
            yield from _in_order((*place, "windows", name, event), first, last, ("earliest", "latest"))


def _fixed_times(place: Location, train: Train) -> InputIssues:
    fixed = train.fixed or ()
    if train.anchor is not None:
        yield InputIssue(place, "it has both an anchor and fixed times. Keep one of the two.")
    if len(fixed) != len(train.route):
        counts = f"{len(fixed)} pairs of times for {len(train.route)} stations"
        yield InputIssue((*place, "fixed"), f"there are {counts}. Give [arrival, departure] for each station.")
    for index, (arrival, departure) in enumerate(fixed):
        yield from _in_order((*place, "fixed", index), arrival, departure, ("the arrival", "the departure"))
        if index:
            names = "the departure before", "this arrival"
            yield from _in_order((*place, "fixed", index), fixed[index - 1][1], arrival, names)
