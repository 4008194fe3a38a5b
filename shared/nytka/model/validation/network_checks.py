"""The checks that a network's stations, segments, sections and closures agree with each other."""

from collections.abc import Sequence
from itertools import pairwise

from nytka.errors import InputIssue, Location, nearest_name
from nytka.messages import message, nouns
from nytka.model.network import Closure, Segment, Station
from nytka.model.validation.issues import (
    InputIssues,
    duplicate_issues,
    operating_days_issues,
    order_issues,
    unknown_name_issues,
)
from nytka.model.validation.parts import PartialItem, ScenarioParts
from nytka.model.values import Direction


class NetworkChecks:
    """An index of a network that may have mistakes, with the checks that need it.

    Attributes:
        parts: The scenario, as far as it could be read.
        stations: The stations by id.
    """

    def __init__(self, parts: ScenarioParts) -> None:
        self.parts = parts
        self.stations = {station.id: station for station in parts.stations if station.id is not None}
        self._links: dict[tuple[str, ...], tuple[Segment | PartialItem, Direction]] = {}
        self._duplicate_segments: set[int] = set()
        for index, segment in enumerate(parts.segments):
            ends = _ends_of(segment)
            if ends and ends in self._links:
                self._duplicate_segments.add(index)
            elif not _is_loop(ends):
                self._links[ends] = segment, "forward"
                self._links[ends[::-1]] = segment, "backward"

    def link(self, ends: tuple[str, ...]) -> tuple[Segment | None, Direction]:
        """Return the segment between two stations and the direction along it. A missing or unreadable one is None."""
        if ends not in self._links:
            return None, "forward"
        segment, direction = self._links[ends]
        return (segment if isinstance(segment, Segment) else None), direction

    def issues(self) -> InputIssues:
        """Yield the issues with the stations, the segments and the sections."""
        parts = self.parts
        yield from duplicate_issues(("stations",), nouns.STATION, [station.id for station in parts.stations])
        for index, station in enumerate(parts.stations):
            if isinstance(station, Station) and isinstance(station.tracks, tuple):
                track_ids = [track.id for track in station.tracks]
                yield from duplicate_issues(("stations", index, "tracks"), nouns.TRACK, track_ids)
        for index, segment in enumerate(parts.segments):
            yield from self._segment_issues(index, segment)
        yield from duplicate_issues(("sections",), nouns.SECTION, [section.id for section in parts.sections])
        for index, section in enumerate(parts.sections):
            yield from self.route_issues(("sections", index, "stations"), section.stations)

    def route_issues(self, location: Location, route: Sequence[str]) -> InputIssues:
        """Yield an issue for each station that is unknown, repeated, or not joined to the one before it."""
        for index, station in enumerate(route):
            yield from unknown_name_issues((*location, index), nouns.STATION, station, self.stations)
        yield from duplicate_issues(location, nouns.STATION, route)
        for index, (origin, target) in enumerate(pairwise(route), 1):
            already_reported = origin == target or origin not in self.stations or target not in self.stations
            if not already_reported and (origin, target) not in self._links:
                yield InputIssue(
                    (*location, index),
                    message(
                        "scenario.no_segment",
                        "no segment joins {origin!r} and {target!r}. "
                        "List the stations between them too, or add the segment.",
                        origin=origin,
                        target=target,
                    ),
                )

    def closure_issues(self, location: Location, closure: Closure) -> InputIssues:
        """Yield the issues with a closure's segment, line, times and days."""
        yield from self.route_issues((*location, "segment"), closure.segment)
        segment, _ = self.link(closure.segment)
        if segment and closure.line and closure.line > segment.tracks:
            yield InputIssue(
                (*location, "line"),
                message(
                    "closure.no_second_line",
                    "segment {segment} has one line. Leave the line out.",
                    segment=segment.label,
                ),
            )
        yield from order_issues(location, closure.from_, closure.to, "from", "to")
        if closure.from_ == closure.to:
            yield InputIssue(
                location, message("closure.no_length", "it ends as it starts. Give it a length, or remove it.")
            )
        yield from operating_days_issues(location, closure, self.parts.daily)

    def _segment_issues(self, index: int, segment: Segment | PartialItem) -> InputIssues:
        location, ends = ("segments", index), _ends_of(segment)
        for field, station in zip(("from", "to"), ends, strict=False):
            yield from unknown_name_issues((*location, field), nouns.STATION, station, self.stations)
        if _is_loop(ends):
            yield InputIssue(
                location, message("segment.same_ends", "it starts and ends at one station. Give it two different ends.")
            )
        elif index in self._duplicate_segments:
            yield InputIssue(
                location,
                message(
                    "segment.duplicate",
                    "another segment joins these stations. For double track, keep one with tracks: 2.",
                ),
            )
        if isinstance(segment, Segment):
            yield from self._misspelt_class_issues(location, segment)

    def _misspelt_class_issues(self, location: Location, segment: Segment) -> InputIssues:
        """Yield an issue for running times under an unknown name that is close to a class which has none.

        Times for a class that the scenario does not use are otherwise no mistake.
        """
        classes = self.parts.classes
        for name in segment.run:
            meant = None if name in classes else nearest_name(name, classes)
            if meant is not None and meant not in segment.run:
                yield from unknown_name_issues((*location, "run", name), nouns.CLASS, name, classes)


def _ends_of(segment: Segment | PartialItem) -> tuple[str, ...]:
    return (segment.from_, segment.to) if isinstance(segment, Segment) else segment.stations


def _is_loop(ends: tuple[str, ...]) -> bool:
    return len(ends) == 2 and ends[0] == ends[1]
