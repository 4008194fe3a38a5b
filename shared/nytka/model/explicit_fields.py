"""A part of a scenario without what Nytka has worked out for it."""

from typing import Any

Plain = dict[str, Any]


def explicit_fields(part: Plain) -> Plain:
    """Of a station, a segment or a train, as it was dumped."""
    computed = part.get("computed") or {}
    given = {field: value for field, value in part.items() if field != "computed" and computed.get(field) != value}
    if isinstance(given.get("run"), dict):
        ours = computed.get("run", {})
        own = {
            a: {way: run for way, run in b.items() if run != ours.get(a, {}).get(way)}
            for a, b in given.pop("run").items()
        }
        given |= (
            {"run": left} if (left := {name: ways for name, ways in own.items() if ways or name not in ours}) else {}
        )
    return given
