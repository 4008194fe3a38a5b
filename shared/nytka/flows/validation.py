"""A flow plan with every station known by its id, or all that is wrong with it."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import islice
from operator import attrgetter

from nytka.errors import MOST_ISSUES, InputError, InputIssue, Location, unknown_name_message
from nytka.flows.plan import FlowPlan, Node
from nytka.model import Scenario
from nytka.model.names import Names, one_apostrophe

_STATIONS = {
    "nodes": ("station",),
    "wagon_flows": ("from_", "to"),
    "formation": ("station", "destination", "to"),
    "sections": ("from_", "to"),
    "periods": ("from_", "to"),
    "matrix": ("from_", "via", "to"),
    "specials": ("from_", "to", "via"),
    "group_stops": ("station",),
    "exchanges": ("station",),
}
_KEYS = {
    "nodes": ("station",),
    "wagon_flows": ("from_", "to", "kind"),
    "months": ("month", "kind"),
    "formation": ("station", "destination"),
    "sections": ("from_", "to"),
    "periods": ("from_", "to", "months", "works", "passenger"),
    "matrix": ("from_", "via", "to", "kind"),
    "specials": ("id",),
    "group_routes": ("route",),
    "group_stops": ("route", "station"),
    "exchanges": ("from_", "to", "station"),
}


def validate(plan: FlowPlan, scenario: Scenario | None = None) -> FlowPlan:
    """A station may go by its id, its name or its code. With no scenario, any name is a station's."""
    mistakes: list[InputIssue] = []
    plan = _with_ids(plan, scenario, mistakes)
    mistakes += () if mistakes else islice(_contradictions(plan), MOST_ISSUES + 1)
    if mistakes:
        raise InputError(mistakes)
    return plan


def with_renumbering(plan: FlowPlan, names: Sequence[str]) -> FlowPlan:
    """An audited plan with more such stations. Raises ValueError for one that it does not have."""
    nodes = plan.nodes or [Node(station=name) for name in sorted(stations_named(plan, "matrix") if names else ())]
    known = Names("station", [(own.station, name) for own in nodes for name in (own.code, own.name)])
    marked = set(map(known.id_of, names))
    nodes = [own.model_copy(update={"renumbering": True}) if own.station in marked else own for own in nodes]
    return plan.model_copy(update={"nodes": tuple(nodes)})


def stations_named(plan: FlowPlan, *sheets: str) -> set[str]:
    columns = (map(attrgetter(field), getattr(plan, sheet)) for sheet in sheets for field in _STATIONS[sheet])
    cells = set().union(*columns)
    return {name for cell in cells for name in (cell if isinstance(cell, tuple) else (cell,)) if name}


def _with_ids(plan: FlowPlan, scenario: Scenario | None, mistakes: list[InputIssue]) -> FlowPlan:
    if not (scenario or plan.nodes):
        # With no list of stations to go by, one that is spelt with two kinds of apostrophe must still be one.
        named = sorted(stations_named(plan, *_STATIONS))
        if len(first := {one_apostrophe(name): name for name in reversed(named)}) == len(named):
            return plan
        return _renamed(plan, lambda _, name: first[one_apostrophe(name)])
    known = (
        [(own.id, own.name) for own in scenario.stations] if scenario else [(own.station, None) for own in plan.nodes]
    )
    plain = cache(Names("station", known).id_of)

    def checked(find: Callable[[str], str], place: Location, name: str) -> str:
        try:
            return find(name) if len(mistakes) <= MOST_ISSUES else name
        except ValueError as error:
            mistakes.append(InputIssue(place, str(error)))
            return name

    ids = [checked(plain, ("nodes", index, "station"), own.station) for index, own in enumerate(plan.nodes)]
    others = [(id_, name) for id_, own in zip(ids, plan.nodes, strict=True) for name in (own.name, own.code) if name]
    return _renamed(plan, partial(checked, cache(Names("station", [*others, *known]).id_of)))


def _renamed(plan: FlowPlan, id_of: Callable[[Location, str], str]) -> FlowPlan:
    sheets = {}
    for sheet, fields in _STATIONS.items():
        rows = []
        for index, row in enumerate(getattr(plan, sheet)):
            found: dict[str, object] = {}
            for field in fields:
                given, place = getattr(row, field), (sheet, index, field.rstrip("_"))
                if isinstance(given, tuple):
                    found[field] = tuple(id_of(place, name) for name in given)
                elif given and (id_ := id_of(place, given)) != given:
                    found[field] = id_
            rows.append(row.model_copy(update=found) if found else row)
        sheets[sheet] = tuple(rows)
    return plan.model_copy(update=sheets)


def _contradictions(plan: FlowPlan) -> Iterator[InputIssue]:
    for sheet, fields in _KEYS.items():
        seen, key_of = set(), attrgetter(*fields)
        for index, row in enumerate(getattr(plan, sheet)):
            key = key_of(row)
            if (key := tuple(sorted(key)) if sheet == "sections" else key) in seen:
                yield InputIssue((sheet, index), "an earlier row is for the same thing. Keep one, or add them up.")
            seen.add(key)
    for sheet in ("wagon_flows", "sections", "periods", "specials", "exchanges"):
        for index, row in enumerate(getattr(plan, sheet)):
            if row.from_ == row.to:
                yield InputIssue((sheet, index, "to"), "it is the same as from. Give two different ones.")
    for index, own in enumerate(plan.matrix):
        if own.via in (own.from_, own.to):
            yield InputIssue(("matrix", index, "via"), "a node is not its own neighbour. Check from and to.")
        elif own.kind == "through" and None in (own.from_, own.to):
            yield InputIssue(("matrix", index, "kind"), "a through element needs both from and to. Fill them in.")
        elif own.from_ == own.to and (own.kind == "through" or own.to is None):
            yield InputIssue(("matrix", index, "to"), "these trains would turn back. Name two different neighbours.")
    for index, special in enumerate(plan.specials):
        if special.earliest > special.latest:
            yield InputIssue(("specials", index, "latest"), "it is before the earliest. After midnight, write 24:30.")
    yield from _shares(plan)
    terms, regions = plan.terms, dict.fromkeys(own.region for own in plan.nodes if own.region)
    if terms.region is not None and terms.region not in regions:
        yield InputIssue(("terms", "region"), unknown_name_message("region", terms.region, regions))
    if (terms.path_cost is None) != (terms.train_hour_cost is None):
        yield InputIssue(
            ("terms", "path_cost"), "a path's cost is weighed against a train-hour's. Give both, or neither."
        )


def _shares(plan: FlowPlan) -> Iterator[InputIssue]:
    kinds = dict.fromkeys(own.kind for own in plan.wagon_flows if own.kind)
    for kind, last in {own.kind: index for index, own in enumerate(plan.months)}.items():
        total = sum(own.share for own in plan.months if own.kind == kind)
        if kind is not None and kind not in kinds:
            yield InputIssue(("months", last, "kind"), unknown_name_message("kind of wagon", kind, kinds))
        elif min(abs(total - 1), abs(total / 100 - 1)) > 0.011:
            yield InputIssue(("months", last, "share"), f"the shares add up to {total:g}. Make that 1, or 100.")
