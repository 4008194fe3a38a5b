"""Validating a flow plan: resolving its station names to ids, and finding rows that contradict each other."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache, partial
from itertools import chain, islice
from operator import attrgetter

from nytka.errors import MAX_ISSUES, InputError, InputIssue, Location, unknown_name_message
from nytka.flows.plan import FlowPlan, Node
from nytka.messages import message, message_of, nouns
from nytka.model import Scenario
from nytka.model.names import Names, one_apostrophe

_STATION_FIELDS = {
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
"""The fields of each sheet that name stations."""

_KEY_FIELDS = {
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
"""The fields of each sheet in which no two rows may all agree."""

_SHARE_TOLERANCE = 0.011
"""How far from a whole the months' shares may add up, since they are usually rounded."""


def validate(plan: FlowPlan, scenario: Scenario | None = None) -> FlowPlan:
    """Check a flow plan, and return it with each station named by its id.

    Args:
        plan: The plan. It may name a station by its id, its name or its code.
        scenario: The network whose stations the plan must name. Without one, the plan's `nodes` list the stations,
            and without those any name is taken for a station.

    Raises:
        InputError: The plan names unknown stations, or its rows contradict each other.
    """
    plan = _with_station_ids(plan, scenario) if scenario or plan.nodes else _with_one_spelling(plan)
    contradictions = chain(
        _duplicate_rows(plan),
        _equal_ends(plan),
        _matrix_issues(plan),
        _non_daily_train_issues(plan),
        _month_share_issues(plan),
        _parameter_issues(plan),
    )
    if issues := list(islice(contradictions, MAX_ISSUES + 1)):
        raise InputError(issues)
    return plan


def with_renumbering(plan: FlowPlan, names: Sequence[str]) -> FlowPlan:
    """Return a validated plan in which the named stations renumber trains too.

    Raises:
        ValueError: The plan has no station with one of the names.
    """
    if not names:
        return plan
    nodes = plan.nodes or [Node(station=station) for station in sorted(stations_named(plan, "matrix"))]
    stations = Names(nouns.STATION, [(node.station, name) for node in nodes for name in (node.code, node.name)])
    renumbering = set(map(stations.id_of, names))
    nodes = [node.model_copy(update={"renumbering": True}) if node.station in renumbering else node for node in nodes]
    return plan.model_copy(update={"nodes": tuple(nodes)})


def stations_named(plan: FlowPlan, *sheets: str) -> set[str]:
    """Return every station that the given sheets of the plan name."""
    cells: set[str | tuple[str, ...] | None] = set()
    for sheet in sheets:
        for field in _STATION_FIELDS[sheet]:
            cells.update(map(attrgetter(field), getattr(plan, sheet)))
    stations: set[str] = set()
    for cell in filter(None, cells):
        stations.update(cell if isinstance(cell, tuple) else [cell])
    return stations


def _with_one_spelling(plan: FlowPlan) -> FlowPlan:
    """Return the plan with one spelling for each station that it writes with different kinds of apostrophe."""
    names = sorted(stations_named(plan, *_STATION_FIELDS))
    first_spelling = {one_apostrophe(name): name for name in reversed(names)}
    if len(first_spelling) == len(names):
        return plan
    return _rename_stations(plan, lambda _, name: first_spelling[one_apostrophe(name)])


def _with_station_ids(plan: FlowPlan, scenario: Scenario | None) -> FlowPlan:
    """Return the plan with an id in place of each station's name or code, or raise `InputError` for unknown ones."""
    issues: list[InputIssue] = []

    def resolve(id_of: Callable[[str], str], location: Location, name: str) -> str:
        # Suggesting a name is slow, so it stops once there are more issues than can be reported.
        if len(issues) > MAX_ISSUES:
            return name
        try:
            return id_of(name)
        except ValueError as error:
            issues.append(InputIssue(location, message_of(error)))
            return name

    if scenario:
        stations = [(station.id, station.name) for station in scenario.stations]
    else:
        stations = [(node.station, None) for node in plan.nodes]
    # The nodes are resolved first, because the other sheets may use the names and codes that they give.
    id_of_node = cache(Names(nouns.STATION, stations).id_of)
    aliases: list[tuple[str, str | None]] = []
    for index, node in enumerate(plan.nodes):
        station = resolve(id_of_node, ("nodes", index, "station"), node.station)
        aliases += ((station, alias) for alias in (node.name, node.code) if alias)
    plan = _rename_stations(plan, partial(resolve, cache(Names(nouns.STATION, [*aliases, *stations]).id_of)))
    if issues:
        raise InputError(issues)
    return plan


