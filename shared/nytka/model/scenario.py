"""A scenario: a railway and the trains that are wanted on it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import islice
from typing import Annotated, Any, Literal, Self
from zoneinfo import ZoneInfo

from pydantic import AfterValidator, Field, model_validator

from nytka.errors import MAX_ISSUES, InputError, quoted
from nytka.messages import message
from nytka.model.calendar import Calendar
from nytka.model.network import Closure, Section, Segment, Station, Track
from nytka.model.permanent_way import Movement, Signalling, locks_of
from nytka.model.rolling_stock import BUNDLED, Consist, Locomotive
from nytka.model.trains import Train, TrainClass
from nytka.model.validation import limits
from nytka.model.validation.consistency import ScenarioParts, TrainValidator, inconsistencies
from nytka.model.validation.rounding import round_to_resolution
from nytka.model.values import Date, Direction, Factor, Id, Name, Resolution, RunTime, Value


def _check_time_zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (ValueError, OSError, KeyError):
        raise ValueError(
            message(
                "value.not_a_time_zone", '{value} is not a time zone. Write it as in "Europe/Kyiv".', value=quoted(name)
            )
        ) from None
    return name


class Scenario(Value):
    """A railway and the trains that are wanted on it. Its parts always agree with each other."""

    format: Literal["nytka-scenario/1"] = "nytka-scenario/1"
    name: Name | None = None
    description: str | None = Field(default=None, max_length=10_000)
    """Where the data comes from, and anything else that a reader should know."""
    resolution: Resolution = 60
    """The time step of planning. Every planned time is a multiple of it."""
    repeats_daily: bool = True
    """Whether the timetable repeats every day. If false, all times lie on one axis, and there are no calendars."""
    period: tuple[Date, Date] | None = None
    """The first and last dates on which the timetable holds."""
    time_zone: Annotated[str, AfterValidator(_check_time_zone)] | None = None
    """The time zone of the clock times, such as "Europe/Kyiv". It has no effect on planning."""
    notes: tuple[Annotated[str, Field(max_length=2000)], ...] = Field(default=(), max_length=limits.SEGMENTS)
    """Remarks for the planner, such as what an import had to guess."""
    stations: tuple[Station, ...] = Field(max_length=limits.STATIONS)
    segments: tuple[Segment, ...] = Field(max_length=limits.SEGMENTS)
    sections: tuple[Section, ...] = Field(default=(), max_length=limits.SECTIONS)
    classes: dict[Id, TrainClass] = Field(max_length=limits.CLASSES)
    """The train classes, by name."""
    trains: tuple[Train, ...] = Field(max_length=limits.TRAINS)
    closures: tuple[Closure, ...] = Field(default=(), max_length=limits.CLOSURES)
    locomotives: dict[Id, Locomotive] = Field(default_factory=dict, max_length=limits.CLASSES)
    """The locomotives that consists may name, besides those that come with Nytka."""
    running_margin_pct: Annotated[Factor, Field(le=100)] = 5
    """The percentage that is added to each computed pure running time."""
    signalling: Signalling = Signalling()

    def _parts(self) -> ScenarioParts:
        return ScenarioParts(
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
    def _check_and_round(self) -> Self:
        """Raise InputError if the parts disagree, and otherwise round their times up to the resolution."""
        if issues := list(islice(inconsistencies(self._parts()), MAX_ISSUES + 1)):
            raise InputError(issues)
        segments, trains = round_to_resolution(self.segments, self.trains, self.resolution)
        # The model is frozen, so its fields cannot be assigned in the usual way.
        self.__dict__.update(segments=segments, trains=trains)
        return self

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """Return a validated copy, which inherits none of the cached look-ups.

        Args:
            update: New values for some fields.
            deep: Whether to copy the parts too, as opposed to sharing them.
        """
        source = super().model_copy(deep=deep)
        return self.model_validate({name: getattr(source, name) for name in self.model_fields_set} | dict(update or {}))

    def with_trains(self, trains: Iterable[Train], calendar: Calendar | None = None) -> Self:
        """Return this network with other trains. Nothing is validated, so this is quick.

        Args:
            trains: Trains that are already known to fit the network.
            calendar: A calendar that covers them, to save building a new one.
        """
        scenario = super().model_copy(update={"trains": tuple(trains)})
        for cached in ("train", "calendar"):
            scenario.__dict__.pop(cached, None)
        if calendar:
            scenario.__dict__["calendar"] = calendar
        return scenario

    @cached_property
    def audit(self) -> TrainValidator:
        """A validator that checks further trains against this network."""
        return TrainValidator(self._parts())

    @cached_property
    def station(self) -> dict[str, Station]:
        """The stations by id."""
        return {station.id: station for station in self.stations}

    @cached_property
    def train(self) -> dict[str, Train]:
        """The trains by id."""
        return {train.id: train for train in self.trains}

    @cached_property
    def link(self) -> dict[tuple[str, str], tuple[Segment, Direction]]:
        """The segment from a station to its neighbour and the direction along it, by the two stations' ids."""
        links: dict[tuple[str, str], tuple[Segment, Direction]] = {}
        for segment in self.segments:
            links[segment.from_, segment.to] = segment, "forward"
            links[segment.to, segment.from_] = segment, "backward"
        return links

    @cached_property
    def closed(self) -> dict[tuple[str, str], list[Closure]]:
        """The closures of each segment that has any, by its two stations in either order."""
        closures: dict[tuple[str, str], list[Closure]] = {}
        for closure in self.closures:
            for ends in (closure.segment, closure.segment[::-1]):
                closures.setdefault(ends, []).append(closure)
        return closures

    @cached_property
    def calendar(self) -> Calendar:
        """The calendar that covers the days of all the trains and closures."""
        return Calendar(self.period, (*self.trains, *self.closures))

    @cached_property
    def stock(self) -> dict[str, Locomotive]:
        """The locomotives that a consist may name: the scenario's own, and those that come with Nytka."""
        return BUNDLED | self.locomotives

    @cached_property
    def neighbours(self) -> dict[str, list[str]]:
        """The stations that a segment joins to each station, by id."""
        neighbours = defaultdict(list)
        for origin, target in self.link:
            neighbours[origin].append(target)
        return neighbours

    @cached_property
    def locks(self) -> dict[str, dict[Movement, tuple[str, ...]]]:
        """What each movement through a station's throats locks, by the station's id."""
        locks: dict[str, dict[Movement, tuple[str, ...]]] = defaultdict(dict)
        for station in self.stations:
            if station.layout:
                single_line_neighbours = {
                    neighbour
                    for neighbour in self.neighbours[station.id]
                    if self.segment_between(station.id, neighbour).tracks == 1
                }
                locks[station.id] = locks_of(station.layout, list(station.track_by_id), single_line_neighbours)
        return locks

    def segment_between(self, origin: str, target: str) -> Segment:
        """Return the segment that joins two neighbouring stations, which are given by id in either order."""
        segment, _ = self.link[origin, target]
        return segment

    def segment_name(self, origin: str, target: str) -> str:
        """Return the names of two stations, which are given by id, with a dash between them."""
        return f"{self.station[origin].label} – {self.station[target].label}"

    def distance_km(self, origin: str, target: str) -> float | None:
        """Return the difference between the `km` of two stations, given by id, or None if either has none."""
        origin_km, target_km = self.station[origin].km, self.station[target].km
        return None if origin_km is None or target_km is None else abs(target_km - origin_km)

    def length_m(self, segment: Segment) -> float | None:
        """Return a segment's length by its profile, or else by its stations' `km`, or None if neither tells."""
        if segment.profile:
            return segment.profile[-1].to_m
        distance_km = self.distance_km(segment.from_, segment.to)
        return None if distance_km is None else round(1000 * distance_km, 3)

    def consist_of(self, train: Train) -> Consist | None:
        """Return a train's own consist, or else that of its class."""
        return train.consist or self.classes[train.class_].consist

    def can_start(self, train: Train, index: int) -> bool:
        """Return whether a train could start from a standstill at position `index` in its route."""
        if train.computed:
            return train.route[index] not in train.computed.no_start
        if index == len(train.route) - 1:
            return True
        segment, direction = self.onward(train, index)
        return segment.allows_start(train.class_, direction)

    def onward(self, train: Train, index: int) -> tuple[Segment, Direction]:
        """Return the segment and the direction in which a train leaves position `index` in its route."""
        return self.link[train.route[index], train.route[index + 1]]

    def way_at(self, train: Train, index: int) -> Direction:
        """Return the direction in which a train reaches position `index` in its route, or leaves its origin."""
        _, direction = self.onward(train, max(index - 1, 0))
        return direction

    def run_times(self, train: Train, index: int) -> RunTime:
        """Return the running times of a train that is not fixed, on the segment after position `index` in its route."""
        if train.run is not None:
            return train.run[index]
        segment, direction = self.onward(train, index)
        times = segment.run[train.class_].for_direction(direction)
        assert times is not None
        return times

    def least_times(self, train: Train) -> list[int]:
        """Return each arrival and departure in turn, from 0 for the first, of an unfixed train that loses no time."""
        times = [0, train.stop_at(0).min]
        for index in range(1, len(train.route)):
            pure, start_supplement, stop_supplement = self.run_times(train, index - 1)
            arrival = times[-1] + pure
            if train.must_stand(index - 1):
                arrival += start_supplement
            if train.must_stand(index):
                arrival += stop_supplement
            times += [arrival, arrival + train.stop_at(index).min]
        return times

    def max_wait(self, train: Train) -> int:
        """Return the most time that a train's path may lose: its own limit, or else that of its class."""
        return self.classes[train.class_].max_wait if train.max_wait is None else train.max_wait

    def track_reuse(self, station: Station) -> int:
        """Return the least time from a departure to the next arrival on the same track of a station."""
        return self.resolution if station.track_reuse is None else station.track_reuse

    def takes_track(self, train: Train, index: int) -> bool:
        """Return whether a train needs one of a limited number of tracks at position `index` in its route."""
        return self.station[train.route[index]].tracks is not None and not train.stop_at(index).yard

    def fitting_tracks(self, train: Train, index: int, dwells: bool) -> list[Track]:
        """Return the tracks of a station that suit a train's direction, length and need of a platform.

        Args:
            train: The train.
            index: The station's position in its route.
            dwells: Whether the train stands there. If it only passes, its length does not matter.
        """
        direction, needs_platform = self.way_at(train, index), train.stop_at(index).platform
        length_m = (train.length_m or 0) if dwells else 0
        tracks = self.station[train.route[index]].track_by_id.values()
        return [track for track in tracks if track.takes(direction, needs_platform, length_m)]
