"""The distance axis: which stations a sheet shows, and how far down each stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median

from nytka.errors import InputError, unknown_name_message
from nytka.messages import message, nouns
from nytka.model import Scenario, Timetable
from nytka.model.routes import longest_lines, route_through

RunsBySegment = dict[frozenset[str], int]
"""A running time in seconds for each segment, by its two stations."""

# Widening the narrow gaps squeezes the others, so it is repeated until they have all settled.
_SPACING_ROUNDS = 30


@dataclass(frozen=True)
class Corridor:
    """The stations that one sheet shows, from the top down."""

    title: str
    stations: Sequence[str]

    @property
    def rows(self) -> dict[str, int]:
        """The position of each station, from 0 at the top."""
        return {station: row for row, station in enumerate(self.stations)}


def corridor_along(scenario: Scenario, stations: Sequence[str], title: str | None = None) -> Corridor:
    """Return the corridor along a route. By default it is named after its ends."""
    return Corridor(title or scenario.segment_name(stations[0], stations[-1]), stations)


def choose_corridors(scenario: Scenario, section: str | None, route: Sequence[str], paged: bool) -> list[Corridor]:
    """Return the corridor of each sheet to draw.

    Args:
        scenario: The network.
        section: The section that the user chose, if any.
        route: The stations that the user chose, if any.
        paged: With neither chosen, whether to cover the whole network, section by section, or only its main line.
    """
    if section is not None and route:
        raise InputError(
            message("diagram.section_and_route", "a section and a route are both chosen. Give one of the two.")
        )
    if not scenario.segments:
        raise InputError(
            message("diagram.no_segments", "the scenario has no segments, so there is nothing to draw. Add the line.")
        )
    if route:
        return [corridor_along(scenario, route_through(scenario, route))]
    by_section = {each.id: corridor_along(scenario, each.stations, each.name) for each in scenario.sections}
    if section is not None:
        if section not in by_section:
            raise InputError(unknown_name_message(nouns.SECTION, section, by_section))
        return [by_section[section]]
    if paged:
        other_lines = longest_lines(scenario, scenario.sections)
        return [*by_section.values(), *(corridor_along(scenario, line) for line in other_lines)]
    main_line, *_ = longest_lines(scenario)
    return [corridor_along(scenario, main_line)]


def shortest_runs(timetable: Timetable) -> RunsBySegment:
    """Return the shortest time that any path takes over each segment, in either direction."""
    runs: RunsBySegment = {}
    for path in timetable.paths:
        for call, next_call in pairwise(path.calls):
            ends, seconds = frozenset((call.station, next_call.station)), next_call.arrival - call.departure
            runs[ends] = min(seconds, runs.get(ends, seconds))
    return runs


def y_positions(scenario: Scenario, stations: Sequence[str], runs: RunsBySegment, min_gap: float) -> list[float]:
    """Return how far down each station stands, from 0 at the top to 1 at the bottom.

    Args:
        scenario: The network.
        stations: The stations, which are spaced by their kilometres if all have them.
        runs: The running times by which they are spaced otherwise.
        min_gap: How far apart neighbours stay, if there is room, so that their names can be read.
    """
    distances = [scenario.distance_km(*ends) for ends in pairwise(stations)]
    gaps = [distance for distance in distances if distance is not None]
    if len(gaps) < len(distances):
        times = [float(runs.get(frozenset(ends), 0)) for ends in pairwise(stations)]
        typical = median([time for time in times if time > 0] or [1.0])
        gaps = [time if time > 0 else typical for time in times]
    min_gap = min(min_gap, 1 / len(gaps))
    for _ in range(_SPACING_ROUNDS):
        total = sum(gaps) or 1
        gaps = [max(gap / total, min_gap) for gap in gaps]
    total = sum(gaps)
    return [position / total for position in accumulate(gaps, initial=0.0)]
