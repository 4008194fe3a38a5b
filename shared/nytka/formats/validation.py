"""From plain values to a scenario or a timetable, with all their mistakes reported at once."""

from dataclasses import replace
from itertools import islice
from typing import Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from nytka.errors import MOST_ISSUES, InputError, InputIssue, Location, quoted
from nytka.formats.error_messages import explain
from nytka.model import Closure, Scenario, Section, Segment, Station, Timetable, Train
from nytka.model.editing import NetworkEdit, parts_of
from nytka.model.validation import limits
from nytka.model.validation.consistency import PartialItem, Parts, inconsistencies
from nytka.model.values import Date, Id, Value

V = TypeVar("V", bound=Value)

_MOST = {
    "stations": limits.STATIONS,
    "segments": limits.SEGMENTS,
    "sections": limits.SECTIONS,
    "classes": limits.CLASSES,
    "trains": limits.TRAINS,
    "closures": limits.CLOSURES,
    "paths": limits.TRAINS,
    "rejected": limits.TRAINS,
}
_OWNERS = {"stations": "station", "sections": "section", "trains": "train", "paths": "train", "rejected": "train"}
_PHYSICAL = {"profile", "restrictions", "signals", "layout", "consist", "computed"}
_UNKNOWN = {"basis": "", "headway": 0}
_ID: TypeAdapter[str] = TypeAdapter(Id)


def parse_scenario(data: object) -> Scenario:
    """Raises InputError with every mistake in `data`."""
    fields = _screen(data, "scenario")
    try:
        return _with_physics(fields) if _has_physics(fields) else Scenario.model_validate(fields)
    except InputError as error:
        mistakes = error.mistakes
    except ValidationError as error:
        mistakes = list(explain(error, Scenario))
        if len(mistakes) <= MOST_ISSUES and (parts := _parse_partly(fields)):
            mistakes += islice(inconsistencies(parts), MOST_ISSUES)
    raise InputError(_with_owner(mistake, fields) for mistake in mistakes)


def _has_physics(data: dict[str, Any]) -> bool:
    classes = list(data["classes"].values()) if isinstance(data.get("classes"), dict) else []
    parts = (part for name in ("stations", "segments", "trains") for part in _items(data, name))
    return bool(data.get("locomotives")) or any(
        isinstance(part, dict) and not _PHYSICAL.isdisjoint(part) for part in (*classes, *parts)
    )


def _with_physics(data: dict[str, Any]) -> Scenario:
    """The network comes first, since its trains may need running times that are yet to be worked out."""
    from nytka.traction.derived_values import with_derived_values, with_running_times

    def open_ended(segment: dict[str, Any]) -> dict[str, Any]:
        wanted = segment.get("headway") is None and (segment.get("signals") or segment.get("profile"))
        return (
            segment | {"headway": 0, "computed": {**_mapping(segment.get("computed")), **_UNKNOWN}}
            if wanted
            else segment
        )

    segments = {"segments": list(map(open_ended, _items(data, "segments")))} if _items(data, "segments") else {}
    network = with_derived_values(Scenario.model_validate(data | segments | {"trains": []}))
    scenario = Scenario.model_validate(dict(network) | {"trains": data.get("trains")})
    trains, mistakes = [], list[InputIssue]()
    for index, train in enumerate(scenario.trains):
        try:
            trains.append(with_running_times(train, scenario))
        except InputError as error:
            mistakes += (replace(own, place=("trains", index, *own.place)) for own in error.mistakes)
    if mistakes:
        raise InputError(mistakes)
    return scenario.with_trains(trains)


