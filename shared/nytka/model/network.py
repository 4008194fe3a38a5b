"""The railway: stations, the segments between them, sections and closures."""

import re
from functools import cached_property
from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from nytka.errors import quoted
from nytka.model.computed import ComputedSegment, ComputedStation, LockTime
from nytka.model.permanent_way import Layout, ProfilePart, Restriction, Signal
from nytka.model.validation import limits
from nytka.model.values import (
    SKIP_NULLS,
    Amount,
    Direction,
    Event,
    Factor,
    Id,
    Interval,
    Kilometre,
    Line,
    Name,
    OperatingDays,
    RunTime,
    Time,
    Value,
    Whole,
    keyword,
)


class Track(Value):
    """A station track."""

    id: Id
    length_m: Amount | None = None
    """The longest train that may dwell here; any, if absent."""
    platform: bool = True
    direction: Annotated[Direction, BeforeValidator(keyword)] | None = None
    """The only way in which it may be used; both, if absent."""
    main: bool | None = None
    """A through line, preferred for trains that do not stand. By default the first track is."""

    def takes(self, way: Direction, platform: bool, dwelling_length_m: float) -> bool:
        return (
            self.direction in (None, way)
            and (self.platform or not platform)
            and (self.length_m is None or dwelling_length_m <= self.length_m)
        )


TRACK_FORMS = ("<count>", "<list>")
Tracks = Annotated[
    Annotated[Whole, Field(ge=1, le=limits.TRACKS), Tag(TRACK_FORMS[0])]
    | Annotated[tuple[Track, ...], Field(min_length=1, max_length=limits.TRACKS), Tag(TRACK_FORMS[1])],
    Discriminator(lambda value: TRACK_FORMS[isinstance(value, list | tuple)]),
]


def _location_code(value: object) -> str:
    if not re.fullmatch(r"[A-Z]{2}\d{1,5}", code := str(value).upper().replace(" ", ""), re.ASCII) or not int(code[2:]):
        raise ValueError(
            f"{quoted(value)} is not a location code. Write two letters and up to five digits, as in RO12345."
        )
    return code


class Station(Value):
    """A station, halt or block post."""

    id: Id
    name: Name | None = None
    km: Kilometre | None = None
    tracks: Tracks | None = None
    """A count or a list; absent where it holds any number of trains."""
    crossing: Interval = 0
    """From a train's arrival off a line to the departure of an opposing one onto it."""
    non_simultaneous_arrival: Interval = 0
    """Between arrivals from different neighbours."""
    track_reuse: Interval | None = None
    """From a departure to the next arrival on that track; one `resolution`, if absent."""
    stop_cost_factor: Factor = 1
    """Scales the cost of an unplanned stop here."""
    yard: bool = False
    """It has a yard, in which a carrier's train may start or end without taking a station track."""
    lat: Annotated[Kilometre, Field(ge=-90, le=90)] | None = None
    """In degrees north, for GTFS."""
    lon: Annotated[Kilometre, Field(ge=-180, le=180)] | None = None
    location_code: Annotated[str, BeforeValidator(_location_code)] | None = None
    """For TAF TSI: the country and the primary code, as in "RO12345"."""
    layout: Layout | None = None
    computed: ComputedStation | None = None

    def hold(self, neighbour: str, class_: str, event: Event) -> LockTime | None:
        """None where no throat is described."""
        holds = self.computed.holds.get(neighbour, {}).get(class_) if self.computed and self.layout else None
        return holds[event == "departure"] if holds else None

    @property
    def label(self) -> str:
        return self.name or self.id

    @cached_property
    def track_by_id(self) -> dict[str, Track]:
        """Empty where the station holds any number of trains."""
        if isinstance(self.tracks, int):
            return {str(number): Track(id=str(number)) for number in range(1, self.tracks + 1)}
        return {track.id: track for track in self.tracks or ()}

    @cached_property
    def main_tracks(self) -> list[str]:
        marked = [track.id for track in self.track_by_id.values() if track.main]
        return marked or [track.id for track in self.track_by_id.values() if track.main is None][:1]


class RunTimes(Value):
    """One class's [pure running time, start supplement, stop supplement], each way."""

    forward: RunTime | None = None
    backward: RunTime | None = None

    def for_direction(self, way: Direction) -> RunTime | None:
        return self.forward if way == "forward" else self.backward


class Segment(Value):
    """The open line between two neighbouring stations."""

    from_: Id = Field(alias="from")
    to: Id
    tracks: Line
    """1 or 2 lines. On two, forward takes line 1 and backward line 2."""
    reversible: bool = False
    """On two lines, either way may take the other's."""
    block: Annotated[Literal["automatic", "semi-automatic"], BeforeValidator(keyword)]
    headway: Interval
    """Between following trains: at both ends under automatic block, else from arrival to the next departure.
    A file may leave it out, to have it worked out from the signals."""
    run: Annotated[dict[Id, RunTimes], SKIP_NULLS] = Field(default_factory=dict)
    """Running times by class."""
    electrified: bool = True
    profile: tuple[ProfilePart, ...] = Field(default=(), max_length=limits.PROFILE)
    restrictions: tuple[Restriction, ...] = Field(default=(), max_length=limits.TRACKS)
    signals: tuple[Signal, ...] = Field(default=(), max_length=limits.TRACKS)
    computed: ComputedSegment | None = None

    def headway_between(self, first: str, second: str, way: Direction) -> int:
        """For trains of these two classes, in this order."""
        table = self.computed.headways.get(way, {}) if self.computed else {}
        return max(self.headway, table.get(first, {}).get(second, 0))

    @property
    def longest_headway(self) -> int:
        tables = self.computed.headways.values() if self.computed else ()
        return max([self.headway, *(seconds for table in tables for row in table.values() for seconds in row.values())])

    @property
    def label(self) -> str:
        return f"{self.from_}-{self.to}"

    def usual_line(self, way: Direction) -> int:
        return 1 if way == "forward" else self.tracks

    def lines(self, way: Direction) -> tuple[int, ...]:
        """The lines that a train may take, its usual one first."""
        usual = self.usual_line(way)
        return (usual, 3 - usual) if self.reversible and self.tracks == 2 else (usual,)


class Section(Value):
    """A run of segments between two technical stations."""

    id: Id
    name: Name | None = None
    stations: tuple[Id, ...] = Field(min_length=2, max_length=limits.ROUTE)


class Closure(OperatingDays):
    """A time when a segment is shut for works."""

    segment: tuple[Id, Id]
    from_: Time = Field(alias="from")
    to: Time
    line: Line | None = None
    """The one line that is shut; all, if absent."""
