"""Routes for trains over the sections, with what a train can carry on each and what it costs."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Route
from nytka.model.clock import HOUR

Array = NDArray[Any]


class Commodity(NamedTuple):
    """Wagons of one weight, in trains from one sorting to the next."""

    origin: str
    target: str
    gross_t: float
    loaded: bool


class RouteOption(NamedTuple):
    haul: Commodity
    route: Route
    sections: tuple[int, ...]
    wagons: float
    """In each train: the tightest norm on the route holds for all of it."""


class Routing:
    """Its arrays are by section, in the order of `sections`."""

    def __init__(self, nodes: Nodes, plan: FlowPlan) -> None:
        self.sections, self._names = list(nodes.stations), sorted(nodes.names)
        self.number = {ends: number for number, ends in enumerate(self.sections)}
        self._node = {name: number for number, name in enumerate(self._names)}
        self._ends = np.array([[self._node[name] for name in ends] for ends in self.sections], np.int32).reshape(-1, 2)
        norms = {
            field: np.full(len(self.sections), float(getattr(plan.terms, field)))
            for field in ("train_mass_t", "train_wagons", "train_km_cost")
        }
        for index, norm in enumerate(plan.sections):
            covered = [self.number[ends] for ends in nodes.both_ways(norm.from_, norm.to, ("sections", index))]
            for field, values in norms.items():
                values[covered] = getattr(norm, field) or values[covered]
        self._mass, self._length = norms["train_mass_t"], norms["train_wagons"]
        self.km = np.array([nodes.km[ends] for ends in self.sections])
        self.cost = np.maximum(self.km, 0.001) * norms["train_km_cost"]
        pure = np.array([sum(nodes.pure_times(nodes.stations[ends])) for ends in self.sections])
        self.hours = pure * plan.terms.running_factor / HOUR

    def cheapest(
        self, hauls: Iterable[Commodity], prices: Array, fee: float = 0
    ) -> Iterator[tuple[RouteOption, float]]:
        """Each haul's way of least cost for a wagon, if a train pays these for the sections and a fee besides.

        A longer way may take heavier trains, so each norm is tried with only the sections that allow it.
        """
        hauls = list(hauls)
        row = {name: number for number, name in enumerate(dict.fromkeys(haul.origin for haul in hauls))}
        searched: dict[bytes, tuple[Array, Array]] = {}
        by_weight: dict[float, list[tuple[float, Array, Array]]] = {}
        for gross in {haul.gross_t for haul in hauls}:
            sizes, by_weight[gross] = np.minimum(self._length, self._mass / gross), []
            for size in np.unique(sizes):
                if (key := (allowed := sizes >= size).tobytes()) not in searched:
                    graph = csr_array((prices[allowed], tuple(self._ends[allowed].T)), (len(self._names),) * 2)
                    searched[key] = dijkstra(graph, indices=[self._node[own] for own in row], return_predecessors=True)
                by_weight[gross].append((float(size), *searched[key]))
        for haul in hauls:
            origin, node = row[haul.origin], self._node[haul.target]
            options = [
                ((costs[origin, node] + fee) / size, size, before) for size, costs, before in by_weight[haul.gross_t]
            ]
            price, size, before = min(options, key=lambda own: own[0], default=(np.inf, 0, np.zeros(0)))
            if np.isfinite(price):
                route = [haul.target]
                while (node := before[origin, node]) >= 0:
                    route.insert(0, self._names[node])
                yield (
                    RouteOption(haul, tuple(route), tuple(self.number[ends] for ends in pairwise(route)), size),
                    float(price),
                )
