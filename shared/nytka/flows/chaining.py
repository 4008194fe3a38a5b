"""Chaining the through elements of the nodes' matrices into routes."""

from collections import defaultdict
from collections.abc import Mapping

from nytka.flows.results import Ends, Route

Turn = tuple[str, str, str]
"""From, via, to."""


def chain(paths: Mapping[Turn, int]) -> dict[Route, int]:
    """Routes that between them have exactly these paths. None turns back, or visits a node twice.

    The strongest element that is left is carried on both ways for as long as it can be, by the strongest at each fork.
    So no route ends on a section where another begins, and with no rings that makes them the fewest.
    """
    turns = sorted(paths)
    turns.sort(key=paths.__getitem__, reverse=True)
    left = [paths[turn] for turn in turns]
    leaving: dict[Ends, list[int]] = defaultdict(list)
    coming: dict[Ends, list[int]] = defaultdict(list)
    for number in range(len(turns) - 1, -1, -1):
        turn = turns[number]
        leaving[turn[:2]].append(number)
        coming[turn[1:]].append(number)
    ahead = [leaving.get(turn[1:]) for turn in turns], [turn[2] for turn in turns]
    behind = [coming.get(turn[:2]) for turn in turns], [turn[0] for turn in turns]
    routes: dict[Route, int] = {}
    for seed, turn in enumerate(turns):
        while left[seed]:
            used, seen = [seed], set(turn)
            onward = _carry_on(seed, *ahead, left, used, seen)
            earlier = _carry_on(seed, *behind, left, used, seen)
            routes[(*reversed(earlier), *turn, *onward)] = taken = min(map(left.__getitem__, used))
            for number in used:
                left[number] -= taken
    return routes


def _carry_on(
    number: int, forks: list[list[int] | None], nodes: list[str], left: list[int], used: list[int], seen: set[str]
) -> list[str]:
    """Each fork lists its elements, the strongest last."""
    reached = []
    while fork := forks[number]:
        if not left[fork[-1]]:
            fork.pop()
            continue
        for number in reversed(fork):
            if left[number] and nodes[number] not in seen:
                break
        else:
            break
        used.append(number)
        seen.add(nodes[number])
        reached.append(nodes[number])
    return reached
