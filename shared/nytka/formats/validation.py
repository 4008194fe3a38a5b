"""Turning plain values into a scenario or a timetable, with all their issues reported at once."""

from dataclasses import replace
from itertools import islice
from typing import Any, Literal, TypeVar

from pydantic import TypeAdapter, ValidationError

from nytka.errors import MAX_ISSUES, InputError, InputIssue, Location, quoted
from nytka.formats.error_messages import explain
from nytka.messages import Message, join_messages, message, nouns
from nytka.model import Closure, Scenario, Section, Segment, Station, Timetable, Train
from nytka.model.editing import NetworkEdit, parts_of
from nytka.model.validation import limits
from nytka.model.validation.consistency import PartialItem, ScenarioParts, inconsistencies
from nytka.model.values import Date, Id, Value

V = TypeVar("V", bound=Value)

_MAX_ITEMS = {
    "stations": limits.STATIONS,
    "segments": limits.SEGMENTS,
    "sections": limits.SECTIONS,
    "classes": limits.CLASSES,
    "trains": limits.TRAINS,
    "closures": limits.CLOSURES,
    "paths": limits.TRAINS,
    "rejected": limits.TRAINS,
}
_OWNER_NOUNS = {
    "stations": nouns.STATION,
    "sections": nouns.SECTION,
    "trains": nouns.TRAIN,
    "paths": nouns.TRAIN,
    "rejected": nouns.TRAIN,
}
_WRONG_KIND_OF_FILE = {
    "scenario": message(
        "file.not_scenario",
        "this is not a scenario. It should be JSON or YAML that starts with format: nytka-scenario/1.",
    ),
    "timetable": message(
        "file.not_timetable",
        "this is not a timetable. It should be JSON or YAML that starts with format: nytka-timetable/1.",
    ),
}
_PHYSICAL_FIELDS = {"profile", "restrictions", "signals", "layout", "consist", "computed"}
_ID: TypeAdapter[str] = TypeAdapter(Id)


def parse_scenario(data: object) -> Scenario:
    """Validate a scenario that is already in memory, and derive the times that its physical data gives.

    Args:
        data: The dictionaries and lists that a scenario file holds.

    Raises:
        InputError: The data has mistakes. All of them are listed.
    """
    fields = _check_format_and_size(data, "scenario")
    try:
        return _parse_physical(fields) if _has_physical_data(fields) else Scenario.model_validate(fields)
    except InputError as error:
        issues = error.mistakes
    except ValidationError as error:
        issues = list(explain(error, Scenario))
        if len(issues) <= MAX_ISSUES and (parts := _parse_partly(fields)):
            issues += islice(inconsistencies(parts), MAX_ISSUES)
    raise InputError(_with_owner(issue, fields) for issue in issues)


def parse_timetable(data: object) -> Timetable:
    """Validate a timetable that is already in memory.

    Args:
        data: The dictionaries and lists that a timetable file holds.

    Raises:
        InputError: The data has mistakes. All of them are listed.
    """
    fields = _check_format_and_size(data, "timetable")
    try:
        return Timetable.model_validate(fields)
    except ValidationError as error:
        raise InputError(_with_owner(issue, fields) for issue in explain(error, Timetable)) from None


def parse_value(model: type[V], data: object) -> V:
    """Validate plain data as any model, raising InputError in place of Pydantic's error."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, model)) from None


def with_closure(network: Scenario, closure: Closure) -> Scenario:
    """Return the network with one more closure, or raise InputError if the closure does not fit it."""
    return parse_scenario(NetworkEdit(closures=(closure,)).applied_to(parts_of(network)))


def _check_format_and_size(data: object, kind: Literal["scenario", "timetable"]) -> dict[str, Any]:
    """Return a file's fields, having refused the wrong kind of file, or one past the limits, before any slow work."""
    if not isinstance(data, dict):
        raise InputError(_WRONG_KIND_OF_FILE[kind])
    _check_format(data.get("format"), kind)
    for field, limit in _MAX_ITEMS.items():
        if isinstance(data.get(field), list | dict) and len(data[field]) > limit:
            reason = message(
                "file.too_many_items",
                "there are {number:,}, past the limit of {limit:,}. Plan the network in parts.",
                number=len(data[field]),
                limit=limit,
            )
            raise InputError([InputIssue((field,), reason)])
    routes = [item.get("route", item.get("calls")) for field in ("trains", "paths") for item in _items(data, field)]
    if sum(len(route) for route in routes if isinstance(route, list)) > limits.CALLS:
        raise InputError(
            message(
                "file.too_many_calls",
                "the trains make over {limit:,} calls, which is the limit. Plan the network in parts.",
                limit=limits.CALLS,
            )
        )
    return {key: value for key, value in data.items() if key != "$schema"}