def _mapping(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def with_closure(network: Scenario, closure: Closure) -> Scenario:
    return parse_scenario(NetworkEdit(closures=(closure,)).applied_to(parts_of(network)))


def parse_timetable(data: object) -> Timetable:
    """Raises InputError with every mistake in `data`."""
    fields = _screen(data, "timetable")
    try:
        return Timetable.model_validate(fields)
    except ValidationError as error:
        raise InputError(_with_owner(mistake, fields) for mistake in explain(error, Timetable)) from None


def parse_value(model: type[V], data: object) -> V:
    try:
        return model.model_validate(data)
    except ValidationError as error:
        raise InputError(explain(error, model)) from None


def _screen(data: object, kind: str) -> dict[str, Any]:
    """Refuse the wrong kind of file, or one past the limits, before any slow work."""
    wanted = f"nytka-{kind}/1"
    if not isinstance(data, dict):
        raise InputError(f"this is not a {kind}. It should be JSON or YAML that starts with format: {wanted}.")
    found = data.get("format")
    if isinstance(found, str) and found != wanted and found.startswith("nytka-"):
        newer = found.startswith(f"nytka-{kind}/")
        cure = "Upgrade Nytka to read it." if newer else "Check the order of the files."
        raise InputError([InputIssue(("format",), f"found {quoted(found)} where {wanted!r} is needed. {cure}")])
    for name, most in _MOST.items():
        if isinstance(data.get(name), list | dict) and len(data[name]) > most:
            message = f"there are {len(data[name]):,}, past the limit of {most:,}. Plan the network in parts."
            raise InputError([InputIssue((name,), message)])
    lists = [item.get("route", item.get("calls")) for name in ("trains", "paths") for item in _items(data, name)]
    if sum(len(calls) for calls in lists if isinstance(calls, list)) > limits.CALLS:
        raise InputError(f"the trains make over {limits.CALLS:,} calls, which is the limit. Plan the network in parts.")
    return {key: value for key, value in data.items() if key != "$schema"}


def _items(data: dict[str, Any], name: str) -> list[dict[str, Any]]:
    items = data.get(name)
    return [item if isinstance(item, dict) else {} for item in items] if isinstance(items, list | tuple) else []


def _parse_partly(data: dict[str, Any]) -> Parts | None:
    """As much of a faulty scenario as can be read; None if too little is left to judge references by."""
    if not (_items(data, "stations") and _items(data, "segments") and isinstance(data.get("classes"), dict)):
        return None
    return Parts(
        daily=_read(TypeAdapter(bool), data.get("repeats_daily")) is not False,
        period=_read(TypeAdapter(tuple[Date, Date]), data.get("period")),
        stations=[_item(Station, item, []) for item in _items(data, "stations")],
        segments=[_item(Segment, item, [item.get("from"), item.get("to")]) for item in _items(data, "segments")],
        sections=[_item(Section, item, item.get("stations")) for item in _items(data, "sections")],
        classes=[_read(_ID, name) or "" for name in data["classes"]],
        trains=[_item(Train, item, item.get("route")) for item in _items(data, "trains")],
        closures=[_item(Closure, item, []) for item in _items(data, "closures")],
    )


def _read(adapter: TypeAdapter[Any], value: object) -> Any:
    try:
        return adapter.validate_python(value)
    except ValidationError:
        return None


def _item(model: type[V], item: dict[str, Any], stations: object) -> V | PartialItem:
    try:
        return model.model_validate(item)
    except ValidationError:
        names = [_read(_ID, name) for name in stations[: limits.ROUTE]] if isinstance(stations, list) else []
        return PartialItem(
            _read(_ID, item.get("id")), tuple(names) if all(names) else (), _read(_ID, item.get("class"))
        )


def _with_owner(mistake: InputIssue, data: dict[str, Any]) -> InputIssue:
    return replace(mistake, owner=_owner(mistake.place, data))


def _owner(place: Location, data: dict[str, Any]) -> str | None:
    if len(place) < 2 or not isinstance(place[1], int) or not isinstance(item := data[str(place[0])][place[1]], dict):
        return None
    if place[0] == "segments":
        ends = _read(_ID, item.get("from")), _read(_ID, item.get("to"))
        return f"segment {ends[0]}-{ends[1]}" if all(ends) else None
    name = _read(_ID, item.get("id", item.get("train")))
    return f"{_OWNERS[str(place[0])]} {name}" if name and place[0] in _OWNERS else None
