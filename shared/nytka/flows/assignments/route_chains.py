"""Chaining the through elements of the nodes' matrices into routes."""

from collections.abc import Mapping
from itertools import chain as flattened

import numpy as np
from numpy.typing import NDArray

from nytka.flows.results import Route

Turn = tuple[str, str, str]
"""From, via, to."""

Numbers = NDArray[np.int64]


def chain(paths: Mapping[Turn, int]) -> dict[Route, int]:
    """Routes that between them have exactly these paths. None turns back, or visits a node twice.

    The strongest element that is left is carried on both ways for as long as it can be, by the strongest at each fork.
    So no route ends on a section where another begins, and with no rings that makes them the fewest.
    """
    # Flat arrays of numbers, since lists of names for a large network do not fit the processor's cache.
    names = sorted(set(flattened.from_iterable(paths)))
    number_of = {name: number for number, name in enumerate(names)}
    turns = np.fromiter(map(number_of.__getitem__, flattened.from_iterable(paths)), np.int64).reshape(-1, 3)
    order = np.lexsort(turns.T[::-1])
    origin, via, target = turns[order].T.copy()
    strength = np.fromiter(paths.values(), np.int64)[order]
    seeds = np.argsort(-strength, kind="stable")
    entering, leaving = origin * len(names) + via, via * len(names) + target
    ahead, behind = _Forks(entering, leaving, target, seeds), _Forks(leaving, entering, origin, seeds)
    left, routes = strength.data, dict[Route, int]()
    for seed, *turn in zip(*(own.data for own in (seeds, origin[seeds], via[seeds], target[seeds])), strict=True):
        while left[seed]:
            used, seen = [seed], set(turn)
            onward = ahead.carry_on(seed, left, used, seen)
            earlier = behind.carry_on(seed, left, used, seen)
            route = tuple(map(names.__getitem__, (*reversed(earlier), *turn, *onward)))
            routes[route] = taken = min(map(left.__getitem__, used))
            for number in used:
                left[number] -= taken
    return routes


class _Forks:
    """Going one way: the elements that may follow each, which are those whose near section is its far one."""

    def __init__(self, near: Numbers, far: Numbers, nodes: Numbers, strongest_first: Numbers) -> None:
        members = strongest_first[np.argsort(near[strongest_first], kind="stable")]
        self._members, self._nodes = members.data, nodes.data
        self._starts, self._ends = (np.searchsorted(near[members], far, side).data for side in ("left", "right"))
        self._first_unspent = np.arange(len(members) + 1).data

    def carry_on(self, number: int, left: memoryview, used: list[int], seen: set[int]) -> list[int]:
        members, nodes, first_unspent = self._members, self._nodes, self._first_unspent
        reached: list[int] = []
        while True:
            start = self._starts[number]
            for place in range(first_unspent[start], self._ends[number]):
                if not left[number := members[place]]:
                    first_unspent[start] += place == first_unspent[start]
                elif (node := nodes[number]) not in seen:
                    break
            else:
                return reached
            used.append(number)
            seen.add(node)
            reached.append(node)
