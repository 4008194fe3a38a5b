"""The railway: stations, the segments between them, sections and closures."""

import re
from functools import cached_property
from typing import Annotated, Literal

from pydantic import BeforeValidator, Discriminator, Field, Tag

from nytka.errors import quoted
from nytka.messages import message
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
    """The length of the longest train that may stand here. If it is absent, any train may."""
    platform: bool = True
    """Whether the track has a platform."""
    direction: Annotated[Direction, BeforeValidator(keyword)] | None = None
    """The only direction in which trains may use the track. If it is absent, both are allowed."""
    main: bool | None = None
    """Whether this is a through track, preferred for trains that do not stop. By default the first track is."""

    def takes(self, way: Direction, platform: bool, dwelling_length_m: float) -> bool:
        """Return whether the track suits a train.

        Args:
            way: The train's direction.
            platform: Whether the train needs a platform.
            dwelling_length_m: The train's length if it stands here, and 0 if it passes.
        """
        return (
            self.direction in (None, way)
            and (self.platform or not platform)
            and (self.length_m is None or dwelling_length_m <= self.length_m)
        )


_COUNT, _LIST = TRACK_FORMS = ("<count>", "<list>")
"""The tags of the two ways to give a station's tracks. Pydantic puts them in the location of an error."""
Tracks = Annotated[
    Annotated[Whole, Field(ge=1, le=limits.TRACKS), Tag(_COUNT)]
    | Annotated[tuple[Track, ...], Field(min_length=1, max_length=limits.TRACKS), Tag(_LIST)],
    Discriminator(lambda value: _LIST if isinstance(value, list | tuple) else _COUNT),
]


def _parse_location_code(value: object) -> str:
    """Return a location code in upper case and without spaces. Its number must not be 0."""
    code = str(value).upper().replace(" ", "")
    if not re.fullmatch(r"[A-Z]{2}\d{1,5}", code, re.ASCII) or int(code[2:]) == 0:
        raise ValueError(
            message(
                "value.not_a_location_code",
                "{value} is not a location code. Write two letters and up to five digits, as in RO12345.",
                value=quoted(value),
            )
        )
    return code


class Station(Value):
    """A station, halt or block post."""

    id: Id
    name: Name | None = None
    km: Kilometre | None = None
    """The station's position along the line, in kilometres."""
    tracks: Tracks | None = None
    """The number of tracks, or a list of them. If it is absent, the station holds any number of trains."""
    crossing: Interval = 0
    """The least time from a train's arrival off a line to the departure of an opposing train onto that line."""
    non_simultaneous_arrival: Interval = 0
    """The least time between the arrivals of trains from different neighbours."""
    track_reuse: Interval | None = None
    """The least time from a departure to the next arrival on the same track. By default, one `resolution`."""
    stop_cost_factor: Factor = 1
    """The factor by which the cost of an unplanned stop here is multiplied."""
    yard: bool = False
    """Whether there is a yard, in which a carrier's train may start or end without taking a station track."""
    lat: Annotated[Kilometre, Field(ge=-90, le=90)] | None = None
    """The latitude in degrees north, for GTFS."""
    lon: Annotated[Kilometre, Field(ge=-180, le=180)] | None = None
    """The longitude in degrees east, for GTFS."""
    location_code: Annotated[str, BeforeValidator(_parse_location_code)] | None = None
    """The country and the primary location code for TAF TSI messages, as in "RO12345"."""
    layout: Layout | None = None
    """The throats and the routes through them, from which the station's intervals are computed."""
    computed: ComputedStation | None = None

    def hold(self, neighbour: str, class_: str, event: Event) -> LockTime | None:
        """Return how long before and after an event a train locks its switches, or None if there is no throat.

        Args:
            neighbour: The station that the train comes from or leaves for.
            class_: The train's class.
            event: Whether the train arrives or departs.
        """
        lock_times = self.computed.holds.get(neighbour, {}).get(class_) if self.computed and self.layout else None
        if lock_times is None:
            return None
        on_arrival, on_departure = lock_times
        return on_departure if event == "departure" else on_arrival

    @property
    def label(self) -> str:
        """The name to show: the station's name, or else its id."""
        return self.name or self.id

    @cached_property
    def track_by_id(self) -> dict[str, Track]:
        """The tracks by id, numbered from 1 if only a count was given. It is empty if tracks are unlimited."""
        if isinstance(self.tracks, int):
            return {str(number): Track(id=str(number)) for number in range(1, self.tracks + 1)}
        return {track.id: track for track in self.tracks or ()}

    @cached_property
    def main_tracks(self) -> list[str]:
        """The ids of the through tracks: those marked as main, or else the first that is not marked otherwise."""
        marked = [track.id for track in self.track_by_id.values() if track.main]
        return marked or [track.id for track in self.track_by_id.values() if track.main is None][:1]