def _check_format(declared: object, kind: str) -> None:
    """Raise InputError if the file declares another of Nytka's formats, or a later version of this one."""
    expected = f"nytka-{kind}/1"
    if not isinstance(declared, str) or declared == expected or not declared.startswith("nytka-"):
        return
    if declared.startswith(f"nytka-{kind}/"):
        reason = message(
            "file.newer_format",
            "found {declared} where {expected!r} is needed. Upgrade Nytka to read it.",
            declared=quoted(declared),
            expected=expected,
        )
    else:
        reason = message(
            "file.other_format",
            "found {declared} where {expected!r} is needed. Check the order of the files.",
            declared=quoted(declared),
            expected=expected,
        )
    raise InputError([InputIssue(("format",), reason)])


def _items(data: dict[str, Any], field: str) -> list[dict[str, Any]]:
    """Return the items of a list field, whatever the data holds. An item that is no mapping becomes an empty one."""
    items = data.get(field)
    return [_mapping(item) for item in items] if isinstance(items, list | tuple) else []


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _has_physical_data(data: dict[str, Any]) -> bool:
    """Return whether the scenario has locomotives, profiles or other data from which times are derived."""
    items = [_mapping(item) for item in _mapping(data.get("classes")).values()]
    items += [item for field in ("stations", "segments", "trains") for item in _items(data, field)]
    return bool(data.get("locomotives")) or any(not _PHYSICAL_FIELDS.isdisjoint(item) for item in items)


def _parse_physical(data: dict[str, Any]) -> Scenario:
    """Validate a scenario with physical data. Its trains may need derived running times, so the network comes first."""
    from nytka.traction.derived_values import with_derived_values, with_running_times

    network_fields: dict[str, Any] = data | {"trains": []}
    if segments := _items(data, "segments"):
        network_fields["segments"] = [_with_placeholder_headway(segment) for segment in segments]
    network = with_derived_values(Scenario.model_validate(network_fields))
    scenario = Scenario.model_validate(dict(network) | {"trains": data.get("trains")})
    trains: list[Train] = []
    issues: list[InputIssue] = []
    for index, train in enumerate(scenario.trains):
        try:
            trains.append(with_running_times(train, scenario))
        except InputError as error:
            issues += (replace(issue, place=("trains", index, *issue.place)) for issue in error.mistakes)
    if issues:
        raise InputError(issues)
    return scenario.with_trains(trains)


def _with_placeholder_headway(segment: dict[str, Any]) -> dict[str, Any]:
    """Give a segment whose headway is yet to be derived a computed one of zero, so that it passes validation."""
    if segment.get("headway") is not None or not (segment.get("signals") or segment.get("profile")):
        return segment
    return segment | {"headway": 0, "computed": _mapping(segment.get("computed")) | {"basis": "", "headway": 0}}


def _parse_partly(data: dict[str, Any]) -> ScenarioParts | None:
    """Return as much of a faulty scenario as can be read, or None if too little is left to check references by."""
    if not (_items(data, "stations") and _items(data, "segments") and isinstance(data.get("classes"), dict)):
        return None
    return ScenarioParts(
        daily=_valid_or_none(TypeAdapter(bool), data.get("repeats_daily")) is not False,
        period=_valid_or_none(TypeAdapter(tuple[Date, Date]), data.get("period")),
        stations=[_parse_item(Station, item, []) for item in _items(data, "stations")],
        segments=[_parse_item(Segment, item, [item.get("from"), item.get("to")]) for item in _items(data, "segments")],
        sections=[_parse_item(Section, item, item.get("stations")) for item in _items(data, "sections")],
        classes=[_valid_or_none(_ID, name) or "" for name in data["classes"]],
        trains=[_parse_item(Train, item, item.get("route")) for item in _items(data, "trains")],
        closures=[_parse_item(Closure, item, []) for item in _items(data, "closures")],
    )


def _valid_or_none(adapter: TypeAdapter[Any], value: object) -> Any:
    try:
        return adapter.validate_python(value)
    except ValidationError:
        return None


def _parse_item(model: type[V], item: dict[str, Any], stations: object) -> V | PartialItem:
    """Return a valid item whole, and of a faulty one its id, its class and the `stations` that it names."""
    try:
        return model.model_validate(item)
    except ValidationError:
        ids = [_valid_or_none(_ID, name) for name in stations[: limits.ROUTE]] if isinstance(stations, list) else []
        return PartialItem(
            _valid_or_none(_ID, item.get("id")), tuple(ids) if all(ids) else (), _valid_or_none(_ID, item.get("class"))
        )


def _with_owner(issue: InputIssue, data: dict[str, Any]) -> InputIssue:
    return replace(issue, owner=_owner(issue.place, data))


def _owner(location: Location, data: dict[str, Any]) -> Message | None:
    """Return the item that a location lies in, as a planner would name it: "train 101" or "segment A-B"."""
    if len(location) < 2 or not isinstance(location[1], int):
        return None
    field = str(location[0])
    item = data[field][location[1]]
    if not isinstance(item, dict):
        return None
    if field == "segments":
        origin, target = _valid_or_none(_ID, item.get("from")), _valid_or_none(_ID, item.get("to"))
        return join_messages(" ", [nouns.SEGMENT, f"{origin}-{target}"]) if origin and target else None
    name = _valid_or_none(_ID, item.get("id", item.get("train")))
    return join_messages(" ", [_OWNER_NOUNS[field], name]) if name and field in _OWNER_NOUNS else None
