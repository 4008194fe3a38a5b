"""The stations of the line between two stops, in order. A feed says only which stops follow each other in its trips."""

import heapq
from collections import defaultdict
from collections.abc import Sequence
from itertools import pairwise

from nytka.errors import InputError, unknown_name_message
from nytka.formats.gtfs.feed import Feed
from nytka.model.names import strip_diacritics

_FINER = 1.15
"""A hop costs its length to this power, so that the way through every station beats an express's leap."""
_SLOWEST = 2.2


class StopGraph:
    def __init__(self, feed: Feed) -> None:
        self.feed = feed
        self._patterns = {tuple(trip.stations): trip for trip in feed.trips}
        self._hops: dict[str, dict[str, float]] = defaultdict(dict)
        for origin, target in {ends for pattern in self._patterns for ends in pairwise(pattern)}:
            self._hops[origin][target] = self._hops[target][origin] = feed.km(origin, target)

    def find(self, name: str) -> str:
        """By id, or by name whatever its case and diacritics. Only stops of trains count."""
        if self.feed.station_of.get(name) in self._hops:
            return self.feed.station_of[name]
        places, station_of = self.feed.places, self.feed.station_of
        for same in (str.casefold, strip_diacritics):
            found = sorted(
                {
                    station_of[stop]
                    for stop, own in places.items()
                    if same(own.name) == same(name.strip()) and station_of[stop] in self._hops
                }
            )
            if len(found) == 1:
                return found[0]
            if found:
                listed = "; ".join(
                    f"{own} (next to {places[min(self._hops[own], key=self._hops[own].__getitem__)].name})"
                    for own in found
                )
                raise InputError(f"several stops are called {name!r}. Use the id of one: {listed}.")
        names = {strip_diacritics(places[stop].name): places[stop].name for stop in self._hops}
        longer = sorted(
            own for key, own in names.items() if key.startswith(strip_diacritics(name)) and strip_diacritics(name)
        )
        if longer:
            raise InputError(f"there is no train stop {name!r}. Did you mean {' or '.join(map(repr, longer[:5]))}?")
        raise InputError(unknown_name_message("train stop", name, names.values()))

    def finest_way(self, origin: str, target: str, most_km: float = float("inf")) -> list[str] | None:
        came_from: dict[str, str | None] = {}
        queue: list[tuple[float, float, str, str | None]] = [(0, 0, origin, None)]
        while queue and target not in came_from:
            cost, km, station, previous = heapq.heappop(queue)
            if station not in came_from:
                came_from[station] = previous
                for neighbour, length in self._hops[station].items():
                    if neighbour not in came_from and km + length + self.feed.km(neighbour, target) <= most_km:
                        heapq.heappush(queue, (cost + length**_FINER, km + length, neighbour, station))
        way = [target]
        while step := came_from.get(way[-1]):
            way.append(step)
        return way[::-1] if target in came_from else None

    def line(self, stops: Sequence[str]) -> list[str]:
        line = list(stops[:1])
        for origin, target in pairwise(stops):
            if not (way := self._as_a_train_goes(origin, target) or self.finest_way(origin, target)):
                names = [self.feed.places[own].name for own in (origin, target)]
                raise InputError(f"no train of the feed leads from {names[0]} to {names[1]}, even with changes.")
            line += way[1:]
        if len(line) < 2 or len(set(line)) < len(line):
            raise InputError(
                "a line has two different ends, and passes each station once. Check the stops and their order."
            )
        while self._insert_one(line):
            pass
        return line

    def _as_a_train_goes(self, origin: str, target: str) -> list[str] | None:
        """The through train with most stops, of those that take no long way round."""
        found = []
        for pattern, trip in self._patterns.items():
            if origin in pattern and target in pattern:
                first, last = sorted((pattern.index(origin), pattern.index(target)))
                way, leaves, arrives = pattern[first : last + 1], trip.times[first], trip.times[last]
                if leaves and arrives and len(set(way)) == len(way):
                    found.append((arrives[0] - leaves[1], list(way if way[0] == origin else way[::-1])))
        quickest = min((seconds for seconds, _ in found), default=0)
        return max((way for seconds, way in found if seconds <= _SLOWEST * quickest), key=len, default=None)

    def _insert_one(self, line: list[str]) -> bool:
        """A stop that trains reach from the line on both sides of it, and that lies close to the line."""
        position, km = {name: index for index, name in enumerate(line)}, self.feed.km
        reached: dict[str, set[int]] = defaultdict(set)
        for pattern in (own for own in self._patterns if not position.keys().isdisjoint(own)):
            for stations in (pattern, pattern[::-1]):
                last = None
                for name in stations:
                    last = position.get(name, last)
                    if last is not None and name not in position:
                        reached[name].add(last)
        detours = [
            (
                (km(line[gap], name) + km(name, line[gap + 1]) - (direct := km(line[gap], line[gap + 1])))
                / max(0.5 * direct, 1.5),
                gap,
                name,
            )
            for name, sides in reached.items()
            for gap in range(min(sides), max(sides))
        ]
        detour, gap, name = min(detours, default=(2, 0, ""))
        if detour <= 1:
            line.insert(gap + 1, name)
        return detour <= 1
