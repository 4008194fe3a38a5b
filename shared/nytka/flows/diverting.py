"""The linear programme of one month: carry as many wagons as the limits allow, and those at least cost.

Its columns are the trips and the ways of their hauls. It begins with the usual ways, and adds others for as long as
one would be cheaper at the limits' shadow prices.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import linprog
from scipy.sparse import coo_array

from nytka.flows.plan import FlowPlan
from nytka.flows.results import Ends
from nytka.flows.routing import Array, Routing, Way
from nytka.flows.wagons import Wagons
from nytka.model.clock import HOUR

TRACE = 1e-4
"""Fewer wagons than this are the solver's rounding."""


class Limit(NamedTuple):
    """A section, a station, or with neither the locomotives."""

    section: Ends | None = None
    station: str | None = None


class Carriage(NamedTuple):
    trips: Array
    """Wagons on each."""
    ways: dict[Way, float]
    tried: list[Way]
    limiting: list[Limit]
    """Those that keep wagons from being carried."""


class Programme:
    def __init__(self, plan: FlowPlan, routing: Routing, wagons: Wagons) -> None:
        self._plan, self._routing, self._wagons = plan, routing, wagons
        self._stations = {own.station: own.most_trains for own in plan.nodes if own.most_trains is not None}
        self._limits = [*(Limit(ends) for ends in routing.sections), *(Limit(station=own) for own in self._stations)]
        self._limits += [Limit()] * (plan.terms.locomotives is not None)
        self._row = {limit: number for number, limit in enumerate(self._limits)}
        self._turn = plan.terms.engine_turn / HOUR
        self._balances: dict[object, int] = {haul: number for number, haul in enumerate(wagons.usual)}
        self._trip_cells: list[tuple[int, int, float]] = []
        for column, trip in enumerate(wagons.trips):
            self._trip_cells += ((self._balances[haul], column, -1) for haul in trip.hauls)
            for station, sign in ((trip.origin, -1), (trip.target, 1)):
                row = self._balances.setdefault((station, trip.kind), len(self._balances))
                self._trip_cells.append((row, column, sign))
        # Far more than any way round could cost a wagon.
        self._worth = 1000 * float(routing.cost.sum()) / min(way.wagons for way in wagons.usual.values())

    def solve(self, offered: Array, allowances: Mapping[Ends, int]) -> Carriage:
        routing, terms, count = self._routing, self._plan.terms, len(self._wagons.trips)
        room = [allowances[ends] / (1 + terms.unevenness) for ends in routing.sections] + list(self._stations.values())
        room += [] if terms.locomotives is None else [terms.locomotives]
        ways = dict.fromkeys(self._wagons.usual.values())
        while True:
            found = self._optimum(list(ways), offered, room)
            shadow = np.maximum(0, -found.ineqlin.marginals)
            engine = shadow[-1] / 24 if terms.locomotives is not None else 0
            arriving = [self._row.get(Limit(station=ends[1])) for ends in routing.sections]
            prices = routing.cost + shadow[: len(arriving)] + engine * routing.hours
            prices += [0 if row is None else shadow[row] for row in arriving]
            better = [
                way
                for way, price in routing.cheapest(self._wagons.usual, prices, engine * self._turn)
                if price < found.eqlin.marginals[self._balances[way.haul]] - 1e-6 and way not in ways
            ]
            if not better:
                break
            ways.update(dict.fromkeys(better))
        used = {way: float(wagons) for way, wagons in zip(ways, found.x[count:], strict=True) if wagons > TRACE}
        limiting = [own for own, price in zip(self._limits, shadow, strict=True) if price > self._worth / 20]
        return Carriage(found.x[:count], used, list(ways), limiting)

    def _optimum(self, ways: list[Way], offered: Array, room: list[float]) -> Any:
        routing, count = self._routing, len(self._wagons.trips)
        balance, use = list(self._trip_cells), list[tuple[int, int, float]]()
        costs = np.zeros(count + len(ways))
        costs[: len(offered)] = -self._worth
        for column, way in enumerate(ways, count):
            sections = list(way.sections)
            costs[column] = routing.cost[sections].sum() / way.wagons
            balance.append((self._balances[way.haul], column, 1))
            arrivals = (self._row[Limit(station=name)] for name in way.route[1:] if name in self._stations)
            use += ((row, column, 1 / way.wagons) for row in (*sections, *arrivals))
            if Limit() in self._row:
                use.append((len(room) - 1, column, (routing.hours[sections].sum() + self._turn) / 24 / way.wagons))
        bounds = np.zeros((len(costs), 2))
        bounds[:, 1] = [*offered, *[np.inf] * (len(costs) - len(offered))]
        equal = _matrix(balance, len(self._balances), len(costs))
        found = linprog(costs, _matrix(use, len(room), len(costs)), room, equal, np.zeros(equal.shape[0]), bounds)
        if not found.success:
            raise RuntimeError(f"The linear programme of the flows failed: {found.message}")
        return found


def _matrix(cells: list[tuple[int, int, float]], rows: int, columns: int) -> Any:
    row, column, value = zip(*cells, strict=True)
    return coo_array((value, (row, column)), (rows, columns))
