"""A scenario: a railway and the trains that are wanted on it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, model_validator

from nytka.errors import MOST_ISSUES, InputError, quoted
from nytka.model.calendar import Calendar
from nytka.model.network import Closure, Section, Segment, Station, Track
from nytka.model.permanent_way import Movement, Signalling, locks_of
from nytka.model.rolling_stock import BUNDLED, Consist, Locomotive
from nytka.model.trains import Train, TrainClass
from nytka.model.validation import limits
from nytka.model.validation.consistency import Parts, TrainValidator, inconsistencies
from nytka.model.validation.rounding import round_to_resolution
from nytka.model.values import Date, Direction, Factor, Id, Name, Resolution, RunTime, Value


def _known_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ValueError, OSError, KeyError):
        raise ValueError(f'{quoted(name)} is not a time zone. Write it as in "Europe/Kyiv".') from None
    return name


class Scenario(Value):
    """A railway and the trains that are wanted on it. Its parts always agree with each other."""

    format: Literal["nytka-scenario/1"] = "nytka-scenario/1"
    name: Name | None = None
    description: str | None = Field(default=None, max_length=10_000)
    """Where the data comes from, and anything else that a reader should know."""
    resolution: Resolution = 60
    """Every planned time is a multiple of it."""
    repeats_daily: bool = True
    """False is one open time axis, with no calendars."""
    period: tuple[Date, Date] | None = None
    """The first and last dates on which the timetable holds."""
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = None
    """Of its clock times, such as "Europe/Kyiv". Planning takes no notice of it."""
    notes: tuple[Annotated[str, Field(max_length=2000)], ...] = Field(default=(), max_length=limits.SEGMENTS)
    """For the planner, such as what an import had to guess."""
    stations: tuple[Station, ...] = Field(max_length=limits.STATIONS)
    segments: tuple[Segment, ...] = Field(max_length=limits.SEGMENTS)
    sections: tuple[Section, ...] = Field(default=(), max_length=limits.SECTIONS)
    classes: dict[Id, TrainClass] = Field(max_length=limits.CLASSES)
    trains: tuple[Train, ...] = Field(max_length=limits.TRAINS)
    closures: tuple[Closure, ...] = Field(default=(), max_length=limits.CLOSURES)
    locomotives: dict[Id, Locomotive] = Field(default_factory=dict, max_length=limits.CLASSES)
    running_margin_pct: Annotated[Factor, Field(le=100)] = 5
    """Added to each pure running time that is worked out."""
    signalling: Signalling = Signalling()

    def _parts(self) -> Parts:
        return Parts(
            daily=self.repeats_daily,
            period=self.period,
            stations=self.stations,
            segments=self.segments,
            sections=self.sections,
            classes=list(self.classes),
            trains=self.trains,
            closures=self.closures,
        )

    @model_validator(mode="after")
    def _settle(self) -> Self:
        if mistakes := list(islice(inconsistencies(self._parts()), MOST_ISSUES + 1)):
            raise InputError(mistakes)
        segments, trains = round_to_resolution(self.segments, self.trains, self.resolution)
        self.__dict__.update(segments=segments, trains=trains)
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy with some fields changed. It is validated, and inherits none of the cached look-ups."""
        source = super().model_copy(deep=deep)
        return self.model_validate({name: getattr(source, name) for name in self.model_fields_set} | dict(update or {}))

    def with_trains(self, trains: Iterable[Train], calendar: Calendar | None = None) -> Self:
        """This network with other trains, at once: they must already be known to fit it."""
        scenario = super().model_copy(update={"trains": tuple(trains)})
        for stale in ("train", "calendar"):
            scenario.__dict__.pop(stale, None)
        scenario.__dict__.update({"calendar": calendar} if calendar else {})
        return scenario

    @cached_property
    def audit(self) -> TrainValidator:
        return TrainValidator(self._parts())

    @cached_property
    def station(self) -> dict[str, Station]:
        return {station.id: station for station in self.stations}

    @cached_property
    def train(self) -> dict[str, Train]:
        return {train.id: train for train in self.trains}

    @cached_property
    def link(self) -> dict[tuple[str, str], tuple[Segment, Direction]]:
        """The segment from one station to its neighbour, and the way along it."""
        links: dict[tuple[str, str], tuple[Segment, Direction]] = {}
        for segment in self.segments:
            links[segment.from_, segment.to] = segment, "forward"
            links[segment.to, segment.from_] = segment, "backward"
        return links

    @cached_property
    def closed(self) -> dict[tuple[str, str], list[Closure]]:
        """The closures between two stations, in either order."""
        closed: dict[tuple[str, str], list[Closure]] = {}
        for closure in self.closures:
            for ends in (closure.segment, closure.segment[::-1]):
                closed.setdefault(ends, []).append(closure)
        return closed

    @cached_property
    def calendar(self) -> Calendar:
        return Calendar(self.period, (*self.trains, *self.closures))

    @cached_property
    def stock(self) -> dict[str, Locomotive]:
        return BUNDLED | self.locomotives

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        neighbours = defaultdict(list)
        for origin, target in self.link:
            neighbours[origin].append(target)
        return neighbours

    @cached_property
    def locks(self) -> dict[str, dict[Movement, tuple[str, ...]]]:
        """For each station, what each movement through its throats locks."""
        locks: dict[str, dict[Movement, tuple[str, ...]]] = defaultdict(dict)
        for station in (own for own in self.stations if own.layout):
            single = {name for name in self.neighbours[station.id] if self.link[station.id, name][0].tracks == 1}
            locks[station.id] = locks_of(station.layout, list(station.track_by_id), single) if station.layout else {}
        return locks

    def length_m(self, segment: Segment) -> float | None:
        here, there = self.station[segment.from_].km, self.station[segment.to].km
        if segment.profile or here is None or there is None:
            return segment.profile[-1].to_m if segment.profile else None
        return round(1000 * abs(there - here), 3)

    def consist_of(self, train: Train) -> Consist | None:
        return train.consist or self.classes[train.class_].consist

    def can_start(self, train: Train, index: int) -> bool:
        """From a standstill at this call."""
        if train.computed or index == len(train.route) - 1:
            return not (train.computed and train.route[index] in train.computed.no_start)
        segment, way = self.onward(train, index)
        return not (segment.computed and way in segment.computed.no_start.get(train.class_, ()))

    def onward(self, train: Train, index: int) -> tuple[Segment, Direction]:
        return self.link[train.route[index], train.route[index + 1]]

    def way_at(self, train: Train, index: int) -> Direction:
        """The way of the segment by which a train arrives or, at its origin, leaves."""
        return self.onward(train, max(index - 1, 0))[1]

    def run_times(self, train: Train, index: int) -> RunTime:
        """For the segment after the call at `index`, of a train that is not fixed."""
        if train.run is not None:
            return train.run[index]
        segment, way = self.onward(train, index)
        times = segment.run[train.class_].for_direction(way)
        assert times is not None
        return times

    def least_times(self, train: Train) -> list[int]:
        """Of each arrival and departure in turn, from the first, for a train that is not fixed and loses no time."""
        times = [0, train.stop_at(0).min]
        for index in range(1, len(train.route)):
            pure, start, stop = self.run_times(train, index - 1)
            arrival = times[-1] + pure + start * train.must_stand(index - 1) + stop * train.must_stand(index)
            times += [arrival, arrival + train.stop_at(index).min]
        return times

    def max_wait(self, train: Train) -> int:
        return self.classes[train.class_].max_wait if train.max_wait is None else train.max_wait

    def track_reuse(self, station: Station) -> int:
        return self.resolution if station.track_reuse is None else station.track_reuse

    def takes_track(self, train: Train, index: int) -> bool:
        return self.station[train.route[index]].tracks is not None and not train.stop_at(index).yard

    def fitting_tracks(self, train: Train, index: int, dwells: bool) -> list[Track]:
        way, platform = self.way_at(train, index), train.stop_at(index).platform
        length = (train.length_m or 0) if dwells else 0
        tracks = self.station[train.route[index]].track_by_id.values()
        return [track for track in tracks if track.takes(way, platform, length)]

    def segment_name(self, origin: str, target: str) -> str:
        return f"{self.station[origin].label} – {self.station[target].label}"
