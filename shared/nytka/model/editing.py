"""Edits to a network, and a network as the parts that they change."""

import hashlib
import json
from collections.abc import Iterator
from copy import deepcopy
from typing import Any

from pydantic import Field

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.model.network import Closure, RunTimes, Section, Segment, Station
from nytka.model.permanent_way import Restriction
from nytka.model.rolling_stock import Locomotive
from nytka.model.scenario import Scenario
from nytka.model.trains import TrainClass
from nytka.model.validation import limits
from nytka.model.values import Id, RunTime, Value

Parts = dict[tuple[str, str], Any]
"""Plain values by their kind ("stations") and their key, in the network's order."""

LISTS = ("stations", "segments", "sections", "closures")


class RunningTime(Value):
    """One class's times on one segment, from `from` to `to`."""

    from_: Id = Field(alias="from")
    to: Id
    class_: Id = Field(alias="class")
    run: RunTime
    """[pure running time, start supplement, stop supplement]"""


class SpeedRestriction(Restriction):
    """On the segment between two stations. Its metres count from the segment's `from`, as its profile's do."""

    segment: tuple[Id, Id]


class Removals(Value):
    """What an edit takes out of the network."""

    stations: tuple[Id, ...] = Field(default=(), max_length=limits.STATIONS)
    segments: tuple[tuple[Id, Id], ...] = Field(default=(), max_length=limits.SEGMENTS)
    sections: tuple[Id, ...] = Field(default=(), max_length=limits.SECTIONS)
    closures: tuple[Id, ...] = Field(default=(), max_length=limits.CLOSURES)
    restrictions: tuple[SpeedRestriction, ...] = Field(default=(), max_length=limits.SEGMENTS)


class NetworkEdit(Value):
    """Changes that are made together. Each item is added, or replaces whole the one with its id or its two ends."""

    stations: tuple[Station, ...] = Field(default=(), max_length=limits.STATIONS)
    segments: tuple[Segment, ...] = Field(default=(), max_length=limits.SEGMENTS)
    sections: tuple[Section, ...] = Field(default=(), max_length=limits.SECTIONS)
    classes: dict[Id, TrainClass] = Field(default_factory=dict, max_length=limits.CLASSES)
    closures: tuple[Closure, ...] = Field(default=(), max_length=limits.CLOSURES)
    running_times: tuple[RunningTime, ...] = Field(default=(), max_length=limits.SEGMENTS)
    restrictions: tuple[SpeedRestriction, ...] = Field(default=(), max_length=limits.SEGMENTS)
    locomotives: dict[Id, Locomotive] = Field(default_factory=dict, max_length=limits.CLASSES)
    remove: Removals = Removals()

    def applied_to(self, network: Parts) -> dict[str, Any]:
        """The edited network, as plain values that are yet to be validated."""
        parts = deepcopy(network)
        if mistakes := [*self._remove(parts), *self._put(parts), *self._restrict(parts)]:
            raise InputError(mistakes)
        return assemble(parts)

    def _remove(self, parts: Parts) -> Iterator[InputIssue]:
        for kind, names in ((kind, getattr(self.remove, kind)) for kind in LISTS):
            for index, name in enumerate(names):
                if parts.pop((kind, _ends(*name) if kind == "segments" else name), None) is None:
                    known = [key for other, key in parts if other == kind]
                    message = _no_segment(*name) if kind == "segments" else unknown_name_message(kind[:-1], name, known)
                    yield InputIssue(("remove", kind, index), message)

    def _put(self, parts: Parts) -> Iterator[InputIssue]:
        for kind in LISTS:
            given: set[str] = set()
            for index, item in enumerate(getattr(self, kind)):
                if (key := key_of(item)) in given:
                    yield InputIssue((kind, index), "it is given twice. Keep one.")
                parts[kind, key] = _plain(item)
                given.add(key)
        parts.update((("classes", name), _plain(rates)) for name, rates in self.classes.items())
        parts.update((("locomotives", name), _plain(own)) for name, own in self.locomotives.items())
        for index, times in enumerate(self.running_times):
            if (segment := parts.get(("segments", _ends(times.from_, times.to)))) is None:
                yield InputIssue(("running_times", index), _no_segment(times.from_, times.to))
            elif ("classes", times.class_) not in parts:
                classes = [name for kind, name in parts if kind == "classes"]
                yield InputIssue(
                    ("running_times", index, "class"), unknown_name_message("class", times.class_, classes)
                )
            else:
                way = "forward" if segment["from"] == times.from_ else "backward"
                segment.setdefault("run", {}).setdefault(times.class_, {}).update(_plain(RunTimes(**{way: times.run})))

    def _restrict(self, parts: Parts) -> Iterator[InputIssue]:
        for place, given in (
            (("remove", "restrictions"), self.remove.restrictions),
            (("restrictions",), self.restrictions),
        ):
            for index, own in enumerate(given):
                plain = {field: value for field, value in _plain(own).items() if field != "segment"}
                if (segment := parts.get(("segments", _ends(*own.segment)))) is None:
                    yield InputIssue((*place, index), _no_segment(*own.segment))
                elif "remove" not in place:
                    segment["restrictions"] = [*(a for a in segment.get("restrictions", ()) if a != plain), plain]
                elif plain in segment.get("restrictions", ()):
                    segment["restrictions"].remove(plain)
                else:
                    yield InputIssue((*place, index), "the segment has no such restriction. Give it as it was entered.")


def _no_segment(origin: str, target: str) -> str:
    return f"no segment joins {origin!r} and {target!r}. Name two neighbouring stations."


def _ends(origin: str, target: str) -> str:
    return json.dumps(sorted((origin, target)), ensure_ascii=False)


def _plain(value: Value) -> dict[str, Any]:
    return value.model_dump(mode="json", by_alias=True, exclude_defaults=True)


def key_of(item: Station | Segment | Section | Closure) -> str:
    """A closure has no id of its own, so it goes by a digest of what it says."""
    if isinstance(item, Closure):
        return hashlib.blake2b(json.dumps(_plain(item), sort_keys=True).encode(), digest_size=6).hexdigest()
    return _ends(item.from_, item.to) if isinstance(item, Segment) else item.id


def parts_of(network: Scenario) -> Parts:
    """All but its trains."""
    top = network.model_dump(mode="json", exclude_defaults=True, exclude={*LISTS, "classes", "locomotives", "trains"})
    parts: Parts = {("top", ""): top}
    parts.update(((kind, key_of(item)), _plain(item)) for kind in LISTS for item in getattr(network, kind))
    parts.update((("classes", name), _plain(rates)) for name, rates in network.classes.items())
    parts.update((("locomotives", name), _plain(own)) for name, own in network.locomotives.items())
    return parts


def assemble(parts: Parts) -> dict[str, Any]:
    lists = {kind: [part for (own, _), part in parts.items() if own == kind] for kind in LISTS}
    classes = {name: part for (kind, name), part in parts.items() if kind == "classes"}
    if locomotives := {name: part for (kind, name), part in parts.items() if kind == "locomotives"}:
        return assemble({key: part for key, part in parts.items() if key[0] != "locomotives"}) | {
            "locomotives": locomotives
        }
    return {"format": "nytka-scenario/1", **parts["top", ""], **lists, "classes": classes, "trains": []}
