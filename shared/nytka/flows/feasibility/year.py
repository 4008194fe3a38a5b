"""Carrying a year's wagon flows month by month, and reporting the trains, diversions and shortfalls."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, pstdev

from nytka.flows.feasibility.allowances import Allowances
from nytka.flows.feasibility.flow_lp import HOURS_IN_DAY, NEGLIGIBLE_WAGONS, CapacityLimit, FlowLp, FlowSolution
from nytka.flows.feasibility.routing import Array, Routing
from nytka.flows.feasibility.wagons import WagonDemand
from nytka.flows.nodes import Nodes
from nytka.flows.plan import MONTHS_IN_YEAR, FlowPlan, MatrixElement
from nytka.flows.results import AnnualResult, Diversion, Ends, MonthFigures, Route, SectionLoad, Shortfall, TrainFlow
from nytka.messages import Message, message
from nytka.model.clock import HOUR

_MIN_SHORTFALL = 0.05
"""Fewer wagons than this would be reported as 0.0."""
_ROUNDING_ERROR = 1e-6


def carry_year(nodes: Nodes, plan: FlowPlan, allowances: Sequence[Allowances]) -> AnnualResult:
    """Return how far the plan's wagon flows can be carried in each month.

    Args:
        nodes: The network.
        plan: A validated plan that has wagon flows.
        allowances: The sections' allowances in each month, from January.
    """
    routing = Routing(nodes, plan)
    demand = WagonDemand(plan, routing)
    programme = FlowLp(plan, routing, demand)
    solutions: dict[object, FlowSolution] = {}
    months = []
    for number, month_allowances in enumerate(allowances, 1):
        offered = demand.daily_wagons(number)
        conditions = offered.tobytes(), tuple(month_allowances.values())
        if conditions not in solutions:
            solutions[conditions] = programme.solve(offered, month_allowances)
        months.append(_MonthReport(number, plan, routing, demand, offered, solutions[conditions]))
    figures = [month.figures() for month in months]
    design_month = plan.terms.month or max(figures, key=lambda month: month.train_km).month
    return AnnualResult(
        design_month=design_month,
        months=figures,
        sections=[load for month, limits in zip(months, allowances, strict=True) for load in month.loads(limits)],
        diversions=[diversion for month in months for diversion in month.diversions()],
        shortfalls=[shortfall for month in months for shortfall in month.shortfalls(nodes)],
        train_flows=_train_flows(plan, demand, months),
        matrix=months[design_month - 1].matrix(),
    )


class _MonthReport:
    """One month's solution, read as the results that planners want.

    Attributes:
        trains: The trains a day on each route that is used.
    """

    def __init__(
        self, month: int, plan: FlowPlan, routing: Routing, demand: WagonDemand, offered: Array, solution: FlowSolution
    ) -> None:
        self._month = month
        self._plan = plan
        self._routing = routing
        self._demand = demand
        self._offered = offered
        self._solution = solution
        self.trains = {option: wagons / option.train_wagons for option, wagons in solution.route_wagons.items()}

    def figures(self) -> MonthFigures:
        """Return the month's work, and the locomotives and wagons that it needs."""
        terms, route_wagons = self._plan.terms, self._solution.route_wagons
        km = {option: self._routing.km[list(option.sections)].sum() for option in route_wagons}
        hours = {option: self._routing.hours[list(option.sections)].sum() for option in route_wagons}
        carried = self._solution.trip_wagons[: len(self._offered)].sum()
        sortings = sum(
            wagons * (len(trip.legs) - 1)
            for wagons, trip in zip(self._solution.trip_wagons, self._demand.trips, strict=True)
        )
        standing_hours = (2 * carried * terms.loading + sortings * terms.sorting) / HOUR
        running_hours = sum(wagons * hours[option] for option, wagons in route_wagons.items())
        wagons_needed = (standing_hours + running_hours) / HOURS_IN_DAY
        wagon_km = sum(wagons * km[option] for option, wagons in route_wagons.items())
        empty_km = sum(wagons * km[option] for option, wagons in route_wagons.items() if not option.commodity.loaded)
        turn_hours = terms.engine_turn / HOUR
        locomotive_hours = sum(trains * (hours[option] + turn_hours) for option, trains in self.trains.items())
        return MonthFigures(
            month=self._month,
            offered=round(self._offered.sum(), 1),
            carried=round(carried, 1),
            train_km=round(sum(trains * km[option] for option, trains in self.trains.items()), 1),
            locomotives=round(locomotive_hours / HOURS_IN_DAY, 2),
            wagons_needed=round(wagons_needed, 1),
            turnaround_days=round(wagons_needed / carried, 2) if carried > NEGLIGIBLE_WAGONS else 0,
            empty_share=round(empty_km / max(NEGLIGIBLE_WAGONS, wagon_km), 3),
        )

    def loads(self, allowances: Allowances) -> Iterator[SectionLoad]:
        """Yield the trains and wagons on each section."""
        trains: dict[int, float] = defaultdict(float)
        loaded_wagons: dict[int, float] = defaultdict(float)
        empty_wagons: dict[int, float] = defaultdict(float)
        for option, wagons in self._solution.route_wagons.items():
            totals = loaded_wagons if option.commodity.loaded else empty_wagons
            for section in option.sections:
                trains[section] += self.trains[option]
                totals[section] += wagons
        region_of = {node.station: node.region for node in self._plan.nodes}
        for section, ends in enumerate(self._routing.sections):
            from_region, to_region = map(region_of.get, ends)
            yield SectionLoad(
                month=self._month,
                section=ends,
                trains=round(trains[section], 2),
                loaded=round(loaded_wagons[section], 1),
                empty=round(empty_wagons[section], 1),
                allowance=allowances[ends],
                regions=(from_region, to_region) if from_region and to_region and from_region != to_region else None,
            )

    def diversions(self) -> Iterator[Diversion]:
        """Yield the trains that leave their usual route."""
        diverted: dict[tuple[Route, Route], float] = defaultdict(float)
        for option, trains in self.trains.items():
            usual_route = self._demand.usual_routes[option.commodity].route
            if option.route != usual_route:
                diverted[usual_route, option.route] += trains
        for (usual_route, route), trains in sorted(diverted.items()):
            yield Diversion(month=self._month, usual=usual_route, route=route, trains=round(trains, 2))

    def shortfalls(self, nodes: Nodes) -> Iterator[Shortfall]:
        """Yield each flow that is not carried in full, with the limits on its routes, or else all limits that bind."""
        nodes_tried: dict[Ends, set[str]] = defaultdict(set)
        for option in self._solution.routes_tried:
            nodes_tried[option.commodity.ends].update(option.route)
        binding_limits = self._solution.binding_limits
        no_return = message("flows.limit_no_return", "no way back for its empty wagons")
        for trip, offered, carried in zip(self._demand.trips, self._offered, self._solution.trip_wagons, strict=False):
            if offered - carried >= _MIN_SHORTFALL:
                trip_nodes = {node for leg in trip.legs for node in nodes_tried[leg.ends]}
                limits = [limit for limit in binding_limits if _applies_within(limit, trip_nodes)] or binding_limits
                yield Shortfall(
                    month=self._month,
                    ends=(trip.origin, trip.target),
                    kind=trip.kind,
                    wagons=round(offered - carried, 1),
                    limits=[_describe_limit(limit, nodes) for limit in limits] or [no_return],
                )

    def matrix(self) -> list[MatrixElement]:
        """Return the nodes' matrices. A train that passes no node on its way is a section train."""
        trains_by_element: dict[tuple[str, str, str], float] = defaultdict(float)
        for option, trains in self.trains.items():
            route = option.route
            if len(route) == 2:
                trains_by_element[route[1], route[0], ""] += trains
            for origin, via, target in zip(route, route[1:], route[2:], strict=False):
                trains_by_element[via, origin, target] += trains
        return [
            MatrixElement.model_construct(
                from_=origin,
                via=via,
                to=target or None,
                kind="through" if target else "section",
                trains=round(trains, 2),
            )
            for (via, origin, target), trains in sorted(trains_by_element.items())
            if round(trains, 2) != 0
        ]


