"""The parts of a feed's trips that are on the line, with their passing times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import pairwise

from nytka.formats.gtfs.feed import Trip
from nytka.formats.gtfs.line import StopGraph
from nytka.model.interpolation import Times, passing_times

_MOST_WINDING = 1.45
_FASTEST_KMH = 300


@dataclass
class TripPart:
    trip: Trip
    dates: list[date]
    route: list[str]
    lengths: list[float]
    known: list[Times | None]
    """From the feed, or since settled. The others are estimates."""
    stops: set[str]
    step: int
    times: list[Times] = field(default_factory=list)
    other_line: set[int] = field(default_factory=set)
    """The positions after which it takes the opposite line."""

    def __post_init__(self) -> None:
        self.times = passing_times(self.known, self.lengths, self.step)

    def part(self, first: int, last: int) -> "TripPart":
        known = [self.times[index] if index in (first, last) else self.known[index] for index in range(first, last + 1)]
        return TripPart(
            self.trip, self.dates, self.route[first : last + 1], self.lengths[first:last], known, self.stops, self.step
        )


class TripRouter:
    def __init__(self, railway: StopGraph, line: Sequence[str]) -> None:
        self._map, self._line = railway, list(line)
        self._position = {name: index for index, name in enumerate(line)}
        self._between = cache(self._way_between)

    def _way_between(self, origin: str, target: str) -> list[str]:
        """Two stops that follow each other in a trip, with the stations between if it uses the line there."""
        position, km = self._position, self._map.feed.km
        if origin in position and target in position:
            first, last = sorted((position[origin], position[target]))
            return self._line[first : last + 1][:: 1 if position[origin] == first else -1]
        most = _MOST_WINDING * km(origin, target)
        if sum(km(origin, name) + km(name, target) <= most for name in self._line) < 2:
            return [origin, target]
        way = self._map.finest_way(origin, target, most) or [origin, target]
        on_line = [index for index, name in enumerate(way) if name in position]
        if len(on_line) < 2:
            return [origin, target]
        return [*way[: on_line[0]], *self._way_between(way[on_line[0]], way[on_line[-1]]), *way[on_line[-1] + 1 :]]

    def touches(self, trip: Trip) -> bool:
        return any(
            ends[0] in self._position and ends[1] in self._position for ends in pairwise(self._whole_way(trip)[0])
        )

    def _whole_way(self, trip: Trip) -> tuple[list[str], list[Times | None]]:
        route, known = trip.stations[:1], trip.times[:1]
        for (origin, target), (leaves, arrives) in zip(pairwise(trip.stations), pairwise(trip.times), strict=True):
            way = self._between(origin, target)
            hours = (arrives[0] - leaves[1] + 60) / 3600 if leaves and arrives else 1e9
            if len(way) > 2 and sum(self._map.feed.km(*ends) for ends in pairwise(way)) > _FASTEST_KMH * hours:
                way = [origin, target]  # It must have a shorter way of its own.
            route, known = [*route, *way[1:]], [*known, *[None] * (len(way) - 2), arrives]
        return route, known

    def runs(self, trip: Trip, dates: list[date], step: int) -> Iterator[TripPart]:
        """One for each time that it goes along the line without leaving it or turning back."""
        route, known = self._whole_way(trip)
        lengths = [self._map.feed.km(*ends) for ends in pairwise(route)]
        whole = TripPart(trip, dates, route, lengths, known, set(trip.stations) - trip.passes, step)
        ways = [self._position.get(target, -9) - self._position.get(origin, -99) for origin, target in pairwise(route)]
        first = 0
        for index, way in enumerate(ways):
            if ways[index + 1 : index + 2] != [way]:
                if abs(way) == 1:
                    yield whole.part(first, index + 1)
                first = index + 1
