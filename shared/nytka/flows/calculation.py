"""Calculating a flow plan, one step at a time or all steps together."""

from collections import Counter
from collections.abc import Sequence
from functools import cached_property
from itertools import pairwise

from nytka.errors import InputError, InputIssue
from nytka.flows.assignments.flow_table import assign
from nytka.flows.assignments.path_orders import path_orders
from nytka.flows.assignments.shared_paths import share_paths
from nytka.flows.feasibility.allowances import Allowances, monthly_allowances
from nytka.flows.feasibility.rigid_schedules import thread_rigid_schedules
from nytka.flows.feasibility.year import carry_year
from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan, MatrixElement, Node
from nytka.flows.results import AnnualResult, Calculation, Ends, FlowTable, PathOrder, Sharing
from nytka.flows.validation import validate
from nytka.groups.results import GroupMethod, GroupSchedule
from nytka.groups.scheduling import schedule_groups
from nytka.messages import message
from nytka.model import Scenario, Timetable
from nytka.search.planner import plan as plan_trains


class Calculator:
    """The steps of a flow plan on one network. Each is calculated when it is first needed, and then kept.

    The constructor and every step raise `InputError` for the plan's rows that are wrong.

    Args:
        scenario: The network, with the trains that run on it besides the plan's.
        plan: The flow plan. It may name a station by its id, its name or its code.
        timetable: The paths of the scenario's trains. By default they are threaded in order of priority.
        method: How group trains are scheduled, as in `nytka.groups.schedule_groups`.
        seed: The seed for scheduling group trains.

    Attributes:
        plan: The validated plan, with each station named by its id.
        nodes: The network's nodes and sections.
    """

    def __init__(
        self,
        scenario: Scenario,
        plan: FlowPlan,
        timetable: Timetable | None = None,
        *,
        method: GroupMethod = "genetic",
        seed: int = 0,
    ) -> None:
        self.plan = validate(plan, scenario)
        self.nodes = Nodes(scenario, self.plan)
        self._given_timetable = timetable
        self._method = method
        self._seed = seed
        for index, element in enumerate(self.plan.matrix):
            if element.from_:
                self._require_neighbours((element.from_, element.via), index, "from")
            if element.to:
                self._require_neighbours((element.via, element.to), index, "to")

    @cached_property
    def sharing(self) -> Sharing | None:
        """The paths that the non-daily trains share, or None if the plan has no such trains."""
        return share_paths(self.nodes, self.plan.specials) if self.plan.specials else None

    @cached_property
    def groups(self) -> GroupSchedule | None:
        """The schedule of the group trains, or None if the plan has none."""
        if not (self.plan.group_routes or self.plan.group_stops or self.plan.exchanges):
            return None
        return schedule_groups(self.plan, self.nodes, method=self._method, seed=self._seed)

    @cached_property
    def allowances(self) -> list[Allowances]:
        """The paths that each section has left for assignments, by month, after group trains and shared paths."""
        reserved = self._reserved_paths()
        return monthly_allowances(self.nodes, self.plan, self._timetable if self.plan.terms.measure else None, reserved)

    @cached_property
    def year(self) -> AnnualResult | None:
        """How the year's wagon flows are carried, or None if the plan has none."""
        if not self.plan.wagon_flows:
            return None
        year = carry_year(self.nodes, self.plan, self.allowances)
        if not any(flow.rigid for flow in year.train_flows):
            return year
        flows = thread_rigid_schedules(self.nodes, self.plan.terms, year.train_flows, self._timetable)
        return year.model_copy(update={"train_flows": flows})

    @cached_property
    def matrix(self) -> list[MatrixElement]:
        """The nodes' matrices in the design month, in which the plan's own elements replace the calculated ones."""
        calculated = self.year.matrix if self.year else []
        elements = {
            (element.from_, element.via, element.to, element.kind): element
            for element in (*calculated, *self.plan.matrix)
        }
        return list(elements.values())

    @cached_property
    def table(self) -> FlowTable:
        """The assignments, cut to the design month's allowances, or without such a month to each section's best."""
        design_month = self.year.design_month if self.year else self.plan.terms.month
        months = [self.allowances[design_month - 1]] if design_month else self.allowances
        limits = {ends: max(allowances[ends] for allowances in months) for ends in self.nodes.stations}
        plan = self.plan.model_copy(update={"matrix": self.matrix, "nodes": self._named_nodes()})
        return assign(plan, limits, self.nodes.km)

    def everything(self) -> Calculation:
        """Return the results of all steps."""
        return Calculation(
            year=self.year,
            matrix=self.matrix,
            table=self.table,
            sharing=self.sharing,
            groups=self.groups,
            names={station.id: station.name for station in self.nodes.scenario.stations if station.name},
            regions={node.station: node.region for node in self.plan.nodes if node.region},
        )

    def orders(self, found: Calculation | None = None, earlier: Sequence[PathOrder] = ()) -> list[PathOrder]:
        """Return the trains for which the plan requests paths.

        Args:
            found: An earlier result of `everything` for this plan, to save calculating it again.
            earlier: The orders of the last issue. A train that is still wanted keeps its number and its wished time,
                and no new train takes one of their numbers.
        """
        return path_orders(self.nodes, self.plan, found or self.everything(), earlier)

    @cached_property
    def _timetable(self) -> Timetable:
        return self._given_timetable or plan_trains(self.nodes.scenario, method="priority")

    def _require_neighbours(self, ends: Ends, row: int, field: str) -> None:
        """Raise `InputError` for a row of the matrix unless one section joins the two nodes."""
        if ends in self.nodes.stations:
            return
        place = ("matrix", row, field)
        between = [station for station in self.nodes.way(ends, place)[1:-1] if station in self.nodes.names]
        reason = message(
            "flows.not_neighbours",
            "these nodes are not neighbours. Between them: {nodes}.",
            nodes=", ".join(map(self.nodes.label, between)),
        )
        raise InputError([InputIssue(place, reason)])

    def _reserved_paths(self) -> dict[Ends, int]:
        """Return how many shared paths and group trains use each section, on its busiest segment."""
        routes = [path.route for path in self.sharing.paths] if self.sharing else []
        for train in self.groups.trains if self.groups else ():
            routes.append(self.nodes.way([station for station, _, _ in train.calls], ("group_stops",)))
        paths_on = Counter(segment for route in routes for segment in pairwise(route))
        return {
            ends: max(paths_on[segment] for segment in pairwise(stations))
            for ends, stations in self.nodes.stations.items()
        }

    def _named_nodes(self) -> list[Node]:
        """Return a row for every node, with the scenario's name where the plan gives none."""
        listed = {node.station: node for node in self.plan.nodes}
        nodes = (listed.get(station) or Node(station=station) for station in self.nodes.names)
        return [node.model_copy(update={"name": node.name or self.nodes.label(node.station)}) for node in nodes]
