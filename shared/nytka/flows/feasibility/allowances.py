"""How many freight paths each section has room for, month by month."""

from collections import Counter
from collections.abc import Mapping
from itertools import pairwise
from math import floor

from nytka.capacity.residual import residual
from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowPlan
from nytka.flows.results import Ends, Route
from nytka.model import Timetable
from nytka.model.clock import DAY

_REMOVAL = {1: 1.3, 2: 2.0}
"""By the number of lines. Illustrative."""

Allowances = dict[Ends, int]


def allowances(
    nodes: Nodes, plan: FlowPlan, timetable: Timetable | None = None, spoken_for: Mapping[Ends, int] | None = None
) -> list[Allowances]:
    """Each way, from January on. With a timetable they are measured. `spoken_for` are paths that others will take."""
    free = _measured(nodes, plan, timetable) if timetable else _estimated(nodes, plan)
    for index, norm in enumerate(plan.sections):
        if norm.most_paths is not None:
            free.update(dict.fromkeys(nodes.both_ways(norm.from_, norm.to, ("sections", index)), norm.most_paths))
    months = [{ends: paths - (spoken_for or {}).get(ends, 0) for ends, paths in free.items()} for _ in range(12)]
    for index, period in enumerate(plan.periods):
        for ends in nodes.both_ways(period.from_, period.to, ("periods", index)):
            route = nodes.stations[ends]
            for month in set(period.months):
                months[month - 1][ends] -= _capacity(nodes, plan, route) * period.works / DAY
                months[month - 1][ends] -= _removal(nodes, plan, route) * period.passenger
    return [{ends: max(0, floor(paths + 1e-9)) for ends, paths in month.items()} for month in months]


def _capacity(nodes: Nodes, plan: FlowPlan, route: Route) -> float:
    """Of a graph with nothing but freight trains, less the reserve."""
    scenario, cycles = nodes.scenario, [nodes.scenario.resolution]
    for ends, pure in zip(pairwise(route), nodes.pure_times(route), strict=True):
        segment = scenario.link[ends][0]
        times = segment.run[nodes.train_class]
        if segment.tracks == 1:
            # A pair of trains, each of which starts from a meet.
            cycles.append(sum(run[0] + run[1] for run in (times.forward, times.backward) if run))
            cycles[-1] += sum(scenario.station[name].crossing for name in ends)
        cycles.append(segment.headway + pure * (segment.block != "automatic"))
    return DAY * (1 - plan.terms.reserve) / max(cycles)


def _removal(nodes: Nodes, plan: FlowPlan, route: Route) -> float:
    lines = min(nodes.scenario.link[ends][0].tracks for ends in pairwise(route))
    return _REMOVAL[lines] if plan.terms.removal is None else plan.terms.removal


def _estimated(nodes: Nodes, plan: FlowPlan) -> dict[Ends, float]:
    scenario, faster, alike = nodes.scenario, Counter[Ends](), Counter[Ends]()
    priority = scenario.classes[nodes.train_class].priority
    for train in scenario.trains:
        if not (train.variant_of or train.replaces):
            (faster if scenario.classes[train.class_].priority < priority else alike).update(pairwise(train.route))
    free = {}
    for section, route in nodes.stations.items():
        removal, segments = _removal(nodes, plan, route), list(pairwise(route))
        ways = segments + [(b, a) for a, b in segments if scenario.link[a, b][0].tracks == 1]
        closures = (own for ends in segments for own in scenario.closed.get(ends, ()) if own.dates is None)
        shut = min(DAY, max((own.to - own.from_ for own in closures), default=0))
        taken = max(removal * faster[ends] + alike[ends] for ends in ways)
        free[section] = _capacity(nodes, plan, route) * (1 - shut / DAY) - taken
    return free


def _measured(nodes: Nodes, plan: FlowPlan, timetable: Timetable) -> dict[Ends, float]:
    sections = [ends for ends in nodes.stations if ends[0] < ends[1] or ends[::-1] not in nodes.stations]
    routes = {str(number): nodes.stations[ends] for number, ends in enumerate(sections)}
    length, free = plan.terms.train_wagons * plan.terms.wagon_length_m, {}
    found = residual(nodes.scenario, timetable, routes, nodes.train_class, length_m=length)
    for (a, b), spare in zip(sections, found, strict=True):
        free[a, b], free[b, a] = (paths * (1 - plan.terms.reserve) for paths in (spare.odd, spare.even))
    return {ends: free[ends] for ends in nodes.stations}