class RunTimes(Value):
    """One class's [pure running time, start supplement, stop supplement] on a segment, in each direction."""

    forward: RunTime | None = None
    backward: RunTime | None = None

    def for_direction(self, direction: Direction) -> RunTime | None:
        """Return the times for "forward" or "backward", or None if the class has none in that direction."""
        return self.forward if direction == "forward" else self.backward

    def going(self, way: Direction) -> RunTime | None:
        """Return the times for the direction `way`. This is another name for `for_direction`."""
        return self.for_direction(way)


class Segment(Value):
    """The open line between two neighbouring stations. Its forward direction leads from `from` to `to`."""

    from_: Id = Field(alias="from")
    to: Id
    tracks: Line
    """The number of running lines, 1 or 2. With two, forward trains take line 1 and backward trains line 2."""
    reversible: bool = False
    """Whether trains on double track may also take the line of the opposite direction."""
    block: Annotated[Literal["automatic", "semi-automatic"], BeforeValidator(keyword)]
    """The block system. Under semi-automatic block, each line holds one train at a time."""
    headway: Interval
    """The least time between following trains. Under automatic block it applies at both ends of the segment, and
    otherwise from one train's arrival to the next one's departure. A file may leave it out, to have it computed from
    the signals."""
    run: Annotated[dict[Id, RunTimes], SKIP_NULLS] = Field(default_factory=dict)
    """The running times, by class."""
    electrified: bool = True
    """Whether electric locomotives can run here."""
    profile: tuple[ProfilePart, ...] = Field(default=(), max_length=limits.PROFILE)
    """The gradients, curves and line speeds, in order from the `from` station. Running times are computed from it."""
    restrictions: tuple[Restriction, ...] = Field(default=(), max_length=limits.TRACKS)
    """Speed restrictions. They affect only the running times that are computed."""
    signals: tuple[Signal, ...] = Field(default=(), max_length=limits.TRACKS)
    """The block signals, from which headways are computed."""
    computed: ComputedSegment | None = None

    def headway_between(self, first: str, second: str, way: Direction) -> int:
        """Return the headway between two following trains.

        Args:
            first: The class of the train in front.
            second: The class of the train behind.
            way: The direction of both.
        """
        table = self.computed.headways.get(way, {}) if self.computed else {}
        return max(self.headway, table.get(first, {}).get(second, 0))

    def allows_start(self, class_: str, direction: Direction) -> bool:
        """Return whether a train of a class can take the segment in a direction from a standstill."""
        return self.computed is None or direction not in self.computed.no_start.get(class_, ())

    @property
    def longest_headway(self) -> int:
        """The longest headway for any two classes, in either direction."""
        longest = self.headway
        if self.computed:
            for by_first_class in self.computed.headways.values():
                for by_second_class in by_first_class.values():
                    longest = max([longest, *by_second_class.values()])
        return longest

    @property
    def label(self) -> str:
        """The ids of the two ends, as in "A-B"."""
        return f"{self.from_}-{self.to}"

    def usual_line(self, way: Direction) -> int:
        """Return the line that trains normally take in the direction `way`."""
        return 1 if way == "forward" else self.tracks

    def lines(self, way: Direction) -> tuple[int, ...]:
        """Return the lines that a train may take in the direction `way`, with its usual one first."""
        if self.reversible and self.tracks == 2:
            return (1, 2) if way == "forward" else (2, 1)
        return (self.usual_line(way),)


class Section(Value):
    """A chain of segments between two technical stations, which are those where crews or locomotives change."""

    id: Id
    name: Name | None = None
    stations: tuple[Id, ...] = Field(min_length=2, max_length=limits.ROUTE)
    """Every station of the section, in order."""


class Closure(OperatingDays):
    """A time when a segment is shut for works."""

    segment: tuple[Id, Id]
    """The segment's two stations, in either order."""
    from_: Time = Field(alias="from")
    """When the closure begins."""
    to: Time
    """When it ends. A time on the next day is written as in "26:00"."""
    line: Line | None = None
    """The one line that is shut. If it is absent, all are."""
