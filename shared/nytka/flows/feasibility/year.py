"""Can the year's flows be carried?"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean, pstdev

from nytka.flows.feasibility.allowances import Allowances
from nytka.flows.feasibility.flow_lp import TRACE, FlowLp, FlowSolution, Limit
from nytka.flows.feasibility.routing import Array, Routing
from nytka.flows.feasibility.wagons import Wagons
from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan, MatrixElement
from nytka.flows.results import AnnualResult, Diversion, Ends, MonthFigures, Route, SectionLoad, Shortfall, TrainFlow
from nytka.model.clock import HOUR


def carry(nodes: Nodes, plan: FlowPlan, allowances: Sequence[Allowances]) -> AnnualResult:
    """Of an audited plan that has wagon flows."""
    routing = Routing(nodes, plan)
    wagons = Wagons(plan, routing)
    programme, solved, months = FlowLp(plan, routing, wagons), {}, []
    for number, allowed in enumerate(allowances, 1):
        offered = wagons.a_day(number)
        if (key := (offered.tobytes(), tuple(allowed.values()))) not in solved:
            solved[key] = programme.solve(offered, allowed)
        months.append(_Month(number, plan, routing, wagons, offered, solved[key]))
    figures = [month.figures() for month in months]
    design = plan.terms.month or max(figures, key=lambda own: own.train_km).month
    return AnnualResult(
        design_month=design,
        months=figures,
        sections=[own for month, allowed in zip(months, allowances, strict=True) for own in month.loads(allowed)],
        diversions=[own for month in months for own in month.diversions()],
        shortfalls=[own for month in months for own in month.shortfalls(nodes)],
        train_flows=_train_flows(plan, wagons, months),
        matrix=months[design - 1].matrix(),
    )


class _Month:
    def __init__(
        self, number: int, plan: FlowPlan, routing: Routing, wagons: Wagons, offered: Array, carriage: FlowSolution
    ) -> None:
        self._number, self._plan, self._routing, self._wagons = number, plan, routing, wagons
        self._offered, self._carriage = offered, carriage
        self.trains = {way: moved / way.wagons for way, moved in carriage.ways.items()}

    def figures(self) -> MonthFigures:
        terms, routing, moved = self._plan.terms, self._routing, self._carriage.ways
        km = {way: routing.km[list(way.sections)].sum() for way in moved}
        hours = {way: routing.hours[list(way.sections)].sum() for way in moved}
        carried = self._carriage.trips[: len(self._offered)].sum()
        sortings = sum(a * (len(b.hauls) - 1) for a, b in zip(self._carriage.trips, self._wagons.trips, strict=True))
        standing = (2 * carried * terms.loading + sortings * terms.sorting) / HOUR
        fleet = (standing + sum(moved[way] * hours[way] for way in moved)) / 24
        empty = sum(moved[way] * km[way] for way in moved if not way.haul.loaded)
        return MonthFigures(
            month=self._number,
            offered=round(self._offered.sum(), 1),
            carried=round(carried, 1),
            train_km=round(sum(trains * km[way] for way, trains in self.trains.items()), 1),
            locomotives=round(sum(a * (hours[b] + terms.engine_turn / HOUR) for b, a in self.trains.items()) / 24, 2),
            wagons_needed=round(fleet, 1),
            turnaround_days=round(fleet / carried, 2) if carried > TRACE else 0,
            empty_share=round(empty / max(TRACE, sum(moved[way] * km[way] for way in moved)), 3),
        )

    def loads(self, allowed: Allowances) -> Iterator[SectionLoad]:
        region = {own.station: own.region for own in self._plan.nodes}
        sums = [[0.0, 0.0, 0.0] for _ in self._routing.sections]
        for way, moved in self._carriage.ways.items():
            for section in way.sections:
                sums[section][0] += self.trains[way]
                sums[section][1 if way.haul.loaded else 2] += moved
        for ends, (trains, loaded, empty) in zip(self._routing.sections, sums, strict=True):
            giver, taker = map(region.get, ends)
            yield SectionLoad(
                month=self._number,
                section=ends,
                trains=round(trains, 2),
                loaded=round(loaded, 1),
                empty=round(empty, 1),
                allowance=allowed[ends],
                regions=(giver, taker) if giver and taker and giver != taker else None,
            )

    def diversions(self) -> Iterator[Diversion]:
        gone: dict[tuple[Route, Route], float] = defaultdict(float)
        for way, trains in self.trains.items():
            if way.route != (usual := self._wagons.usual[way.haul].route):
                gone[usual, way.route] += trains
        for (usual, route), trains in sorted(gone.items()):
            yield Diversion(month=self._number, usual=usual, route=route, trains=round(trains, 2))

    def shortfalls(self, nodes: Nodes) -> Iterator[Shortfall]:
        def named(limit: Limit) -> str:
            if limit.section:
                return f"section {' – '.join(map(nodes.label, limit.section))}"
            return f"station {nodes.label(limit.station)}" if limit.station else "locomotives"

        passed: dict[Ends, set[str]] = defaultdict(set)
        for way in self._carriage.tried:
            passed[way.haul[:2]].update(way.route)
        for trip, offered, carried in zip(self._wagons.trips, self._offered, self._carriage.trips, strict=False):
            if offered - carried >= 0.05:
                near, limiting = {name for haul in trip.hauls for name in passed[haul[:2]]}, self._carriage.limiting
                own = [limit for limit in limiting if near >= set(limit.section or filter(None, [limit.station]))]
                yield Shortfall(
                    month=self._number,
                    ends=(trip.origin, trip.target),
                    kind=trip.kind,
                    wagons=round(offered - carried, 1),
                    limits=list(map(named, own or limiting)) or ["no way back for its empty wagons"],
                )

    def matrix(self) -> list[MatrixElement]:
        """A train that passes no node is a section train."""
        turns: dict[Route, float] = defaultdict(float)
        for way, trains in self.trains.items():
            for first in range(max(1, len(way.route) - 2)):
                turns[way.route[first : first + 3]] += trains
        return [
            MatrixElement.model_construct(
                from_=turn[0],
                via=turn[1],
                to=turn[2] if turn[2:] else None,
                kind="through" if turn[2:] else "section",
                trains=round(trains, 2),
            )
            for turn, trains in sorted(turns.items(), key=lambda own: (own[0][1], own[0]))
            if round(trains, 2)
        ]


def _train_flows(plan: FlowPlan, wagons: Wagons, months: list[_Month]) -> list[TrainFlow]:
    flows: dict[Ends, list[float]] = defaultdict(lambda: [0.0] * 12)
    routes: dict[Ends, Counter[Route]] = defaultdict(Counter)
    for index, month in enumerate(months):
        for way, trains in month.trains.items():
            flows[way.haul[:2]][index] += trains
            routes[way.haul[:2]][wagons.usual[way.haul].route] += 1
    found = []
    for ends, counts in sorted(flows.items(), key=lambda own: (-round(sum(own[1]), 6), own[0])):
        variation, always = pstdev(counts) / fmean(counts), int(min(counts) + 1e-6)
        steady = always >= plan.terms.rigid_trains and variation <= plan.terms.rigid_variation
        found.append(
            TrainFlow(
                route=routes[ends].most_common(1)[0][0],
                by_month=[round(own, 2) for own in counts],
                variation=round(variation, 3),
                rigid=always * steady,
            )
        )
    return found
