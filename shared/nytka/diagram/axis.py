"""The distance axis: which stations a sheet shows, and how far down each stands."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from statistics import median

from nytka.errors import InputError, unknown_name_message
from nytka.model import Scenario, Timetable
from nytka.model.routes import longest_lines, route_through


@dataclass(frozen=True)
class Corridor:
    title: str
    stations: Sequence[str]


def _between(scenario: Scenario, stations: Sequence[str]) -> Corridor:
    return Corridor(scenario.segment_name(stations[0], stations[-1]), stations)


def choose_corridors(scenario: Scenario, section: str | None, route: Sequence[str], paged: bool) -> list[Corridor]:
    """What the user chose; else a page for each section and for what lies outside them, or the main line."""
    if section is not None and route:
        raise InputError("a section and a route are both chosen. Give one of the two.")
    if not scenario.segments:
        raise InputError("the scenario has no segments, so there is nothing to draw. Add the line.")
    if route:
        return [_between(scenario, route_through(scenario, route))]
    sections = {
        own.id: Corridor(own.name or _between(scenario, own.stations).title, own.stations) for own in scenario.sections
    }
    if section is not None:
        if section not in sections:
            raise InputError(unknown_name_message("section", section, sections))
        return [sections[section]]
    if paged:
        return [*sections.values(), *(_between(scenario, line) for line in longest_lines(scenario, scenario.sections))]
    return [_between(scenario, longest_lines(scenario)[0])]


def shortest_runs(timetable: Timetable) -> dict[frozenset[str], int]:
    runs: dict[frozenset[str], int] = {}
    for path in timetable.paths:
        for call, onward in pairwise(path.calls):
            ends, time = frozenset((call.station, onward.station)), onward.arrival - call.departure
            runs[ends] = min(time, runs.get(ends, time))
    return runs


def y_positions(
    scenario: Scenario, stations: Sequence[str], runs: dict[frozenset[str], int], least: float
) -> list[float]:
    """From 0 at the top to 1 at the bottom: by kilometre, or by running time if a station has none.

    Neighbours stay `least` apart, where there is room, so that their names can be read.
    """
    posts = [scenario.station[name].km for name in stations]
    if all(post is not None for post in posts):
        lengths = [abs(there - here) for here, there in pairwise(post or 0.0 for post in posts)]
    else:
        lengths = [float(runs.get(frozenset(ends), 0)) for ends in pairwise(stations)]
        usual = median([length for length in lengths if length > 0] or [1.0])
        lengths = [length if length > 0 else usual for length in lengths]
    floor = min(least, 1 / len(lengths))
    for _ in range(30):
        total = sum(lengths) or 1
        lengths = [max(length / total, floor) for length in lengths]
    return [depth / sum(lengths) for depth in accumulate(lengths, initial=0.0)]
