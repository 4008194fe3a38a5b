"""The linear programme of one month: carry as many wagons as the limits allow, and those at least cost.

Its columns are the trips and the ways of their hauls. It begins with the usual ways, and adds others for as long as
one would be cheaper at the limits' shadow prices.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from nytka.flows.feasibility.routing import Array, RouteOption, Routing
from nytka.flows.feasibility.wagons import Wagons
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Ends
from nytka.model.clock import HOUR

TRACE = 1e-4
"""Fewer wagons than this are the solver's rounding."""


class Limit(NamedTuple):
    """A section, a station, or with neither the locomotives."""

    section: Ends | None = None
    station: str | None = None


class FlowSolution(NamedTuple):
    trips: Array
    """Wagons on each."""
    ways: dict[RouteOption, float]
    tried: list[RouteOption]
    limiting: list[Limit]
    """Those that keep wagons from being carried."""


class FlowLp:
    """One serves every month, so that each solve starts from the last."""

    def __init__(self, plan: FlowPlan, routing: Routing, wagons: Wagons) -> None:
        self._terms, self._routing, self._hauls = plan.terms, routing, wagons.usual
        self._solver: Any = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")
        room: dict[Limit, float] = {Limit(ends): 0 for ends in routing.sections}
        room |= {Limit(station=own.station): own.most_trains for own in plan.nodes if own.most_trains is not None}
        room |= {} if plan.terms.locomotives is None else {Limit(): plan.terms.locomotives}
        self._limits = {limit: self._solver.Constraint(-np.inf, most) for limit, most in room.items()}
        self._balances: dict[object, Any] = defaultdict(lambda: self._solver.Constraint(0, 0))
        self._turn = plan.terms.engine_turn / HOUR
        # Far more than any way round could cost a wagon.
        self._worth = 1000 * float(routing.cost.sum()) / min(way.wagons for way in wagons.usual.values())
        self._trips = []
        for trip in wagons.trips:
            cells = [(self._balances[haul], -1.0) for haul in trip.hauls]
            cells += (self._balances[trip.origin, trip.kind], -1), (self._balances[trip.target, trip.kind], 1)
            self._trips.append(self._column(-self._worth * trip.hauls[0].loaded, cells))
        self._ways = {way: self._way(way) for way in wagons.usual.values()}

    def _column(self, cost: float, cells: list[tuple[Any, float]]) -> Any:
        column = self._solver.NumVar(0, np.inf, "")
        self._solver.Objective().SetCoefficient(column, cost)
        for row, value in cells:
            row.SetCoefficient(column, value)
        return column

    def _way(self, way: RouteOption) -> Any:
        routing, sections = self._routing, list(way.sections)
        uses = {Limit(routing.sections[own]): 1.0 for own in sections}
        uses |= {Limit(station=name): 1 for name in way.route[1:]}
        uses[Limit()] = (routing.hours[sections].sum() + self._turn) / 24
        cells = [(self._limits[limit], use / way.wagons) for limit, use in uses.items() if limit in self._limits]
        return self._column(routing.cost[sections].sum() / way.wagons, [(self._balances[way.haul], 1), *cells])

    def solve(self, offered: Array, allowances: Mapping[Ends, int]) -> FlowSolution:
        routing = self._routing
        for ends in routing.sections:
            self._limits[Limit(ends)].SetUb(allowances[ends] / (1 + self._terms.unevenness))
        for trip, wagons in zip(self._trips, offered.tolist(), strict=False):
            trip.SetUb(wagons)
        while True:
            if (status := self._solver.Solve()) != pywraplp.Solver.OPTIMAL:
                raise RuntimeError(f"The linear programme of the flows ended with status {status}.")
            shadow = {limit: max(0, -row.dual_value()) for limit, row in self._limits.items()}
            engine = shadow.get(Limit(), 0) / 24
            prices = routing.cost + engine * routing.hours
            prices += [shadow[Limit(ends)] + shadow.get(Limit(station=ends[1]), 0) for ends in routing.sections]
            better = [
                way
                for way, price in routing.cheapest(self._hauls, prices, engine * self._turn)
                if way not in self._ways and price < self._balances[way.haul].dual_value() - 1e-6
            ]
            if not better:
                break
            self._ways.update((way, self._way(way)) for way in better)
        used = {way: wagons for way, column in self._ways.items() if (wagons := column.solution_value()) > TRACE}
        limiting = [limit for limit, price in shadow.items() if price > self._worth / 20]
        return FlowSolution(np.array([own.solution_value() for own in self._trips]), used, list(self._ways), limiting)