def _applies_within(limit: CapacityLimit, stations: set[str]) -> bool:
    """Return whether a limit can hold back trains that keep to these stations. The locomotives' always can."""
    if limit.section:
        return stations.issuperset(limit.section)
    return limit.station is None or limit.station in stations


def _describe_limit(limit: CapacityLimit, nodes: Nodes) -> Message:
    if limit.section:
        start, end = map(nodes.label, limit.section)
        return message("flows.limit_section", "section {start} – {end}", start=start, end=end)
    if limit.station:
        return message("flows.limit_station", "station {station}", station=nodes.label(limit.station))
    return message("flows.limit_locomotives", "locomotives")


def _train_flows(plan: FlowPlan, demand: WagonDemand, months: list[_MonthReport]) -> list[TrainFlow]:
    """Return the trains between each two stations through the year, with the strongest flow first."""
    monthly_trains: dict[Ends, list[float]] = defaultdict(lambda: [0.0] * MONTHS_IN_YEAR)
    usual_routes: dict[Ends, Counter[Route]] = defaultdict(Counter)
    for index, month in enumerate(months):
        for option, trains in month.trains.items():
            ends = option.commodity.ends
            monthly_trains[ends][index] += trains
            usual_routes[ends][demand.usual_routes[option.commodity].route] += 1
    flows = []
    for ends in sorted(monthly_trains, key=lambda ends: (-round(sum(monthly_trains[ends]), 6), ends)):
        by_month = monthly_trains[ends]
        variation = pstdev(by_month) / fmean(by_month)
        year_round_trains = int(min(by_month) + _ROUNDING_ERROR)
        is_steady = year_round_trains >= plan.terms.rigid_trains and variation <= plan.terms.rigid_variation
        [(route, _)] = usual_routes[ends].most_common(1)
        flows.append(
            TrainFlow(
                route=route,
                by_month=[round(trains, 2) for trains in by_month],
                variation=round(variation, 3),
                rigid=year_round_trains if is_steady else 0,
            )
        )
    return flows
