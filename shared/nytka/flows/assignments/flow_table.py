"""Making the table of assignments from the nodes' matrices."""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from functools import cache
from itertools import islice, pairwise

from nytka.flows.assignments.mismatches import find_mismatches
from nytka.flows.assignments.path_count import paths_for
from nytka.flows.assignments.route_chains import Turn, chain_routes
from nytka.flows.plan import FlowParameters, FlowPlan, Kind, MatrixElement
from nytka.flows.results import Assignment, CapacityCut, Ends, FlowTable, Handover, Route

_MAX_MISMATCHES = 1000

_PathsByRoute = dict[Route, int]


def assign(
    plan: FlowPlan, limits: Mapping[Ends, int] | None = None, km: Mapping[Ends, float] | None = None
) -> FlowTable:
    """Chain a plan's matrices into assignments, each of which is a route with its number of daily paths.

    Where a section has too few paths, through assignments are served first, and among them the strongest.

    Args:
        plan: A plan that has passed `validate`. Its `matrix` is used, and its wagon flows are not.
        limits: The most paths on each section, by its ends in the direction of travel. By default they come from the
            plan's `sections`.
        km: The length of each section, by its ends. Without it, the assignments have no `km`.

    Returns:
        The assignments, the paths that the limits cut, and warnings about matrices that do not agree.
    """
    terms = plan.terms
    region = {node.station for node in plan.nodes if node.region == terms.region} if terms.region else None
    elements = [element for element in plan.matrix if element.trains and (region is None or element.via in region)]
    turns, section_routes = _count_paths(elements, terms)
    renumbering = {node.station for node in plan.nodes if node.renumbering}
    through_routes, handovers = _split_at(chain_routes(turns), renumbering)

    codes = {node.station: node.code for node in plan.nodes if node.code}
    names = {node.station: node.name for node in plan.nodes if node.name}
    free_paths = _plan_limits(plan) if limits is None else dict(limits)
    assignments: list[Assignment] = []
    cuts: list[CapacityCut] = []
    routes_by_kind: dict[Kind, _PathsByRoute] = {"through": through_routes, "section": section_routes}
    for kind, wanted in routes_by_kind.items():
        heavy_share = terms.heavy_share if kind == "through" else 0
        for route in _strongest_first(wanted):
            paths = _take_paths(free_paths, route, kind, wanted[route], cuts) if free_paths else wanted[route]
            if not paths:
                continue
            origin, target = route[0], route[-1]
            assignments.append(
                Assignment(
                    variant=terms.name,
                    from_code=codes.get(origin, origin),
                    from_name=names.get(origin, origin),
                    to_code=codes.get(target, target),
                    to_name=names.get(target, target),
                    kind=kind,
                    paths=paths,
                    heavy=int(heavy_share * paths + 0.5),
                    route=route,
                    length=len(route) - 1,
                    km=round(sum(km[ends] for ends in pairwise(route)), 1) if km else None,
                )
            )
    mismatches = list(islice(find_mismatches(elements, region, names), _MAX_MISMATCHES))
    return FlowTable.model_construct(assignments=assignments, cuts=cuts, gaps=mismatches, handed_on=handovers)


def _count_paths(elements: Sequence[MatrixElement], terms: FlowParameters) -> tuple[dict[Turn, int], _PathsByRoute]:
    """Return the paths that through trains need at each turn, and those that section trains need on each section."""
    path_count = cache(lambda trains: paths_for(trains, terms))
    turns: dict[Turn, int] = {}
    sections: _PathsByRoute = Counter()
    for element in elements:
        paths = path_count(element.trains)
        if element.kind == "through" and element.from_ and element.to:
            turns[element.from_, element.via, element.to] = paths
            continue
        if element.from_:
            sections[element.from_, element.via] += paths
        if element.to:
            sections[element.via, element.to] += paths
    return turns, sections


def _split_at(routes: _PathsByRoute, stations: Collection[str]) -> tuple[_PathsByRoute, list[Handover]]:
    """Split the routes at the renumbering stations, and return the parts and the handovers between them."""
    if not stations:
        return routes, []
    paths_by_part: _PathsByRoute = Counter()
    handovers: Counter[tuple[Route, Route]] = Counter()
    for route, paths in routes.items():
        splits = [index for index in range(1, len(route) - 1) if route[index] in stations]
        parts = [route[first : last + 1] for first, last in pairwise([0, *splits, len(route) - 1])]
        for part in parts:
            paths_by_part[part] += paths
        for pair in pairwise(parts):
            handovers[pair] += paths
    return paths_by_part, [(inbound, outbound, paths) for (inbound, outbound), paths in sorted(handovers.items())]


def _plan_limits(plan: FlowPlan) -> dict[Ends, int]:
    """Return the most paths of each section that the plan limits, in both directions."""
    limits = {}
    for norm in plan.sections:
        if norm.most_paths is not None:
            limits[norm.from_, norm.to] = limits[norm.to, norm.from_] = norm.most_paths
    return limits


def _strongest_first(paths: _PathsByRoute) -> list[Route]:
    """Return the routes with the most paths first, then the longest, and then by their stations."""
    # Three stable sorts need no key tuple for each route, which counts in a large table.
    routes = sorted(paths)
    routes.sort(key=len, reverse=True)
    routes.sort(key=paths.__getitem__, reverse=True)
    return routes


def _take_paths(free_paths: dict[Ends, int], route: Route, kind: Kind, wanted: int, cuts: list[CapacityCut]) -> int:
    """Take up to `wanted` paths along a route from `free_paths`, and return how many. A shortage goes into `cuts`."""
    limited_sections = [ends for ends in pairwise(route) if ends in free_paths]
    if not limited_sections:
        return wanted
    tightest = min(limited_sections, key=free_paths.__getitem__)
    kept = min(wanted, free_paths[tightest])
    if kept < wanted:
        cuts.append(CapacityCut(route, kind, wanted, kept, tightest))
    for ends in limited_sections:
        free_paths[ends] -= kept
    return kept
