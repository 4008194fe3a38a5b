"""Letting trains that do not run daily share paths, for the fewest path-kilometres."""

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

_MAX_CANDIDATES = 20_000
_MAX_SETS_TRIED = 300_000
_TIME_LIMIT_S = 20
_DAYS_IN_WEEK = 7

_Candidates = dict[frozenset[int], SharedPath]
"""The path that each set of trains could share, by the trains' indices."""


class _RoutedTrain(NamedTuple):
    train: NonDailyTrain
    route: Route


def share_paths(nodes: Nodes, trains: Sequence[NonDailyTrain]) -> Sharing:
    """Return the paths that carry every train with the fewest kilometres.

    Each set of trains that could share a path is listed, and a set-partitioning programme chooses among them.
    """
    routed = [
        _RoutedTrain(train, nodes.way((train.from_, *train.via, train.to), ("specials", index)))
        for index, train in enumerate(trains)
    ]
    routed.sort(key=lambda member: member.train.id)
    candidates, is_complete = _list_candidates(nodes, routed)
    paths = list(candidates.values())
    separate_paths = paths[: len(routed)]

    cells = np.array([(train, column) for column, members in enumerate(candidates) for train in members]).T
    each_train_once = LinearConstraint(coo_array((np.ones(cells.shape[1]), tuple(cells))), 1, 1)
    result = milp(
        [path.km for path in paths],
        constraints=each_train_once,
        integrality=1,
        bounds=Bounds(0, 1),
        options={"time_limit": _TIME_LIMIT_S, "mip_rel_gap": 0},
    )
    if result.x is None:
        chosen = separate_paths
    else:
        chosen = [path for path, taken in zip(paths, result.x, strict=True) if taken > 0.5]
    return Sharing(
        paths=sorted(chosen, key=lambda path: path.trains),
        km=round(sum(path.km for path in chosen), 1),
        km_apart=round(sum(path.km for path in separate_paths), 1),
        optimal=is_complete and bool(result.success),
    )


def _list_candidates(nodes: Nodes, routed: list[_RoutedTrain]) -> tuple[_Candidates, bool]:
    """Return the sets of trains that could share a path, the smallest first, and whether all were listed."""
    candidates: _Candidates = {}
    for index, member in enumerate(routed):
        path = _shared_path(nodes, [member], member.route)
        assert path is not None
        candidates[frozenset([index])] = path
    queue, tried = list(candidates), set(candidates)
    for members in queue:
        if len(candidates) >= _MAX_CANDIDATES or len(tried) >= _MAX_SETS_TRIED:
            return candidates, False
        if len(candidates[members].days) == _DAYS_IN_WEEK:
            continue
        for index, newcomer in enumerate(routed):
            larger = members | {index}
            if larger not in tried and (route := _covering_route(candidates[members].route, newcomer.route)):
                tried.add(larger)
                if path := _shared_path(nodes, [routed[member] for member in sorted(larger)], route):
                    candidates[larger] = path
                    queue.append(larger)
    return candidates, True


def _covering_route(one: Route, other: Route) -> Route | None:
    """Return the route that covers both, if they run together over a segment and never part."""
    for first, second in ((one, other), (other, one)):
        if second[0] in first[:-1]:
            overlap = first[first.index(second[0]) :][: len(second)]
            route = first + second[len(overlap) :]
            if overlap == second[: len(overlap)] and len(set(route)) == len(route):
                return route
    return None


def _shared_path(nodes: Nodes, members: list[_RoutedTrain], route: Route) -> SharedPath | None:
    """Return the path with the widest departure limits that suit all the trains, or None if their times or days clash.

    A train that joins after midnight takes the path of the day before.
    """
    stops = {member.route[end] for member in members for end in (0, -1)}
    time_to = _times_from_origin(nodes, route, stops)
    # Each train's limits, as times of departure from the path's origin.
    limits = [(train.earliest - time_to[train.from_], train.latest - time_to[train.from_]) for train, _ in members]
    options = []
    for earliest in {first % DAY for first, _ in limits}:
        day_offsets = [(earliest - first) // DAY for first, _ in limits]
        latest = min(last + offset * DAY for (_, last), offset in zip(limits, day_offsets, strict=True))
        days = [
            (int(day) - 1 - offset) % _DAYS_IN_WEEK + 1
            for member, offset in zip(members, day_offsets, strict=True)
            for day in member.train.days
        ]
        if earliest <= latest and len(set(days)) == len(days):
            options.append((earliest - latest, earliest, latest, sorted(days)))
    if not options:
        return None
    _, earliest, latest, days = min(options)
    return SharedPath.model_construct(
        trains=[member.train.id for member in members],
        route=route,
        stops=tuple(station for station in route[1:-1] if station in stops),
        km=round(nodes.km_of(route), 3),
        days="".join(map(str, days)),
        earliest=earliest,
        latest=latest,
    )


def _times_from_origin(nodes: Nodes, route: Route, stops: set[str]) -> dict[str, int]:
    """Return the running time to each station of a route, with the supplements for starting and stopping."""
    running_times = []
    for start, end in pairwise(route):
        segment, direction = nodes.scenario.link[start, end]
        time, start_supplement, stop_supplement = segment.run[nodes.train_class].for_direction(direction) or (0, 0, 0)
        if start in stops:
            time += start_supplement
        if end in stops:
            time += stop_supplement
        running_times.append(time)
    return dict(zip(route, accumulate(running_times, initial=0), strict=True))
