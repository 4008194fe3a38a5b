"""Chaining the through elements of the nodes' matrices into routes.

Nodes and turns are numbered and kept in flat arrays, because lists of names for a large network do not fit the
processor's cache. The loops read the arrays through memoryviews, which give plain integers quickly.
"""

from collections.abc import Mapping
from itertools import chain

import numpy as np
from numpy.typing import NDArray

from nytka.flows.results import Route

Turn = tuple[str, str, str]
"""A through element's three nodes: from, via and to."""

_Integers = NDArray[np.int64]


def chain_routes(paths: Mapping[Turn, int]) -> dict[Route, int]:
    """Return routes, with their paths, that add up to exactly the paths of each turn. None visits a node twice.

    The strongest turn that has paths left is extended both ways as far as it can be, by the strongest at each fork.
    So no route ends on a section where another begins, and in a network without rings that gives the fewest paths.
    """
    names = sorted(set(chain.from_iterable(paths)))
    node_number = {name: number for number, name in enumerate(names)}
    turns = np.fromiter(map(node_number.__getitem__, chain.from_iterable(paths)), np.int64).reshape(-1, 3)
    # Sorting makes the result independent of the order of the matrix's rows.
    order = np.lexsort(turns.T[::-1])
    origins, vias, targets = turns[order].T.copy()
    path_counts = np.fromiter(paths.values(), np.int64)[order]
    strongest_first = np.argsort(-path_counts, kind="stable")
    inbound_sections, outbound_sections = origins * len(names) + vias, vias * len(names) + targets
    forward = _Continuations(inbound_sections, outbound_sections, targets, strongest_first)
    backward = _Continuations(outbound_sections, inbound_sections, origins, strongest_first)

    paths_left = path_counts.data
    routes: dict[Route, int] = {}
    columns = strongest_first, origins[strongest_first], vias[strongest_first], targets[strongest_first]
    for turn, *turn_nodes in zip(*(column.data for column in columns), strict=True):
        while paths_left[turn]:
            used_turns, visited = [turn], set(turn_nodes)
            nodes_after = forward.extend(turn, paths_left, used_turns, visited)
            nodes_before = backward.extend(turn, paths_left, used_turns, visited)
            route = tuple(map(names.__getitem__, (*reversed(nodes_before), *turn_nodes, *nodes_after)))
            route_paths = min(map(paths_left.__getitem__, used_turns))
            routes[route] = route_paths
            for used_turn in used_turns:
                paths_left[used_turn] -= route_paths
    return routes


class _Continuations:
    """The turns that can follow each turn in one direction: those whose near section is its far section.

    Args:
        near_sections: The section by which each turn is reached in this direction.
        far_sections: The section by which it is left.
        far_nodes: The node at the end of that section.
        strongest_first: All turns, in the order in which they are preferred.
    """

    def __init__(
        self, near_sections: _Integers, far_sections: _Integers, far_nodes: _Integers, strongest_first: _Integers
    ) -> None:
        # The candidates are grouped by near section, so those that can follow one turn lie from its start to its end.
        candidates = strongest_first[np.argsort(near_sections[strongest_first], kind="stable")]
        self._candidates = candidates.data
        self._starts = np.searchsorted(near_sections[candidates], far_sections, "left").data
        self._ends = np.searchsorted(near_sections[candidates], far_sections, "right").data
        self._far_nodes = far_nodes.data
        # By a group's start: its first position that may still have paths, so that spent turns are skipped only once.
        self._first_unspent = np.arange(len(candidates) + 1).data

    def extend(self, turn: int, paths_left: memoryview, used_turns: list[int], visited: set[int]) -> list[int]:
        """Follow the strongest turns on from one, and return the nodes reached. It adds to the last two arguments."""
        candidates, far_nodes, first_unspent = self._candidates, self._far_nodes, self._first_unspent
        reached: list[int] = []
        while True:
            start = self._starts[turn]
            for position in range(first_unspent[start], self._ends[turn]):
                turn = candidates[position]
                if paths_left[turn]:
                    node = far_nodes[turn]
                    if node not in visited:
                        break
                elif position == first_unspent[start]:
                    first_unspent[start] += 1
            else:
                return reached
            used_turns.append(turn)
            visited.add(node)
            reached.append(node)
