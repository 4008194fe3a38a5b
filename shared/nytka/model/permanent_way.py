"""What running times and intervals are worked out from: profiles, signals and stations' throats."""

from collections import defaultdict
from typing import Annotated

from pydantic import BeforeValidator, Field

from nytka.model.measures import Gradient, Limit, Metres, Radius
from nytka.model.validation import limits
from nytka.model.values import Direction, Event, Id, Interval, Value, keyword


class TrackRange(Value):
    """Metres count from the axis of the segment's `from` station."""

    from_m: Metres
    to_m: Metres
    speed_kmh: Limit


class ProfilePart(TrackRange):
    """A length of one gradient and one line speed."""

    gradient: Gradient = 0
    """Uphill, going forward, is positive."""
    radius_m: Radius | None = None


class Restriction(TrackRange):
    """A lower speed than the line's."""

    direction: Annotated[Direction, BeforeValidator(keyword)] | None = None


class Signal(Value):
    """A block signal between the two stations."""

    at_m: Metres
    direction: Annotated[Direction, BeforeValidator(keyword)] | None = None


class Signalling(Value):
    """The parts of a blocking time that do not depend on the train. The defaults are illustrative."""

    route_setting: Interval = 18
    sighting: Interval = 12
    release: Interval = 6
    line_clear: Interval = 24
    """For two stations to agree on a train, under semi-automatic block."""
    approach_m: Metres = 1200
    """From a distant signal to its main one."""
    overlap_m: Metres = 50


class Throat(Value):
    """A station's end towards one neighbour. Metres count from the station's axis."""

    neighbour: Id
    entry_m: Metres
    """To the entry signal."""
    inner_m: Metres = 0
    """To the innermost switch."""
    speed_kmh: Limit = 40


class StationRoute(Value):
    """The way between a neighbour's line and a track."""

    neighbour: Id
    track: Id
    switches: tuple[Id, ...] = Field(default=(), max_length=100)
    """All that it locks. For an arrival, those beyond the track too that an overrun would reach."""
    event: Annotated[Event, BeforeValidator(keyword)] | None = None
    """It is only for arriving, or only for leaving."""


class Layout(Value):
    """A station's throats. A route that is not listed locks all the switches of its throat."""

    throats: tuple[Throat, ...] = Field(max_length=20)
    routes: tuple[StationRoute, ...] = Field(default=(), max_length=8 * limits.TRACKS)


Movement = tuple[str, Event, str | None]
"""The neighbour, in or out, and the track; None is the yard."""


def locks_of(layout: Layout, tracks: list[str], single: set[str]) -> dict[Movement, tuple[str, ...]]:
    """The switches that each movement locks. A single line's end counts as one more.

    One is left out if every movement that locks it also locks some other.
    """
    users: dict[str, set[Movement]] = defaultdict(set)
    events: tuple[Event, Event] = ("arrival", "departure")
    moves: list[Movement] = [
        (own.neighbour, event, track) for own in layout.throats for event in events for track in (None, *tracks)
    ]
    for neighbour, event, track in moves:
        near = [own for own in layout.routes if own.neighbour == neighbour]
        given = [own for own in near if own.track == track and own.event in (None, event)]
        ends = [f"the line to {neighbour}"] * (neighbour in single or not near)
        for name in [*(f"switch {switch}" for route in given or near for switch in route.switches), *ends]:
            users[name].add((neighbour, event, track))
    kept: list[str] = []
    for name in sorted(users, key=lambda own: -len(users[own])):
        kept += [name] * all(not users[name] <= users[other] for other in kept)
    return {move: tuple(name for name in kept if move in users[name]) for move in moves}
