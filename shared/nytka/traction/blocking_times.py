"""Intervals from blocking times. Each comes with its working."""

from collections.abc import Callable, Iterator
from itertools import pairwise, product
from math import ceil
from typing import NamedTuple

import numpy as np

from nytka.model import Scenario, Segment, Station
from nytka.model.permanent_way import Throat
from nytka.model.values import Direction, Event
from nytka.traction.dynamics import KMH
from nytka.traction.timing import timing_of

Terms = dict[str, float]

_USUAL_LENGTH_M = 850
_EVENTS: tuple[Event, Event] = ("arrival", "departure")


class IntervalBreakdown(NamedTuple):
    """One interval: from the first train's event to the second's."""

    rule: str
    place: tuple[str, ...]
    """A segment's ends as the trains pass them; or a station, and the neighbours of the two trains."""
    first: str
    second: str
    terms: Terms

    @property
    def seconds(self) -> int:
        return whole(self.terms)


def whole(terms: Terms) -> int:
    return max(0, ceil(sum(terms.values()) - 1e-6))


def length_of(network: Scenario, class_: str) -> float:
    rates = network.classes[class_]
    own = rates.consist and rates.consist.length_with(network.stock[rates.consist.locomotive])
    return rates.length_m or own or _USUAL_LENGTH_M


def _pure(segment: Segment, class_: str, way: Direction) -> int | None:
    run = segment.run[class_].for_direction(way) if class_ in segment.run else None
    return run and run[0]


def _clock(network: Scenario, segment: Segment, way: Direction, class_: str) -> Callable[[float], float]:
    """When its head passes each metre. It follows the train's motion where that is known, and else its mean speed."""
    length, pure = network.length_m(segment) or 1, _pure(segment, class_, way) or 1
    consist = network.classes[class_].consist
    timing = timing_of(network, consist, segment, way) if consist and segment.profile else ""
    if isinstance(timing, str):
        return lambda metres: metres * pure / length
    marks, times = timing.marks, timing.times * pure / timing.pure
    paces = np.diff(times)[[0, -1]] / np.diff(marks)[[0, -1]]
    far = [marks[0] - 1e6, *marks, marks[-1] + 1e6]
    then = [times[0] - 1e6 * paces[0], *times, times[-1] + 1e6 * paces[1]]
    return lambda metres: float(np.interp(metres, far, then))


def headways(network: Scenario, segment: Segment) -> Iterator[IntervalBreakdown]:
    signalling, length = network.signalling, network.length_m(segment) or 0
    fixed: Terms = {"route setting": signalling.route_setting, "sighting": signalling.sighting}
    ways: tuple[Direction, Direction] = ("forward", "backward")
    for way, place in zip(ways, ((segment.from_, segment.to), (segment.to, segment.from_)), strict=True):
        at = {name: _clock(network, segment, way, name) for name in network.classes if _pure(segment, name, way)}
        own = {
            own.at_m if way == "forward" else length - own.at_m
            for own in segment.signals
            if own.direction in (None, way)
        }
        signals = [-signalling.approach_m, 0, *sorted(own), length]
        for first, second in product(at, repeat=2):
            tail = length_of(network, first)
            if segment.block != "automatic":
                approach = {"line clear": signalling.line_clear, "approach": -at[second](-signalling.approach_m)}
                clearing = {"clearing": at[first](length + tail / 2) - at[first](length), "release": signalling.release}
                yield IntervalBreakdown("following", place, first, second, clearing | fixed | approach)
                continue
            blocks = []
            for distant, (start, end) in zip(signals, pairwise(signals[1:]), strict=False):
                blocks.append(
                    fixed
                    | {
                        "approach": at[second](start) - at[second](distant),
                        f"block from {start:,.0f} to {end:,.0f} m": at[first](end) - at[first](start),
                        "clearing": at[first](end + signalling.overlap_m + tail) - at[first](end),
                        "release": signalling.release,
                        # The rule holds at both ends, so a quicker train behind is held back by its arrival.
                        "difference of speeds": at[first](start)
                        - at[second](start)
                        + min(0, at[second](length) - at[first](length)),
                    }
                )
            yield IntervalBreakdown("headway", place, first, second, max(blocks, key=lambda terms: sum(terms.values())))


def hold(network: Scenario, station: Station, throat: Throat, class_: str, event: Event) -> tuple[Terms, Terms]:
    """How long before and after its event a movement locks its switches. An event is of the train's middle."""
    signalling, half = network.signalling, length_of(network, class_) / 2
    segment, way = network.link[
        (throat.neighbour, station.id) if event == "arrival" else (station.id, throat.neighbour)
    ]
    pure, length = _pure(segment, class_, way), network.length_m(segment)
    speed = min(throat.speed_kmh * KMH, length / pure if pure and length else np.inf)
    before: Terms = {"route setting": signalling.route_setting, "sighting": signalling.sighting}
    if event == "arrival":
        before["approach"] = max(0, signalling.approach_m + throat.entry_m - half) / speed
    elif segment.block != "automatic":
        before["line clear"] = signalling.line_clear
    beyond = max(0, half - throat.inner_m) if event == "arrival" else throat.entry_m + half
    return before, {"clearing": beyond / speed, "release": signalling.release}


def station_intervals(network: Scenario, station: Station) -> Iterator[IntervalBreakdown]:
    """Crossing on each single line, and arrivals from two sides. The second is 0 where they need share no switch."""
    locks, throats = network.locks[station.id], station.layout.throats if station.layout else ()
    for (one, other), (first, second) in product(product(throats, repeat=2), product(network.classes, repeat=2)):
        place, after = (station.id, one.neighbour, other.neighbour), hold(network, station, one, first, "arrival")[1]
        segment = network.link[station.id, one.neighbour][0]
        if one is other and (segment.tracks == 1 or segment.reversible):
            yield IntervalBreakdown(
                "crossing", place, first, second, after | hold(network, station, one, second, "departure")[0]
            )
        elif one is not other:
            tracks: list[str | None] = [*station.track_by_id]
            pairs = [(a, b) for a, b in product(tracks, repeat=2) if a != b] or [(None, None)]
            apart = any(
                not set(locks[one.neighbour, "arrival", a]) & set(locks[other.neighbour, "arrival", b])
                for a, b in pairs
            )
            terms = (
                {"independent routes": 0.0} if apart else after | hold(network, station, other, second, "arrival")[0]
            )
            yield IntervalBreakdown("non-simultaneous arrival", place, first, second, terms)


def holds(network: Scenario, station: Station) -> dict[str, dict[str, list[list[int]]]]:
    return {
        throat.neighbour: {
            name: [list(map(whole, hold(network, station, throat, name, event))) for event in _EVENTS]
            for name in network.classes
        }
        for throat in (station.layout.throats if station.layout else ())
    }
