"""The linear programme of one month: carry as many wagons as the limits allow, and carry those at least cost.

Its variables are the wagons on each trip, and the wagons of each commodity on each route. It is solved by column
generation: it begins with the usual routes, and adds others for as long as one is cheaper at the limits' shadow prices.
"""

from collections import defaultdict
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
from ortools.linear_solver import pywraplp

from nytka.flows.feasibility.routing import Array, RouteOption, Routing
from nytka.flows.feasibility.wagons import WagonDemand
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Ends
from nytka.model.clock import HOUR

NEGLIGIBLE_WAGONS = 1e-4
"""Fewer wagons than this are the solver's rounding error."""
HOURS_IN_DAY = 24

_MIN_SAVING = 1e-6
_REWARD_FACTOR = 1000
"""Makes the reward for carrying a wagon far greater than any diversion could cost it."""
_BINDING_DIVISOR = 20
"""A limit turns wagons away, rather than diverting them, if its shadow price exceeds the reward divided by this."""


class CapacityLimit(NamedTuple):
    """The limit of a section or of a station. With neither, it is the limit of the locomotive fleet."""

    section: Ends | None = None
    station: str | None = None


_LOCOMOTIVES = CapacityLimit()


class FlowSolution(NamedTuple):
    """How one month's wagons are carried on an average day."""

    trip_wagons: Array
    """The wagons on each trip."""
    route_wagons: dict[RouteOption, float]
    """The wagons on each route that is used."""
    routes_tried: list[RouteOption]
    binding_limits: list[CapacityLimit]
    """The limits that keep wagons from being carried."""


class FlowLp:
    """The linear programme of the flows. One serves every month, so that each solve starts from the last."""

    def __init__(self, plan: FlowPlan, routing: Routing, demand: WagonDemand) -> None:
        self._unevenness = plan.terms.unevenness
        self._turn_hours = plan.terms.engine_turn / HOUR
        self._routing = routing
        self._commodities = list(demand.usual_routes)
        self._solver: Any = pywraplp.Solver.CreateSolver("GLOP")
        self._solver.SetSolverSpecificParametersAsString("use_preprocessing: false")

        # `solve` sets the sections' bounds, which differ from month to month.
        bounds: dict[CapacityLimit, float] = {CapacityLimit(ends): 0 for ends in routing.sections}
        for node in plan.nodes:
            if node.most_trains is not None:
                bounds[CapacityLimit(station=node.station)] = node.most_trains
        if plan.terms.locomotives is not None:
            bounds[_LOCOMOTIVES] = plan.terms.locomotives
        self._limit_rows = {limit: self._solver.Constraint(-np.inf, bound) for limit, bound in bounds.items()}
        # A commodity's routes carry what its trips bring, and a station sends as many wagons of a kind as it gets.
        self._balance_rows: dict[object, Any] = defaultdict(lambda: self._solver.Constraint(0, 0))

        shortest_train = min(option.train_wagons for option in demand.usual_routes.values())
        self._reward = _REWARD_FACTOR * float(routing.cost.sum()) / shortest_train
        self._trip_columns = []
        for trip in demand.trips:
            coefficients = [(self._balance_rows[commodity], -1.0) for commodity in trip.legs]
            coefficients.append((self._balance_rows[trip.origin, trip.kind], -1))
            coefficients.append((self._balance_rows[trip.target, trip.kind], 1))
            self._trip_columns.append(self._add_column(-self._reward if trip.legs[0].loaded else 0, coefficients))
        self._route_columns = {option: self._add_route(option) for option in demand.usual_routes.values()}

    def solve(self, offered: Array, allowances: Mapping[Ends, int]) -> FlowSolution:
        """Return the best way to carry one month's wagons.

        Args:
            offered: The loaded wagons a day of each of the plan's flows.
            allowances: The paths a day of each section.
        """
        for ends in self._routing.sections:
            self._limit_rows[CapacityLimit(ends)].SetUb(allowances[ends] / (1 + self._unevenness))
        # The empty trips come last, and have no bound.
        for column, wagons in zip(self._trip_columns, offered.tolist(), strict=False):
            column.SetUb(wagons)
        while True:
            if (status := self._solver.Solve()) != pywraplp.Solver.OPTIMAL:
                raise RuntimeError(f"The linear programme of the flows ended with status {status}.")
            shadow_prices = {limit: max(0, -row.dual_value()) for limit, row in self._limit_rows.items()}
            cheaper_routes = self._cheaper_routes(shadow_prices)
            if not cheaper_routes:
                break
            self._route_columns.update((option, self._add_route(option)) for option in cheaper_routes)
        route_wagons = {option: column.solution_value() for option, column in self._route_columns.items()}
        return FlowSolution(
            trip_wagons=np.array([column.solution_value() for column in self._trip_columns]),
            route_wagons={option: wagons for option, wagons in route_wagons.items() if wagons > NEGLIGIBLE_WAGONS},
            routes_tried=list(self._route_columns),
            binding_limits=[limit for limit, price in shadow_prices.items() if price > self._reward / _BINDING_DIVISOR],
        )

    def _cheaper_routes(self, shadow_prices: Mapping[CapacityLimit, float]) -> list[RouteOption]:
        """Return the routes, not yet in the programme, that would lower its cost at these shadow prices."""
        routing = self._routing
        locomotive_hour_price = shadow_prices.get(_LOCOMOTIVES, 0) / HOURS_IN_DAY
        section_prices = routing.cost + locomotive_hour_price * routing.hours
        section_prices += [
            shadow_prices[CapacityLimit((start, end))] + shadow_prices.get(CapacityLimit(station=end), 0)
            for start, end in routing.sections
        ]
        cheapest = routing.cheapest(self._commodities, section_prices, locomotive_hour_price * self._turn_hours)
        return [
            option
            for option, price in cheapest
            if option not in self._route_columns
            and price < self._balance_rows[option.commodity].dual_value() - _MIN_SAVING
        ]

    def _add_route(self, option: RouteOption) -> Any:
        """Add and return the variable for a commodity's wagons on one route."""
        routing, sections = self._routing, list(option.sections)
        use_per_train = {CapacityLimit(routing.sections[section]): 1.0 for section in sections}
        use_per_train |= {CapacityLimit(station=station): 1 for station in option.route[1:]}
        use_per_train[_LOCOMOTIVES] = (routing.hours[sections].sum() + self._turn_hours) / HOURS_IN_DAY
        coefficients = [(self._balance_rows[option.commodity], 1.0)]
        for limit, use in use_per_train.items():
            if limit in self._limit_rows:
                coefficients.append((self._limit_rows[limit], use / option.train_wagons))
        return self._add_column(routing.cost[sections].sum() / option.train_wagons, coefficients)

    def _add_column(self, cost: float, coefficients: list[tuple[Any, float]]) -> Any:
        """Add and return a variable with this cost and these coefficients in its rows."""
        column = self._solver.NumVar(0, np.inf, "")
        self._solver.Objective().SetCoefficient(column, cost)
        for row, coefficient in coefficients:
            row.SetCoefficient(column, coefficient)
        return column
