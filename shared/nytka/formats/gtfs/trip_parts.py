"""Finding the parts of a feed's trips that are on the imported line, and estimating their passing times."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cache
from itertools import groupby, pairwise

from nytka.formats.gtfs.feed import FeedTrip
from nytka.formats.gtfs.stop_graph import StopGraph
from nytka.model.clock import HOUR
from nytka.model.interpolation import Times, passing_times

_MAX_WINDING = 1.45
"""How much longer than the straight line a train's route between two of its stops is taken to be, at most."""
_FASTEST_KMH = 300
_TIME_ROUNDING_S = 60
"""How much a published running time may fall short, since feeds round to minutes."""


@dataclass
class TripPart:
    """A trip's run over consecutive stations, including those that the feed does not list for it.

    Attributes:
        trip: The whole trip.
        dates: The imported dates on which it runs.
        route: The stations.
        lengths: The kilometres from each station to the next.
        known_times: The times at each station that come from the feed or have been settled since, and else None.
        stops: The stations at which the trip stops for passengers.
        resolution: The seconds to which estimates are rounded.
        times: The known times, with estimates in between.
        on_opposite_line: The positions in the route after which it takes the other direction's line.
    """

    trip: FeedTrip
    dates: list[date]
    route: list[str]
    lengths: list[float]
    known_times: list[Times | None]
    stops: set[str]
    resolution: int
    times: list[Times] = field(init=False)
    on_opposite_line: set[int] = field(default_factory=set)

    def __post_init__(self) -> None:
        self._estimate_times()

    def arrival(self, index: int) -> int:
        return self.times[index][0]

    def departure(self, index: int) -> int:
        return self.times[index][1]

    def settle(self, index: int, time: int) -> None:
        """Fix the passing time at one station, and estimate the others again."""
        self.known_times[index] = time, time
        self._estimate_times()

    def between(self, first: int, last: int) -> "TripPart":
        """Return the part from one position in the route to another. The times at its two ends count as known."""
        known_times = self.known_times[first : last + 1]
        known_times[0], known_times[-1] = self.times[first], self.times[last]
        route, lengths = self.route[first : last + 1], self.lengths[first:last]
        return TripPart(self.trip, self.dates, route, lengths, known_times, self.stops, self.resolution)

    def _estimate_times(self) -> None:
        self.times = passing_times(self.known_times, self.lengths, self.resolution)


class TripRouter:
    """A router that works out where trips use a line, although a feed lists only the stations at which they stop."""

    def __init__(self, graph: StopGraph, line: Sequence[str]) -> None:
        self._graph, self._feed, self._line = graph, graph.feed, list(line)
        self._position = {station: index for index, station in enumerate(line)}
        self._route_between = cache(self._find_route_between)

    def uses_line(self, trip: FeedTrip) -> bool:
        """Return whether a trip goes from one station of the line straight to another."""
        route, _ = self._full_route(trip)
        return any(origin in self._position and target in self._position for origin, target in pairwise(route))

    def parts_on_line(self, trip: FeedTrip, dates: list[date], resolution: int) -> Iterator[TripPart]:
        """Yield a part for each time that a trip goes along the line without leaving it or turning back."""
        route, known_times = self._full_route(trip)
        stops = set(trip.stations) - trip.non_stops
        whole = TripPart(trip, dates, route, self._feed.lengths_km(route), known_times, stops, resolution)
        first = 0
        for step, segments in groupby(pairwise(route), key=self._step_along_line):
            last = first + len(list(segments))
            if step in (1, -1):
                yield whole.between(first, last)
            first = last

    def _step_along_line(self, ends: tuple[str, str]) -> int | None:
        """Return how many stations further along the line the second end is, or None if either is not on it."""
        origin, target = ends
        if origin in self._position and target in self._position:
            return self._position[target] - self._position[origin]
        return None

    def _full_route(self, trip: FeedTrip) -> tuple[list[str], list[Times | None]]:
        """Return a trip's stations with those that it passes on the line, and the times that the feed gives."""
        route, known_times = trip.stations[:1], trip.times[:1]
        for (origin, target), (start, end) in zip(pairwise(trip.stations), pairwise(trip.times), strict=True):
            leg = self._route_between(origin, target)
            if len(leg) > 2 and start and end and self._is_too_long(leg, seconds=end[0] - start[1]):
                leg = [origin, target]  # The train must have a shorter route of its own.
            route += leg[1:]
            known_times += [None] * (len(leg) - 2) + [end]
        return route, known_times

    def _is_too_long(self, route: list[str], seconds: int) -> bool:
        hours = (seconds + _TIME_ROUNDING_S) / HOUR
        return sum(self._feed.lengths_km(route)) > _FASTEST_KMH * hours

    def _find_route_between(self, origin: str, target: str) -> list[str]:
        """Return two consecutive stops of a trip, with the stations between them if it uses the line there."""
        position, distance = self._position, self._feed.distance_km
        if origin in position and target in position:
            first, last = position[origin], position[target]
            return self._line[first : last + 1] if first <= last else self._line[last : first + 1][::-1]
        max_km = _MAX_WINDING * distance(origin, target)
        nearby = [station for station in self._line if distance(origin, station) + distance(station, target) <= max_km]
        if len(nearby) < 2:
            return [origin, target]
        route = self._graph.stopping_route(origin, target, max_km) or [origin, target]
        on_line = [index for index, station in enumerate(route) if station in position]
        if len(on_line) < 2:
            return [origin, target]
        joins, leaves = on_line[0], on_line[-1]
        return [*route[:joins], *self._find_route_between(route[joins], route[leaves]), *route[leaves + 1 :]]
