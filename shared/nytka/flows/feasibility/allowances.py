"""Each section's allowance: how many freight paths a day it has room for, month by month."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from math import floor

from nytka.capacity.residual import residual
from nytka.flows.nodes import Nodes
from nytka.flows.plan import MONTHS_IN_YEAR, FlowPlan
from nytka.flows.results import Ends, Route
from nytka.model import Timetable
from nytka.model.clock import DAY

_REMOVAL_BY_TRACKS = {1: 1.3, 2: 2.0}
"""The freight paths that one passenger train takes, on single and on double track. The values are illustrative."""
_ROUNDING_ERROR = 1e-9

Allowances = dict[Ends, int]
"""The paths a day of each section, in each direction."""


def monthly_allowances(
    nodes: Nodes, plan: FlowPlan, timetable: Timetable | None, reserved: Mapping[Ends, int]
) -> list[Allowances]:
    """Return the allowances of each month, from January.

    Args:
        nodes: The network.
        plan: A validated plan, whose section norms and periods adjust the allowances.
        timetable: The other trains' paths, among which the allowances are measured. Without it they are estimated.
        reserved: The paths on each section that are already taken by the plan's other trains.
    """
    free_paths = _measure(nodes, plan, timetable) if timetable else _estimate(nodes, plan)
    for index, norm in enumerate(plan.sections):
        if norm.most_paths is not None:
            for ends in nodes.both_ways(norm.from_, norm.to, ("sections", index)):
                free_paths[ends] = norm.most_paths
    unreserved = {ends: paths - reserved.get(ends, 0) for ends, paths in free_paths.items()}
    months = [unreserved.copy() for _ in range(MONTHS_IN_YEAR)]
    for index, period in enumerate(plan.periods):
        for ends in nodes.both_ways(period.from_, period.to, ("periods", index)):
            route = nodes.stations[ends]
            for month in set(period.months):
                months[month - 1][ends] -= _freight_capacity(nodes, plan, route) * period.works / DAY
                months[month - 1][ends] -= _removal_coefficient(nodes, plan, route) * period.passenger
    return [{ends: max(0, floor(paths + _ROUNDING_ERROR)) for ends, paths in month.items()} for month in months]


def _freight_capacity(nodes: Nodes, plan: FlowPlan, route: Route) -> float:
    """Return the paths a day of a section that carries only freight trains, less the reserve."""
    scenario = nodes.scenario
    cycles = [scenario.resolution]
    for ends, pure_time in zip(pairwise(route), nodes.pure_times(route), strict=True):
        segment, _ = scenario.link[ends]
        if segment.tracks == 1:
            # The cycle is a pair of opposing trains, each of which starts from a crossing.
            times = segment.run[nodes.train_class]
            running = sum(pure + start for pure, start, _ in filter(None, (times.forward, times.backward)))
            cycles.append(running + sum(scenario.station[station].crossing for station in ends))
        cycles.append(segment.headway if segment.block == "automatic" else segment.headway + pure_time)
    return DAY * (1 - plan.terms.reserve) / max(cycles)


def _removal_coefficient(nodes: Nodes, plan: FlowPlan, route: Route) -> float:
    """Return the freight paths that one passenger train takes from a section."""
    if plan.terms.removal is not None:
        return plan.terms.removal
    return _REMOVAL_BY_TRACKS[min(nodes.scenario.link[ends][0].tracks for ends in pairwise(route))]


def _estimate(nodes: Nodes, plan: FlowPlan) -> dict[Ends, float]:
    """Return each section's capacity, less its recurring closures and what the scenario's trains take."""
    scenario = nodes.scenario
    freight_priority = scenario.classes[nodes.train_class].priority
    higher_priority_trains: Counter[Ends] = Counter()
    other_trains: Counter[Ends] = Counter()
    for train in scenario.trains:
        if train.variant_of or train.replaces:
            continue
        if scenario.classes[train.class_].priority < freight_priority:
            higher_priority_trains.update(pairwise(train.route))
        else:
            other_trains.update(pairwise(train.route))

    free_paths = {}
    for section, route in nodes.stations.items():
        segments = list(pairwise(route))
        opposing = [(end, start) for start, end in segments if scenario.link[start, end][0].tracks == 1]
        removal = _removal_coefficient(nodes, plan, route)
        taken = max(removal * higher_priority_trains[ends] + other_trains[ends] for ends in segments + opposing)
        closures = [closure for ends in segments for closure in scenario.closed.get(ends, ()) if closure.dates is None]
        closed_time = min(DAY, max((closure.to - closure.from_ for closure in closures), default=0))
        free_paths[section] = _freight_capacity(nodes, plan, route) * (1 - closed_time / DAY) - taken
    return free_paths


def _measure(nodes: Nodes, plan: FlowPlan, timetable: Timetable) -> dict[Ends, float]:
    """Return how many freight paths can be threaded through the timetable on each section, less the reserve."""
    # One measurement covers both directions.
    sections = [(start, end) for start, end in nodes.stations if start < end or (end, start) not in nodes.stations]
    routes = {str(number): nodes.stations[ends] for number, ends in enumerate(sections)}
    train_length = plan.terms.train_wagons * plan.terms.wagon_length_m
    spare_paths = residual(nodes.scenario, timetable, routes, nodes.train_class, length_m=train_length)
    free_paths = {}
    for (start, end), spare in zip(sections, spare_paths, strict=True):
        free_paths[start, end] = spare.odd * (1 - plan.terms.reserve)
        free_paths[end, start] = spare.even * (1 - plan.terms.reserve)
    return {ends: free_paths[ends] for ends in nodes.stations}
