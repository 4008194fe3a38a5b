"""Chains of stations along the network, for diagrams and figures."""

from collections import defaultdict, deque
from collections.abc import Sequence
from itertools import pairwise

from nytka.errors import InputError, unknown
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
        raise InputError(unknown("station", name, [station.label for station in scenario.stations]))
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
