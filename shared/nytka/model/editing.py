"""Edits to a network. They work on its parts as plain values, which are then assembled and validated again."""

import hashlib
import json
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from pydantic import Field

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.messages import Message, message, nouns
from nytka.model.network import Closure, RunTimes, Section, Segment, Station
from nytka.model.permanent_way import Restriction
from nytka.model.rolling_stock import Locomotive
from nytka.model.scenario import Scenario
from nytka.model.serialisation import compact_dict
from nytka.model.trains import TrainClass
from nytka.model.validation import limits
from nytka.model.values import Id, RunTime, Value

NetworkParts = dict[tuple[str, str], Any]
"""A network's parts as plain values, by their kind (such as "stations") and their key, in the network's order."""

_LIST_KINDS = ("stations", "segments", "sections", "closures")
_MAPPING_KINDS = ("classes", "locomotives")
# The part that holds the remaining fields, such as the name and the period.
_TOP_LEVEL = ("top", "")
_NOUNS = {"stations": nouns.STATION, "sections": nouns.SECTION, "closures": message("noun.closure", "closure")}


class RunningTime(Value):
    """One class's running time on one segment, in the direction from `from` to `to`."""

    from_: Id = Field(alias="from")
    to: Id
    class_: Id = Field(alias="class")
    run: RunTime
    """[pure running time, start supplement, stop supplement]"""


class SpeedRestriction(Restriction):
    """A speed restriction and its segment. Its metres count from the segment's `from` station, as a profile's do."""

    segment: tuple[Id, Id]
    """The segment's two stations, in either order."""


class Removals(Value):
    """What an edit takes out of the network."""

    stations: tuple[Id, ...] = Field(default=(), max_length=limits.STATIONS)
    segments: tuple[tuple[Id, Id], ...] = Field(default=(), max_length=limits.SEGMENTS)
    sections: tuple[Id, ...] = Field(default=(), max_length=limits.SECTIONS)
    closures: tuple[Id, ...] = Field(default=(), max_length=limits.CLOSURES)
    restrictions: tuple[SpeedRestriction, ...] = Field(default=(), max_length=limits.SEGMENTS)


class NetworkEdit(Value):
    """Changes that are made together. An item replaces the one with the same id or the same ends, or else is added."""

    stations: tuple[Station, ...] = Field(default=(), max_length=limits.STATIONS)
    segments: tuple[Segment, ...] = Field(default=(), max_length=limits.SEGMENTS)
    sections: tuple[Section, ...] = Field(default=(), max_length=limits.SECTIONS)
    classes: dict[Id, TrainClass] = Field(default_factory=dict, max_length=limits.CLASSES)
    closures: tuple[Closure, ...] = Field(default=(), max_length=limits.CLOSURES)
    running_times: tuple[RunningTime, ...] = Field(default=(), max_length=limits.SEGMENTS)
    restrictions: tuple[SpeedRestriction, ...] = Field(default=(), max_length=limits.SEGMENTS)
    locomotives: dict[Id, Locomotive] = Field(default_factory=dict, max_length=limits.CLASSES)
    remove: Removals = Removals()

    def applied_to(self, network: NetworkParts) -> dict[str, Any]:
        """Return the edited network, as plain values that are yet to be validated. The argument is not changed.

        Raises:
            InputError: The edit names something that is not there, or gives an item twice.
        """
        parts = deepcopy(network)
        issues = [
            *self._remove_items(parts),
            *self._put_items(parts),
            *self._set_running_times(parts),
            *self._remove_restrictions(parts),
            *self._add_restrictions(parts),
        ]
        if issues:
            raise InputError(issues)
        return assemble(parts)

    # Each of these steps changes the parts in place, and yields an issue for whatever it cannot do.

    def _remove_items(self, parts: NetworkParts) -> Iterator[InputIssue]:
        for kind in _LIST_KINDS:
            for index, name in enumerate(getattr(self.remove, kind)):
                place = ("remove", kind, index)
                if kind == "segments":
                    if parts.pop((kind, _segment_key(*name)), None) is None:
                        yield InputIssue(place, _no_segment(*name))
                elif parts.pop((kind, name), None) is None:
                    yield InputIssue(place, unknown_name_message(_NOUNS[kind], name, _of_kind(parts, kind)))

    def _put_items(self, parts: NetworkParts) -> Iterator[InputIssue]:
        for kind in _LIST_KINDS:
            seen: set[str] = set()
            for index, item in enumerate(getattr(self, kind)):
                key = key_of(item)
                if key in seen:
                    yield InputIssue((kind, index), message("edit.given_twice", "it is given twice. Keep one."))
                parts[kind, key] = compact_dict(item)
                seen.add(key)
        parts.update(_mapping_parts(self))

    def _set_running_times(self, parts: NetworkParts) -> Iterator[InputIssue]:
        for index, times in enumerate(self.running_times):
            segment = parts.get(("segments", _segment_key(times.from_, times.to)))
            if segment is None:
                yield InputIssue(("running_times", index), _no_segment(times.from_, times.to))
            elif ("classes", times.class_) not in parts:
                unknown = unknown_name_message(nouns.CLASS, times.class_, _of_kind(parts, "classes"))
                yield InputIssue(("running_times", index, "class"), unknown)
            else:
                direction = "forward" if segment["from"] == times.from_ else "backward"
                by_direction = segment.setdefault("run", {}).setdefault(times.class_, {})
                by_direction.update(compact_dict(RunTimes(**{direction: times.run})))

    def _remove_restrictions(self, parts: NetworkParts) -> Iterator[InputIssue]:
        for index, restriction in enumerate(self.remove.restrictions):
            place = ("remove", "restrictions", index)
            segment, stored = parts.get(("segments", _segment_key(*restriction.segment))), _as_stored(restriction)
            if segment is None:
                yield InputIssue(place, _no_segment(*restriction.segment))
            elif stored in segment.get("restrictions", ()):
                segment["restrictions"].remove(stored)
            else:
                yield InputIssue(
                    place,
                    message("edit.no_restriction", "the segment has no such restriction. Give it as it was entered."),
                )

    def _add_restrictions(self, parts: NetworkParts) -> Iterator[InputIssue]:
        for index, restriction in enumerate(self.restrictions):
            segment, stored = parts.get(("segments", _segment_key(*restriction.segment))), _as_stored(restriction)
            if segment is None:
                yield InputIssue(("restrictions", index), _no_segment(*restriction.segment))
            else:
                others = [other for other in segment.get("restrictions", ()) if other != stored]
                segment["restrictions"] = [*others, stored]


