"""Trains that do not run daily share a path, for the fewest path-kilometres."""

from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_array

from nytka.flows.nodes import Nodes
from nytka.flows.plan import NonDailyTrain
from nytka.flows.results import Route, SharedPath, Sharing
from nytka.model.clock import DAY

_MOST_GROUPS = 20_000
_MOST_TRIALS = 300_000
_SECONDS = 20


class _Wanted(NamedTuple):
    special: NonDailyTrain
    route: Route


def share(nodes: Nodes, specials: Sequence[NonDailyTrain]) -> Sharing:
    """Every group that could share a path is listed, the small ones first, and the cheapest cover is chosen."""
    routes = [nodes.way((own.from_, *own.via, own.to), ("specials", index)) for index, own in enumerate(specials)]
    wanted = sorted(map(_Wanted, specials, routes), key=lambda own: own.special.id)
    groups: dict[frozenset[int], SharedPath] = {}
    for number, own in enumerate(wanted):
        path = _shared(nodes, [own], own.route)
        assert path is not None
        groups[frozenset([number])] = path
    queue, tried = list(groups), set(groups)
    for members in queue:
        if not (complete := len(groups) < _MOST_GROUPS and len(tried) < _MOST_TRIALS):
            break
        for number, own in enumerate(wanted if len(groups[members].days) < 7 else ()):
            if (larger := members | {number}) not in tried and (route := _joined(groups[members].route, own.route)):
                tried.add(larger)
                if path := _shared(nodes, [wanted[member] for member in sorted(larger)], route):
                    groups[larger] = path
                    queue.append(larger)
    cells = np.array([(member, column) for column, members in enumerate(groups) for member in members]).T
    once = LinearConstraint(coo_array((np.ones(cells.shape[1]), tuple(cells))), 1, 1)
    paths, options = list(groups.values()), {"time_limit": _SECONDS, "mip_rel_gap": 0}
    found = milp([own.km for own in paths], constraints=once, integrality=1, bounds=Bounds(0, 1), options=options)
    chosen = paths[: len(wanted)] if found.x is None else [a for a, b in zip(paths, found.x, strict=True) if b > 0.5]
    return Sharing(
        paths=sorted(chosen, key=lambda own: own.trains),
        km=round(sum(own.km for own in chosen), 1),
        km_apart=round(sum(own.km for own in paths[: len(wanted)]), 1),
        optimal=complete and bool(found.success),
    )


def _joined(one: Route, other: Route) -> Route | None:
    """The route that covers both, if they run together over a segment and never part."""
    for first, second in ((one, other), (other, one)):
        if second[0] in first[:-1]:
            common = first[first.index(second[0]) :][: len(second)]
            route = first + second[len(common) :]
            if common == second[: len(common)] and len(set(route)) == len(route):
                return route
    return None


def _shared(nodes: Nodes, members: list[_Wanted], route: Route) -> SharedPath | None:
    """With the widest limits that suit them all. One that joins after midnight takes the path of the day before."""
    ends = {own.route[end] for own in members for end in (0, -1)}
    runs = []
    for here, there in pairwise(route):
        segment, way = nodes.scenario.link[here, there]
        pure, start, stop = segment.run[nodes.train_class].for_direction(way) or (0, 0, 0)
        runs.append(pure + start * (here in ends) + stop * (there in ends))
    ahead, options = dict(zip(route, accumulate(runs, initial=0), strict=True)), []
    limits = [(own.special.earliest - ahead[own.route[0]], own.special.latest - ahead[own.route[0]]) for own in members]
    for earliest in {first % DAY for first, _ in limits}:
        laps = [(earliest - first) // DAY for first, _ in limits]
        latest = min(last + lap * DAY for (_, last), lap in zip(limits, laps, strict=True))
        days = [
            (int(day) - 1 - lap) % 7 + 1 for own, lap in zip(members, laps, strict=True) for day in own.special.days
        ]
        if earliest <= latest and len(set(days)) == len(days):
            options.append((earliest - latest, earliest, latest, sorted(days)))
    if not options:
        return None
    _, earliest, latest, days = min(options)
    return SharedPath.model_construct(
        trains=[own.special.id for own in members],
        route=route,
        stops=tuple(name for name in route[1:-1] if name in ends),
        km=round(nodes.km_of(route), 3),
        days="".join(map(str, days)),
        earliest=earliest,
        latest=latest,
    )
