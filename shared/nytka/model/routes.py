"""Chains of stations along the network, for routes, diagrams and figures."""

import heapq
from collections import defaultdict, deque
from collections.abc import Iterable, Sequence
from functools import lru_cache, partial
from itertools import pairwise

from nytka.errors import InputError, unknown_name_message
from nytka.model.network import Section
from nytka.model.scenario import Scenario

Neighbours = dict[str, list[str]]


def find_station(scenario: Scenario, name: str) -> str:
    """The id of a station given by its id or its name."""
    if name in scenario.station:
        return name
    named = [station.id for station in scenario.stations if station.label.casefold() == name.casefold()]
    if len(named) > 1:
        raise InputError(f"several stations are called {name!r}. Use one of their ids: {', '.join(named)}.")
    if not named:
        raise InputError(unknown_name_message("station", name, [station.label for station in scenario.stations]))
    return named[0]


def route_through(scenario: Scenario, names: Sequence[str]) -> list[str]:
    """The route with the fewest segments that passes the given stations in order."""
    neighbours = _neighbours(list(scenario.link))
    stations = [find_station(scenario, name) for name in names]
    route = stations[:1]
    for origin, target in pairwise(stations):
        towards = _spread(neighbours, target)
        if origin not in towards:
            raise InputError(f"no line leads from {origin!r} to {target!r}. Choose stations that are connected.")
        route += _follow(towards, origin)[1:]
    if len(route) < 2 or len(set(route)) < len(route):
        raise InputError("a route needs two or more stations, and passes each once. List them in order along it.")
    return route


class Router:
    """Fills in the stations between those that are named, by the fewest segments."""

    def __init__(self, links: Iterable[tuple[str, str]]) -> None:
        self._neighbours = _neighbours(list(links))
        self._towards = lru_cache(256)(partial(_spread, self._neighbours))

    def through(self, stations: Sequence[str]) -> list[str]:
        """Two that no line joins are left side by side. One that is named twice running counts once."""
        route = list(stations[:1])
        for origin, target in pairwise(stations):
            if target in self._neighbours[origin] or origin not in self._towards(target):
                route.append(target)
            else:
                route += _follow(self._towards(target), origin)[1:]
        return route


def quickest_route(scenario: Scenario, class_: str, stations: Sequence[str]) -> list[str]:
    """The route through the stations, in order, that takes a train of this class the least pure running time."""
    onward: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for (origin, target), (segment, way) in scenario.link.items():
        if class_ in segment.run and (times := segment.run[class_].for_direction(way)):
            onward[origin].append((target, times[0]))
    route = list(stations[:1])
    for origin, target in pairwise(stations):
        # What the route has passed, or must pass later, cannot be on this part of it.
        came_from: dict[str, str | None] = dict.fromkeys({*route, *stations} - {origin, target})
        queue: list[tuple[int, str, str | None]] = [(0, origin, None)]
        while queue and target not in came_from:
            seconds, station, previous = heapq.heappop(queue)
            if station not in came_from:
                came_from[station] = previous
                for neighbour, run in onward[station]:
                    heapq.heappush(queue, (seconds + run, neighbour, station))
        if target not in came_from or target in route:
            ends = f"from {scenario.station[origin].label} to {scenario.station[target].label}"
            raise InputError(
                f"class {class_!r} has no way {ends} that passes each station once. Check the order of the stations."
            )
        route += _follow(came_from, target)[-2::-1]
    return route


def longest_lines(scenario: Scenario, without: Sequence[Section] = ()) -> list[list[str]]:
    """Chains that between them cover every segment outside the given sections, the main line first."""
    left = dict.fromkeys(scenario.link)
    lines: list[list[str]] = []
    covered = [section.stations for section in without]
    while True:
        for origin, target in (ends for chain in covered for ends in pairwise(chain)):
            left.pop((origin, target), None)
            left.pop((target, origin), None)
        if not left:
            return sorted(lines, key=len, reverse=True)
        neighbours = _neighbours(list(left))
        far_end = list(_spread(neighbours, next(iter(left))[0]))[-1]
        towards = _spread(neighbours, far_end)
        line = _follow(towards, list(towards)[-1])
        forward = sum(scenario.link[ends][1] == "forward" for ends in pairwise(line))
        lines.append(line if 2 * forward >= len(line) - 1 else line[::-1])
        covered = [tuple(line)]


def _neighbours(links: Sequence[tuple[str, str]]) -> Neighbours:
    neighbours: Neighbours = defaultdict(list)
    for origin, target in links:
        neighbours[origin].append(target)
    return neighbours


def _spread(neighbours: Neighbours, root: str) -> dict[str, str | None]:
    """Each station's next step towards `root`, the nearest first."""
    towards: dict[str, str | None] = {root: None}
    queue = deque([root])
    while queue:
        station = queue.popleft()
        for neighbour in neighbours[station]:
            if neighbour not in towards:
                towards[neighbour] = station
                queue.append(neighbour)
    return towards


def _follow(towards: dict[str, str | None], start: str) -> list[str]:
    chain = [start]
    while (step := towards[chain[-1]]) is not None:
        chain.append(step)
    return chain
