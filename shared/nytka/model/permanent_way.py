"""The track and signalling from which running times and intervals are computed."""

from collections import defaultdict
from typing import Annotated, get_args

from pydantic import BeforeValidator, Field

from nytka.messages import message
from nytka.model.measures import Gradient, Limit, Metres, Radius
from nytka.model.validation import limits
from nytka.model.values import Direction, Event, Id, Interval, Value, keyword


class TrackRange(Value):
    """A part of a segment, with a speed limit. Its metres count from the centre of the segment's `from` station."""

    from_m: Metres
    to_m: Metres
    speed_kmh: Limit


class ProfilePart(TrackRange):
    """A part of a segment with one gradient and one line speed. Metres count from the segment's `from` station."""

    gradient: Gradient = 0
    """The gradient in ‰. It is positive where forward trains climb."""
    radius_m: Radius | None = None
    """The radius of the curve. If it is absent, the track is straight."""


class Restriction(TrackRange):
    """A speed limit below the line speed. Metres count from the segment's `from` station."""

    direction: Annotated[Direction, BeforeValidator(keyword)] | None = None
    """The only direction in which it applies. If it is absent, it applies in both."""


class Signal(Value):
    """A block signal between the two stations."""

    at_m: Metres
    """The distance from the segment's `from` station."""
    direction: Annotated[Direction, BeforeValidator(keyword)] | None = None
    """The only direction for which it stands. If it is absent, there is one for each."""


class Signalling(Value):
    """The parts of a blocking time that do not depend on the train. The defaults are illustrative.

    A blocking time is how long a piece of track is reserved for one train.
    """

    route_setting: Interval = 18
    """The time to set a route and clear its signal."""
    sighting: Interval = 12
    """The time for a driver to see a signal and react to it."""
    release: Interval = 6
    """The time to release a route after the train has cleared it."""
    line_clear: Interval = 24
    """The time for two stations to agree on sending a train, under semi-automatic block."""
    approach_m: Metres = 1200
    """The distance from a distant signal to its main signal."""
    overlap_m: Metres = 50
    """The safety distance beyond a signal, which must be clear too."""


class Throat(Value):
    """The switches at one end of a station, towards one neighbour. Metres count from the station's centre."""

    neighbour: Id
    entry_m: Metres
    """The distance to the entry signal."""
    inner_m: Metres = 0
    """The distance to the innermost switch."""
    speed_kmh: Limit = 40
    """The speed limit over the switches."""


class StationRoute(Value):
    """The route through a throat, between the line to a neighbour and a station track."""

    neighbour: Id
    track: Id
    switches: tuple[Id, ...] = Field(default=(), max_length=100)
    """The switches that it locks. For an arrival, include those beyond the track that an overrun would reach."""
    event: Annotated[Event, BeforeValidator(keyword)] | None = None
    """The only event for which the route is used. If it is absent, it serves arrivals and departures."""


class Layout(Value):
    """A station's throats. A route that is not listed locks all the switches of its throat."""

    throats: tuple[Throat, ...] = Field(max_length=20)
    routes: tuple[StationRoute, ...] = Field(default=(), max_length=8 * limits.TRACKS)


Movement = tuple[str, Event, str | None]
"""A train's passage through a throat: the neighbour, the event, and the station track or None for the yard."""


def locks_of(layout: Layout, tracks: list[str], single_line_neighbours: set[str]) -> dict[Movement, tuple[str, ...]]:
    """Return the names of what each movement through a station's throats locks, such as "switch 3".

    Two movements conflict if they share a lock. A lock is left out if all the movements that take it share another
    one too, since it would add no conflict.

    Args:
        layout: The station's layout.
        tracks: The ids of its tracks.
        single_line_neighbours: The neighbours that it has a single line to. The end of such a line is a lock too.
    """
    movements: list[Movement] = [
        (throat.neighbour, event, track)
        for throat in layout.throats
        for event in get_args(Event)
        for track in (None, *tracks)
    ]
    movements_by_lock = _movements_by_lock(layout, movements, single_line_neighbours)
    needed: list[str] = []
    for lock in sorted(movements_by_lock, key=lambda lock: -len(movements_by_lock[lock])):
        if not any(movements_by_lock[lock] <= movements_by_lock[other] for other in needed):
            needed.append(lock)
    return {movement: tuple(lock for lock in needed if movement in movements_by_lock[lock]) for movement in movements}


def _movements_by_lock(
    layout: Layout, movements: list[Movement], single_line_neighbours: set[str]
) -> dict[str, set[Movement]]:
    """Return the movements that take each lock. A lock's name is a message, since faults quote it."""
    switches = {switch for route in layout.routes for switch in route.switches}
    switch_names = {switch: message("lock.switch", "switch {switch}", switch=switch) for switch in switches}
    movements_by_lock: dict[str, set[Movement]] = defaultdict(set)
    for movement in movements:
        neighbour, event, track = movement
        throat_routes = [route for route in layout.routes if route.neighbour == neighbour]
        matching_routes = [route for route in throat_routes if route.track == track and route.event in (None, event)]
        for route in matching_routes or throat_routes:
            for switch in route.switches:
                movements_by_lock[switch_names[switch]].add(movement)
        if neighbour in single_line_neighbours or not throat_routes:
            movements_by_lock[message("lock.line", "the line to {neighbour}", neighbour=neighbour)].add(movement)
    return movements_by_lock
