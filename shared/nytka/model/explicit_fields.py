"""Telling the values that a user gave from those that Nytka computed."""

from typing import Any

Plain = dict[str, Any]


def explicit_fields(part: Plain) -> Plain:
    """Return a dumped station, segment or train without `computed`, and without the values that are copied there."""
    computed = part.get("computed") or {}
    explicit = {field: value for field, value in part.items() if field != "computed" and computed.get(field) != value}
    # A segment may have some of its running times given and others computed.
    if isinstance(explicit.get("run"), dict):
        running_times = _explicit_running_times(explicit.pop("run"), computed.get("run", {}))
        if running_times:
            explicit["run"] = running_times
    return explicit


def _explicit_running_times(run: dict[str, Plain], computed_run: dict[str, Plain]) -> dict[str, Plain]:
    """Return a segment's running times, by class and direction, without those that equal the computed ones."""
    explicit = {}
    for class_, by_direction in run.items():
        computed = computed_run.get(class_, {})
        given = {direction: times for direction, times in by_direction.items() if times != computed.get(direction)}
        if given or class_ not in computed_run:
            explicit[class_] = given
    return explicit
