"""Comparing two versions of a network part by part, and summarising the changes."""

from collections import Counter
from typing import Any, NamedTuple

from nytka.messages import Message, join_messages, message, plural_message
from nytka.model.editing import NetworkParts


class ChangedPart(NamedTuple):
    """One part of a network before and after an edit. Either side is None where the part is absent."""

    kind: str
    key: str
    before: Any
    after: Any

    @property
    def action(self) -> str:
        """Whether the part was "added", "removed" or "changed"."""
        if self.before is None:
            return "added"
        return "removed" if self.after is None else "changed"


def changed_parts(before: NetworkParts, after: NetworkParts) -> list[ChangedPart]:
    """Return the parts that differ, in the old network's order and with new parts last."""
    parts = (ChangedPart(kind, key, before.get((kind, key)), after.get((kind, key))) for kind, key in before | after)
    return [part for part in parts if part.before != part.after]


def summarise(changes: list[ChangedPart]) -> Message:
    """Return a summary such as "2 stations added, 1 segment changed". The network's own settings are not counted."""
    counts = Counter((part.kind, part.action) for part in changes if part.kind != "top")
    phrases = [_with_action(_count_parts(kind, count), action) for (kind, action), count in counts.items()]
    return join_messages(", ", phrases)


def _count_parts(kind: str, count: int) -> Message:
    phrases = {
        "stations": plural_message("network.stations", "{count} station", "{count} stations", count=count),
        "segments": plural_message("network.segments", "{count} segment", "{count} segments", count=count),
        "sections": plural_message("network.sections", "{count} section", "{count} sections", count=count),
        "closures": plural_message("network.closures", "{count} closure", "{count} closures", count=count),
        "classes": plural_message("network.classes", "{count} class", "{count} classes", count=count),
        "locomotives": plural_message("network.locomotives", "{count} locomotive", "{count} locomotives", count=count),
    }
    return phrases[kind]


def _with_action(parts: Message, action: str) -> Message:
    if action == "added":
        return message("network.parts_added", "{parts} added", parts=parts)
    if action == "removed":
        return message("network.parts_removed", "{parts} removed", parts=parts)
    return message("network.parts_changed", "{parts} changed", parts=parts)
