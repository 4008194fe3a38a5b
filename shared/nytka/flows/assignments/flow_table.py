"""From the nodes' matrices to the table of assignments."""

from collections import Counter, defaultdict
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from functools import cache
from itertools import islice, pairwise

from nytka.flows.assignments.path_count import paths_for
from nytka.flows.assignments.route_chains import Turn, chain
from nytka.flows.plan import FlowPlan, Kind, MatrixElement, Node
from nytka.flows.results import Assignment, CapacityCut, Ends, FlowTable, MatrixMismatch, Route

MOST_GAPS = 1000

Routes = dict[Route, int]


def assign(
    plan: FlowPlan, limits: Mapping[Ends, int] | None = None, km: Mapping[Ends, float] | None = None
) -> FlowTable:
    """Of an audited plan's matrix. `limits` are each section's paths, one way: by default, the plan's own."""
    terms, known = plan.terms, {own.station: own for own in plan.nodes}
    region = {own.station for own in plan.nodes if own.region == terms.region} if terms.region else None
    elements = [own for own in plan.matrix if own.trains and (region is None or own.via in region)]
    count = cache(lambda trains: paths_for(trains, terms))
    turns: dict[Turn, int] = {}
    local: Routes = Counter()
    for own in elements:
        if own.kind == "through" and own.from_ and own.to:
            turns[own.from_, own.via, own.to] = count(own.trains)
        else:
            for section in _sections(own):
                local[section] += count(own.trains)
    through, handed_on = _renumbered(chain(turns), {own.station for own in plan.nodes if own.renumbering})
    if limits is None:
        given = (own for own in plan.sections if own.most_paths is not None)
        limits = {ends: own.most_paths or 0 for own in given for ends in ((own.from_, own.to), (own.to, own.from_))}
    room, cuts, rows = dict(limits), list[CapacityCut](), []
    code_and_name = cache(lambda name: _code_and_name(name, known.get(name)))
    kinds: dict[Kind, Routes] = {"through": through, "section": local}
    for kind, routes in kinds.items():
        order = sorted(routes)
        order.sort(key=len, reverse=True)
        order.sort(key=routes.__getitem__, reverse=True)
        share = terms.heavy_share * (kind == "through")
        for route in order:
            if paths := _within(room, route, kind, routes[route], cuts) if room else routes[route]:
                far = round(sum(km[ends] for ends in pairwise(route)), 1) if km else None
                ends = *code_and_name(route[0]), *code_and_name(route[-1])
                rows.append(
                    Assignment(terms.name, *ends, kind, paths, int(share * paths + 0.5), route, len(route) - 1, far)
                )
    gaps = list(islice(_gaps(elements, region, lambda name: code_and_name(name)[1]), MOST_GAPS))
    return FlowTable.model_construct(assignments=rows, cuts=cuts, gaps=gaps, handed_on=handed_on)


def _code_and_name(name: str, node: Node | None) -> tuple[str, str]:
    return (node.code or name, node.name or name) if node else (name, name)


def _sections(element: MatrixElement) -> Iterator[Ends]:
    if element.from_:
        yield element.from_, element.via
    if element.to:
        yield element.via, element.to


def _renumbered(routes: Routes, stations: Collection[str]) -> tuple[Routes, list[tuple[Route, Route, int]]]:
    if not stations:
        return routes, []
    parts: Routes = Counter()
    handed_on: Counter[tuple[Route, Route]] = Counter()
    for route, paths in routes.items():
        ends = [0, *(index for index in range(1, len(route) - 1) if route[index] in stations), len(route) - 1]
        pieces = [route[first : last + 1] for first, last in pairwise(ends)]
        for piece in pieces:
            parts[piece] += paths
        for pair in pairwise(pieces):
            handed_on[pair] += paths
    return parts, [(*pair, paths) for pair, paths in sorted(handed_on.items())]


def _within(room: dict[Ends, int], route: Route, kind: Kind, wanted: int, cuts: list[CapacityCut]) -> int:
    limited = [ends for ends in pairwise(route) if ends in room]
    tightest = min(limited, key=room.__getitem__, default=None)
    kept = wanted if tightest is None else min(wanted, room[tightest])
    if tightest and kept < wanted:
        cuts.append(CapacityCut(route, kind, wanted, kept, tightest))
    for ends in limited:
        room[ends] -= kept
    return kept


def _gaps(
    elements: Sequence[MatrixElement], region: Collection[str] | None, named: Callable[[str], str]
) -> Iterator[MatrixMismatch]:
    """Through trains may well be made up or broken up at a node, so these are for the planner to judge."""
    sent: dict[Ends, float] = defaultdict(float)
    taken: dict[Ends, float] = defaultdict(float)
    lone: dict[str, set[str]] = defaultdict(set)
    described = {own.via for own in elements}
    for own in elements:
        if own.kind == "through" and own.from_ and own.to:
            taken[own.from_, own.via] += own.trains
            sent[own.via, own.to] += own.trains
            for near in (own.from_, own.to):
                if near not in described:
                    lone[near].add(own.via)
    for node, near_ones in sorted(lone.items()):
        if len(near_ones) > 1 and (region is None or node in region):
            yield MatrixMismatch(
                node, min(near_ones), f"{named(node)} lies between nodes with through trains, and has no matrix."
            )
    for origin, node in sorted(ends for ends, trains in taken.items() if trains > sent.get(ends, trains) + 1e-6):
        counts = f"{named(node)} passes on {taken[origin, node]:g} trains from {named(origin)}, which passes on only"
        yield MatrixMismatch(node, origin, f"{counts} {sent[origin, node]:g} towards it. The rest start there.")
    passing = {ends[1] for ends in taken}
    for origin, node in sorted(ends for ends in sent if ends not in taken and ends[1] in passing):
        counts = f"{named(origin)} passes on {sent[origin, node]:g} trains to {named(node)}"
        yield MatrixMismatch(node, origin, f"{counts}, whose matrix passes none of them on. They end there.")
