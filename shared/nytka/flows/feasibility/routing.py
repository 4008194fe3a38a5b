"""Routing freight trains over the sections, for the least cost per wagon."""

from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Ends, Route
from nytka.model.clock import HOUR

Array = NDArray[Any]

_MIN_SECTION_KM = 0.001
"""Even a section with no length costs something, so that no route takes it for nothing."""


class Commodity(NamedTuple):
    """Wagons of one weight that travel in one train, from one sorting to the next."""

    origin: str
    target: str
    gross_t: float
    """The mass of one wagon with its load."""
    loaded: bool

    @property
    def ends(self) -> Ends:
        """The origin and the target."""
        return self.origin, self.target


class RouteOption(NamedTuple):
    """A route that a commodity's trains can take."""

    commodity: Commodity
    route: Route
    sections: tuple[int, ...]
    """The index of each section in `Routing.sections`."""
    train_wagons: float
    """The wagons in each train. The tightest norm on the route holds for all of it."""


class _ShortestPaths(NamedTuple):
    """The cheapest routes for trains of one size. The arrays have a row for each origin, and a column for each node."""

    train_wagons: float
    costs: Array
    predecessors: Array


class Routing:
    """The sections as a graph, with the norms that limit a train on each.

    Attributes:
        sections: The ends of each section, in each direction. The arrays follow this order.
        km: Each section's length.
        cost: What one train costs on each section.
        hours: A train's time on each section, with its waits.
    """

    def __init__(self, nodes: Nodes, plan: FlowPlan) -> None:
        self.sections = list(nodes.stations)
        self._section_index = {ends: index for index, ends in enumerate(self.sections)}
        self._node_names = sorted(nodes.names)
        self._node_index = {name: index for index, name in enumerate(self._node_names)}
        edges = [(self._node_index[start], self._node_index[end]) for start, end in self.sections]
        self._edges = np.array(edges, np.int32).reshape(-1, 2)

        norms = {
            field: np.full(len(self.sections), float(getattr(plan.terms, field)))
            for field in ("train_mass_t", "train_wagons", "train_km_cost")
        }
        for index, norm in enumerate(plan.sections):
            covered = [self._section_index[ends] for ends in nodes.both_ways(norm.from_, norm.to, ("sections", index))]
            for field, values in norms.items():
                if value := getattr(norm, field):
                    values[covered] = value
        self._most_mass, self._most_wagons = norms["train_mass_t"], norms["train_wagons"]
        self.km = np.array([nodes.km[ends] for ends in self.sections])
        self.cost = np.maximum(self.km, _MIN_SECTION_KM) * norms["train_km_cost"]
        pure_times = np.array([sum(nodes.pure_times(nodes.stations[ends])) for ends in self.sections])
        self.hours = pure_times * plan.terms.running_factor / HOUR

    def cheapest(
        self, commodities: Iterable[Commodity], section_prices: Array, train_price: float = 0
    ) -> Iterator[tuple[RouteOption, float]]:
        """Yield the route with the least price per wagon, and that price, for each commodity that has a route.

        Args:
            commodities: The commodities to route.
            section_prices: What a train pays for each section.
            train_price: What a train pays besides, whatever its route.
        """
        commodities = list(commodities)
        origins = list(dict.fromkeys(commodity.origin for commodity in commodities))
        origin_row = {origin: row for row, origin in enumerate(origins)}
        paths_by_weight = self._search(origins, {commodity.gross_t for commodity in commodities}, section_prices)
        for commodity in commodities:
            row, target = origin_row[commodity.origin], self._node_index[commodity.target]
            best, least_price = None, np.inf
            for paths in paths_by_weight[commodity.gross_t]:
                price = (paths.costs[row, target] + train_price) / paths.train_wagons
                if price < least_price:
                    best, least_price = paths, price
            if best is not None:
                route = self._trace_route(best.predecessors[row], target)
                sections = tuple(self._section_index[ends] for ends in pairwise(route))
                yield RouteOption(commodity, route, sections, best.train_wagons), float(least_price)

    def _search(self, origins: list[str], weights: set[float], prices: Array) -> dict[float, list[_ShortestPaths]]:
        """Return the shortest paths from the origins for each weight of wagon, and each size of train that it has.

        A longer route may allow heavier trains, so each size is tried on just the sections that allow it.
        """
        origin_nodes = [self._node_index[origin] for origin in origins]
        shape = len(self._node_names), len(self._node_names)
        searches: dict[bytes, tuple[Array, Array]] = {}
        paths_by_weight: dict[float, list[_ShortestPaths]] = {weight: [] for weight in weights}
        for weight in weights:
            sizes = np.minimum(self._most_wagons, self._most_mass / weight)
            for size in np.unique(sizes):
                allowed = sizes >= size
                key = allowed.tobytes()
                if key not in searches:
                    graph = csr_array((prices[allowed], tuple(self._edges[allowed].T)), shape)
                    searches[key] = dijkstra(graph, indices=origin_nodes, return_predecessors=True)
                paths_by_weight[weight].append(_ShortestPaths(float(size), *searches[key]))
        return paths_by_weight

    def _trace_route(self, predecessors: Array, target: int) -> Route:
        """Return the route to a node, from one origin's predecessors. The origin's own is negative."""
        backwards = []
        node = target
        while node >= 0:
            backwards.append(self._node_names[node])
            node = predecessors[node]
        return tuple(reversed(backwards))
