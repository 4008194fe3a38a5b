"""Finding the stations of the line between two stops, in order.

A feed has no track. It says only which stops follow each other in its trips.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import inf

from nytka.errors import InputError, unknown_name_message
from nytka.formats.error_messages import alternatives
from nytka.formats.gtfs.feed import Feed
from nytka.messages import Message, join_messages, message
from nytka.model.names import strip_diacritics
from nytka.model.routes import route_to_root, shortest_path_tree

_LENGTH_EXPONENT = 1.15
"""A hop costs its length to this power, so that the route through every station beats an express's long hop."""
_SLOWEST_THROUGH_TRAIN = 2.2
"""A train that takes more than this many times as long as the quickest is taken to go a long way round."""
_MAX_DETOUR_SHARE, _ALWAYS_ALLOWED_DETOUR_KM = 0.5, 1.5
"""A stop lies on the line if going through it lengthens a segment by no more than the greater of these."""
_MAX_SUGGESTIONS = 5


class StopGraph:
    """The stations of a feed, joined wherever a train stops at one and next at the other."""

    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self._trip_by_pattern = {tuple(trip.stations): trip for trip in feed.trips}
        self._hop_km: dict[str, dict[str, float]] = defaultdict(dict)
        for origin, target in {ends for pattern in self._trip_by_pattern for ends in pairwise(pattern)}:
            self._hop_km[origin][target] = self._hop_km[target][origin] = feed.distance_km(origin, target)

    def find_station(self, name: str) -> str:
        """Return the id of a station that trains serve, given a stop's id or its name in any case and diacritics."""
        station_of = self.feed.station_of
        if station_of.get(name) in self._hop_km:
            return station_of[name]
        served_stops = [stop for stop in self.feed.stops.values() if station_of[stop.id] in self._hop_km]
        for fold in (str.casefold, strip_diacritics):
            stations = sorted({station_of[stop.id] for stop in served_stops if fold(stop.name) == fold(name.strip())})
            if len(stations) == 1:
                return stations[0]
            if stations:
                raise InputError(
                    message(
                        "gtfs.ambiguous_stop",
                        "several stops are called {name!r}. Use the id of one: {stops}.",
                        name=name,
                        stops=join_messages("; ", map(self._describe_by_neighbour, stations)),
                    )
                )
        raise InputError(self._unknown_stop_message(name))

    def line_through(self, stations: Sequence[str]) -> list[str]:
        """Return every station of the line that passes the given ones in order, or raise InputError."""
        line = list(stations[:1])
        for origin, target in pairwise(stations):
            route = self._through_train_route(origin, target) or self.stopping_route(origin, target)
            if not route:
                raise InputError(
                    message(
                        "gtfs.not_connected",
                        "no train of the feed leads from {origin} to {target}, even with changes.",
                        origin=self.feed.stops[origin].name,
                        target=self.feed.stops[target].name,
                    )
                )
            line += route[1:]
        if len(line) < 2 or len(set(line)) < len(line):
            raise InputError(
                message(
                    "gtfs.not_a_line",
                    "a line has two different ends, and passes each station once. Check the stops and their order.",
                )
            )
        while insertion := self._find_missing_station(line):
            line.insert(*insertion)
        return line

    def stopping_route(self, origin: str, target: str, max_km: float = inf) -> list[str] | None:
        """Return the short route with the most stations, or None if none of at most `max_km` is found."""

        def steps(station: str, so_far: tuple[float, float]) -> Iterator[tuple[str, tuple[float, float]]]:
            cost, km = so_far
            for neighbour, length in self._hop_km[station].items():
                if km + length + self.feed.distance_km(neighbour, target) <= max_km:
                    yield neighbour, (cost + length**_LENGTH_EXPONENT, km + length)

        tree = shortest_path_tree(origin, steps, (0.0, 0.0), target)
        return route_to_root(tree, target)[::-1] if target in tree else None

    def _describe_by_neighbour(self, station: str) -> Message:
        hops = self._hop_km[station]
        nearest = self.feed.stops[min(hops, key=hops.__getitem__)]
        return message("gtfs.stop_next_to", "{stop} (next to {neighbour})", stop=station, neighbour=nearest.name)

    def _unknown_stop_message(self, name: str) -> Message:
        """Return the message for a name that no stop has, suggesting longer names that begin with it, if any do."""
        all_names = (self.feed.stops[station].name for station in self._hop_km)
        name_by_key = {strip_diacritics(full_name): full_name for full_name in all_names}
        prefix = strip_diacritics(name)
        if longer_names := sorted(name_by_key[key] for key in name_by_key if prefix and key.startswith(prefix)):
            return message(
                "gtfs.incomplete_stop_name",
                "there is no train stop {name!r}. Did you mean {names}?",
                name=name,
                names=alternatives(map(repr, longer_names[:_MAX_SUGGESTIONS])),
            )
        return unknown_name_message(message("gtfs.train_stop", "train stop"), name, name_by_key.values())

    def _through_train_route(self, origin: str, target: str) -> list[str] | None:
        """Return the stops of the through train that has the most, of those that take no long way round."""
        timed_routes = []
        for pattern, trip in self._trip_by_pattern.items():
            if origin in pattern and target in pattern:
                first, last = sorted((pattern.index(origin), pattern.index(target)))
                route, start, end = list(pattern[first : last + 1]), trip.times[first], trip.times[last]
                if start and end and len(set(route)) == len(route):
                    timed_routes.append((end[0] - start[1], route if route[0] == origin else route[::-1]))
        quickest = min((seconds for seconds, _ in timed_routes), default=0)
        direct_routes = (route for seconds, route in timed_routes if seconds <= _SLOWEST_THROUGH_TRAIN * quickest)
        return max(direct_routes, key=len, default=None)

    def _find_missing_station(self, line: list[str]) -> tuple[int, str] | None:
        """Return the position and the id of the next station to insert into the line, if there is one.

        Such a station is one that trains reach from the line on both sides of it, and that lies close to the line.
        """
        candidates = [
            (self._detour_ratio(line[index], station, line[index + 1]), index + 1, station)
            for station, positions in self._positions_reached_from(line).items()
            for index in range(min(positions), max(positions))
        ]
        if not candidates:
            return None
        ratio, position, station = min(candidates)
        return (position, station) if ratio <= 1 else None

    def _positions_reached_from(self, line: list[str]) -> dict[str, set[int]]:
        """Return, for each station off the line, the positions at which trains to or from it leave the line."""
        position = {station: index for index, station in enumerate(line)}
        reached_from: dict[str, set[int]] = defaultdict(set)
        for pattern in self._trip_by_pattern:
            if position.keys().isdisjoint(pattern):
                continue
            for stations in (pattern, pattern[::-1]):
                last_position = None
                for station in stations:
                    if station in position:
                        last_position = position[station]
                    elif last_position is not None:
                        reached_from[station].add(last_position)
        return reached_from

    def _detour_ratio(self, origin: str, via: str, target: str) -> float:
        """Return the detour that a station makes between two others, as a share of the most that is allowed."""
        distance = self.feed.distance_km
        direct = distance(origin, target)
        detour = distance(origin, via) + distance(via, target) - direct
        return detour / max(_MAX_DETOUR_SHARE * direct, _ALWAYS_ALLOWED_DETOUR_KM)
