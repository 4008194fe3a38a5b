"""Finding routes through the network. A route is a list of station ids in which each neighbours the next."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import lru_cache, partial
from itertools import count, pairwise
from typing import TypeVar

from nytka.errors import InputError, unknown_name_message
from nytka.messages import message, nouns
from nytka.model.network import Section
from nytka.model.scenario import Scenario

Distance = TypeVar("Distance")
Neighbours = dict[str, list[str]]
PathTree = dict[str, str | None]
"""Each station's next step towards a root, with the nearest stations first. The root's own step is None."""

_CACHED_TREES = 256


# SciPy's csgraph does not say which of two equally short routes it takes. Here the choice decides which paths trains
# get, so it must be the same in every release. This search also stops at its target, and needs no matrix to be built.
def shortest_path_tree(
    root: str,
    steps: Callable[[str, Distance], Iterable[tuple[str, Distance]]],
    zero: Distance,
    target: str | None = None,
) -> PathTree:
    """Return the shortest way back to the root from each station that can be reached, by Dijkstra's algorithm.

    Args:
        root: The station to search from.
        steps: Given a station and its distance from the root, it yields each neighbour that may be visited, with the
            distance to it by way of that station. A distance is a number or a tuple of numbers. Ties go to the lower
            id of the station, and then of the one before it.
        zero: The root's own distance.
        target: A station at which to stop searching.
    """
    tree: PathTree = {}
    queue: list[tuple[Distance, str, str | None]] = [(zero, root, None)]
    while queue and target not in tree:
        distance, station, previous = heapq.heappop(queue)
        if station in tree:
            continue
        tree[station] = previous
        for neighbour, further in steps(station, distance):
            if neighbour not in tree:
                heapq.heappush(queue, (further, neighbour, station))
    return tree


def route_to_root(tree: PathTree, start: str) -> list[str]:
    """Return the route from a station of the tree to its root, with both ends."""
    route = [start]
    while (step := tree[route[-1]]) is not None:
        route.append(step)
    return route


def find_station(scenario: Scenario, name: str) -> str:
    """Return the id of a station that is given by its id, or by its name in any case.

    Raises:
        InputError: No station has the name, or several do.
    """
    if name in scenario.station:
        return name
    ids = [station.id for station in scenario.stations if station.label.casefold() == name.casefold()]
    if len(ids) > 1:
        raise InputError(
            message(
                "route.ambiguous_station",
                "several stations are called {name!r}. Use one of their ids: {ids}.",
                name=name,
                ids=", ".join(ids),
            )
        )
    if not ids:
        raise InputError(unknown_name_message(nouns.STATION, name, [station.label for station in scenario.stations]))
    return ids[0]


def route_through(scenario: Scenario, names: Sequence[str]) -> list[str]:
    """Return the route with the fewest segments that passes the given stations in order.

    Args:
        scenario: The network.
        names: Two or more stations, by id or by name.

    Raises:
        InputError: A station is unknown or cannot be reached, or the route would pass one twice.
    """
    neighbours = _neighbours(scenario.link)
    stations = [find_station(scenario, name) for name in names]
    route = stations[:1]
    for origin, target in pairwise(stations):
        tree = _fewest_segments_tree(neighbours, target)
        if origin not in tree:
            raise InputError(
                message(
                    "route.not_connected",
                    "no line leads from {origin!r} to {target!r}. Choose stations that are connected.",
                    origin=origin,
                    target=target,
                )
            )
        route += route_to_root(tree, origin)[1:]
    if len(route) < 2 or len(set(route)) < len(route):
        raise InputError(
            message(
                "route.too_short_or_repeats",
                "a route needs two or more stations, and passes each once. List them in order along it.",
            )
        )
    return route


class Router:
    """A finder of routes with the fewest segments, which remembers its searches for the routes that follow.

    Args:
        links: Each pair of neighbouring stations, in both orders.
    """

    def __init__(self, links: Iterable[tuple[str, str]]) -> None:
        self._neighbours = _neighbours(links)
        self._tree_towards = lru_cache(_CACHED_TREES)(partial(_fewest_segments_tree, self._neighbours))

    def through(self, stations: Sequence[str]) -> list[str]:
        """Return the given stations with those between them filled in.

        Two that no line joins are left side by side. One that is named twice in a row counts once.
        """
        route = list(stations[:1])
        for origin, target in pairwise(stations):
            if target in self._neighbours[origin] or origin not in self._tree_towards(target):
                route.append(target)
            else:
                route += route_to_root(self._tree_towards(target), origin)[1:]
        return route


def quickest_route(scenario: Scenario, class_: str, stations: Sequence[str]) -> list[str]:
    """Return the route through the stations, in order, that takes a train of a class the least pure running time.

    Args:
        scenario: The network.
        class_: The train's class. Segments on which it has no running time are avoided.
        stations: The ids of the route's ends, and of any stations to pass between them.

    Raises:
        InputError: There is no such route that passes each station once.
    """
    running_times: dict[str, dict[str, int]] = defaultdict(dict)
    for (origin, target), (segment, direction) in scenario.link.items():
        if class_ in segment.run and (times := segment.run[class_].for_direction(direction)):
            pure, _, _ = times
            running_times[origin][target] = pure

    def steps(avoided: set[str], station: str, elapsed: int) -> Iterator[tuple[str, int]]:
        for neighbour, seconds in running_times[station].items():
            if neighbour not in avoided:
                yield neighbour, elapsed + seconds

    route = list(stations[:1])
    for origin, target in pairwise(stations):
        # What the route has passed, or must pass later, cannot be on this part of it.
        avoided = {*route, *stations} - {origin, target}
        tree = shortest_path_tree(origin, partial(steps, avoided), 0, target)
        if target not in tree or target in route:
            raise InputError(
                message(
                    "route.none_for_class",
                    "class {class_name!r} has no way from {origin} to {target} that passes each station once. "
                    "Check the order of the stations.",
                    class_name=class_,
                    origin=scenario.station[origin].label,
                    target=scenario.station[target].label,
                )
            )
        route += reversed(route_to_root(tree, target)[:-1])
    return route


def longest_lines(scenario: Scenario, without: Sequence[Section] = ()) -> list[list[str]]:
    """Return routes that between them cover every segment outside the given sections, with the longest first."""
    uncovered = dict.fromkeys(scenario.link)

    def cover(stations: Sequence[str]) -> None:
        for origin, target in pairwise(stations):
            uncovered.pop((origin, target), None)
            uncovered.pop((target, origin), None)

    for section in without:
        cover(section.stations)
    lines = []
    while uncovered:
        neighbours = _neighbours(uncovered)
        # In a tree, the station farthest from any other is one end of the longest line.
        start, _ = next(iter(uncovered))
        far_end = next(reversed(_fewest_segments_tree(neighbours, start)))
        tree = _fewest_segments_tree(neighbours, far_end)
        line = route_to_root(tree, next(reversed(tree)))
        lines.append(_mostly_forward(scenario, line))
        cover(line)
    return sorted(lines, key=len, reverse=True)


def _mostly_forward(scenario: Scenario, line: list[str]) -> list[str]:
    """Return the line, reversed if it takes most of its segments backward."""
    directions = [direction for _, direction in (scenario.link[ends] for ends in pairwise(line))]
    return line[::-1] if directions.count("backward") > directions.count("forward") else line


def _neighbours(links: Iterable[tuple[str, str]]) -> Neighbours:
    neighbours: Neighbours = defaultdict(list)
    for origin, target in links:
        neighbours[origin].append(target)
    return neighbours


def _fewest_segments_tree(neighbours: Neighbours, root: str) -> PathTree:
    """Return the ways to the root with the fewest segments. Of two that are as short, the first found is taken."""
    order_found = count()

    def steps(station: str, distance: tuple[int, int]) -> list[tuple[str, tuple[int, int]]]:
        segments, _ = distance
        return [(neighbour, (segments + 1, next(order_found))) for neighbour in neighbours[station]]

    return shortest_path_tree(root, steps, (0, 0))