def key_of(item: Station | Segment | Section | Closure) -> str:
    """Return an item's key among the parts: its id, a segment's two ends, or a digest of a closure, which has no id."""
    if isinstance(item, Closure):
        return hashlib.blake2b(json.dumps(compact_dict(item), sort_keys=True).encode(), digest_size=6).hexdigest()
    return _segment_key(item.from_, item.to) if isinstance(item, Segment) else item.id


def parts_of(network: Scenario) -> NetworkParts:
    """Split a scenario into parts, leaving out its trains."""
    top_level = network.model_dump(
        mode="json", exclude_defaults=True, exclude={*_LIST_KINDS, *_MAPPING_KINDS, "trains"}
    )
    parts: NetworkParts = {_TOP_LEVEL: top_level}
    parts.update(((kind, key_of(item)), compact_dict(item)) for kind in _LIST_KINDS for item in getattr(network, kind))
    return parts | _mapping_parts(network)


def assemble(parts: NetworkParts) -> dict[str, Any]:
    """Join parts into the plain values of a scenario with no trains."""
    scenario = {
        "format": "nytka-scenario/1",
        **parts[_TOP_LEVEL],
        **{kind: list(_of_kind(parts, kind).values()) for kind in _LIST_KINDS},
        "classes": _of_kind(parts, "classes"),
        "trains": [],
    }
    if locomotives := _of_kind(parts, "locomotives"):
        scenario["locomotives"] = locomotives
    return scenario


def _mapping_parts(source: Scenario | NetworkEdit) -> NetworkParts:
    """Return the classes and the locomotives of a scenario or an edit, as parts."""
    return {(kind, name): compact_dict(item) for kind in _MAPPING_KINDS for name, item in getattr(source, kind).items()}


def _of_kind(parts: NetworkParts, wanted: str) -> dict[str, Any]:
    return {key: part for (kind, key), part in parts.items() if kind == wanted}


def _segment_key(origin: str, target: str) -> str:
    return json.dumps(sorted((origin, target)), ensure_ascii=False)


def _as_stored(restriction: SpeedRestriction) -> dict[str, Any]:
    """Return a restriction as its segment's part holds it."""
    return {field: value for field, value in compact_dict(restriction).items() if field != "segment"}


def _no_segment(origin: str, target: str) -> Message:
    return message(
        "edit.no_segment",
        "no segment joins {origin!r} and {target!r}. Name two neighbouring stations.",
        origin=origin,
        target=target,
    )
