"""A flow plan's steps, one at a time or all together. Each raises InputError for the rows that are wrong."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise
from typing import Literal

from nytka.errors import InputError, InputIssue
from nytka.flows.assignments.flow_table import assign
from nytka.flows.assignments.path_orders import orders
from nytka.flows.assignments.shared_paths import share
from nytka.flows.feasibility.allowances import Allowances, allowances
from nytka.flows.feasibility.rigid_schedules import with_schedules
from nytka.flows.feasibility.year import carry
from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan, MatrixElement, Node
from nytka.flows.results import AnnualResult, Calculation, Ends, FlowTable, GroupSchedule, PathOrder, Sharing
from nytka.flows.validation import validate
from nytka.groups.scheduling import schedule_groups
from nytka.model import Scenario, Timetable
from nytka.search.planner import plan as plan_trains


class Calculator:
    """The scenario has the trains that are there besides. With no timetable, they are threaded by priority."""

    def __init__(
        self,
        scenario: Scenario,
        plan: FlowPlan,
        timetable: Timetable | None = None,
        *,
        method: Literal["genetic", "exact"] = "genetic",
        seed: int = 0,
    ) -> None:
        self.plan = validate(plan, scenario)
        self.nodes = Nodes(scenario, self.plan)
        self._given, self._method, self._seed = timetable, method, seed
        for index, own in enumerate(self.plan.matrix):
            for field, ends in (("from", (own.from_, own.via)), ("to", (own.via, own.to))):
                if ends[0] and ends[1] and ends not in self.nodes.stations:
                    way = self.nodes.way((ends[0], ends[1]), place := ("matrix", index, field))
                    between = ", ".join(self.nodes.label(name) for name in way[1:-1] if name in self.nodes.names)
                    raise InputError([InputIssue(place, f"these nodes are not neighbours. Between them: {between}.")])

    @cached_property
    def _timetable(self) -> Timetable:
        return self._given or plan_trains(self.nodes.scenario, method="priority")

    @cached_property
    def sharing(self) -> Sharing | None:
        return share(self.nodes, self.plan.specials) if self.plan.specials else None

    @cached_property
    def groups(self) -> GroupSchedule | None:
        if not (self.plan.group_routes or self.plan.group_stops or self.plan.exchanges):
            return None
        return schedule_groups(self.plan, self.nodes, method=self._method, seed=self._seed)

    @cached_property
    def allowances(self) -> list[Allowances]:
        """What is left for the assignments, once group trains and shared paths have theirs."""
        routes = [own.route for own in self.sharing.paths] if self.sharing else []
        for own in self.groups.trains if self.groups else ():
            routes.append(self.nodes.way([name for name, _, _ in own.calls], ("group_stops",)))
        segments = Counter(ends for route in routes for ends in pairwise(route))
        spoken_for = {ends: max(map(segments.__getitem__, pairwise(own))) for ends, own in self.nodes.stations.items()}
        return allowances(self.nodes, self.plan, self._timetable if self.plan.terms.measure else None, spoken_for)

    @cached_property
    def year(self) -> AnnualResult | None:
        if not self.plan.wagon_flows:
            return None
        year = carry(self.nodes, self.plan, self.allowances)
        if not any(own.rigid for own in year.train_flows):
            return year
        flows = with_schedules(self.nodes, self.plan.terms, year.train_flows, self._timetable)
        return year.model_copy(update={"train_flows": flows})

    @cached_property
    def matrix(self) -> list[MatrixElement]:
        both = (*(self.year.matrix if self.year else ()), *self.plan.matrix)
        return list({(own.from_, own.via, own.to, own.kind): own for own in both}.values())

    @cached_property
    def table(self) -> FlowTable:
        """Cut to the design month's allowances; with no such month, to each section's best."""
        month = self.year.design_month if self.year else self.plan.terms.month
        months = self.allowances[month - 1 : month] if month else self.allowances
        limits: dict[Ends, int] = {ends: max(own[ends] for own in months) for ends in self.nodes.stations}
        given = {own.station: own for own in self.plan.nodes}
        nodes = (given.get(name) or Node(station=name) for name in self.nodes.names)
        named = [own.model_copy(update={"name": own.name or self.nodes.label(own.station)}) for own in nodes]
        return assign(self.plan.model_copy(update={"matrix": self.matrix, "nodes": named}), limits, self.nodes.km)

    def everything(self) -> Calculation:
        return Calculation(
            year=self.year,
            matrix=self.matrix,
            table=self.table,
            sharing=self.sharing,
            groups=self.groups,
            names={own.id: own.name for own in self.nodes.scenario.stations if own.name},
            regions={own.station: own.region for own in self.plan.nodes if own.region},
        )

    def orders(self, found: Calculation | None = None, earlier: Sequence[PathOrder] = ()) -> list[PathOrder]:
        return orders(self.nodes, self.plan, found or self.everything(), earlier)