def _rename_stations(plan: FlowPlan, rename: Callable[[Location, str], str]) -> FlowPlan:
    """Return the plan with each station replaced by what `rename` gives for its place and its name."""
    sheets = {}
    for sheet, fields in _STATION_FIELDS.items():
        rows = []
        for index, row in enumerate(getattr(plan, sheet)):
            changes: dict[str, object] = {}
            for field in fields:
                cell, location = getattr(row, field), (sheet, index, field.rstrip("_"))
                if isinstance(cell, tuple):
                    changes[field] = tuple(rename(location, name) for name in cell)
                elif cell and (new_name := rename(location, cell)) != cell:
                    changes[field] = new_name
            rows.append(row.model_copy(update=changes) if changes else row)
        sheets[sheet] = tuple(rows)
    return plan.model_copy(update=sheets)


def _duplicate_rows(plan: FlowPlan) -> Iterator[InputIssue]:
    """Yield an issue for each row that has the key of an earlier row."""
    for sheet, fields in _KEY_FIELDS.items():
        seen = set()
        for index, key in enumerate(map(attrgetter(*fields), getattr(plan, sheet))):
            if sheet == "sections":
                key = tuple(sorted(key))  # A section's norms hold in both directions.
            if key in seen:
                reason = message(
                    "flows.duplicate_row", "an earlier row is for the same thing. Keep one, or add them up."
                )
                yield InputIssue((sheet, index), reason)
            seen.add(key)


def _equal_ends(plan: FlowPlan) -> Iterator[InputIssue]:
    """Yield an issue for each row whose `from` and `to` are the same."""
    for sheet in ("wagon_flows", "sections", "periods", "specials", "exchanges"):
        for index, row in enumerate(getattr(plan, sheet)):
            if row.from_ == row.to:
                reason = message("flows.equal_ends", "it is the same as from. Give two different ones.")
                yield InputIssue((sheet, index, "to"), reason)


def _matrix_issues(plan: FlowPlan) -> Iterator[InputIssue]:
    """Yield an issue for each matrix element that describes no possible train."""
    for index, element in enumerate(plan.matrix):
        if element.via in (element.from_, element.to):
            reason = message("flows.own_neighbour", "a node is not its own neighbour. Check from and to.")
            yield InputIssue(("matrix", index, "via"), reason)
        elif element.kind == "through" and None in (element.from_, element.to):
            reason = message("flows.through_without_ends", "a through element needs both from and to. Fill them in.")
            yield InputIssue(("matrix", index, "kind"), reason)
        elif element.from_ == element.to and (element.kind == "through" or element.to is None):
            reason = message("flows.turns_back", "these trains would turn back. Name two different neighbours.")
            yield InputIssue(("matrix", index, "to"), reason)


def _non_daily_train_issues(plan: FlowPlan) -> Iterator[InputIssue]:
    """Yield an issue for each non-daily train whose departure limits are in the wrong order."""
    for index, train in enumerate(plan.specials):
        if train.earliest > train.latest:
            reason = message("flows.latest_before_earliest", "it is before the earliest. After midnight, write 24:30.")
            yield InputIssue(("specials", index, "latest"), reason)


def _month_share_issues(plan: FlowPlan) -> Iterator[InputIssue]:
    """Yield an issue for each kind of wagon in the months' shares that is unknown, or whose shares are not a whole."""
    kinds = dict.fromkeys(flow.kind for flow in plan.wagon_flows if flow.kind)
    last_rows = {row.kind: index for index, row in enumerate(plan.months)}
    for kind, last_row in last_rows.items():
        total = sum(row.share for row in plan.months if row.kind == kind)
        if kind is not None and kind not in kinds:
            reason = unknown_name_message(message("noun.wagon_kind", "kind of wagon"), kind, kinds)
            yield InputIssue(("months", last_row, "kind"), reason)
        elif min(abs(total - 1), abs(total / 100 - 1)) > _SHARE_TOLERANCE:
            reason = message(
                "flows.shares_not_whole", "the shares add up to {total:g}. Make that 1, or 100.", total=total
            )
            yield InputIssue(("months", last_row, "share"), reason)


def _parameter_issues(plan: FlowPlan) -> Iterator[InputIssue]:
    """Yield an issue for an unknown region, and for one of the two costs without the other."""
    terms = plan.terms
    regions = dict.fromkeys(node.region for node in plan.nodes if node.region)
    if terms.region is not None and terms.region not in regions:
        reason = unknown_name_message(message("noun.region", "region"), terms.region, regions)
        yield InputIssue(("terms", "region"), reason)
    if (terms.path_cost is None) != (terms.train_hour_cost is None):
        reason = message(
            "flows.one_cost_only", "a path's cost is weighed against a train-hour's. Give both, or neither."
        )
        yield InputIssue(("terms", "path_cost"), reason)
