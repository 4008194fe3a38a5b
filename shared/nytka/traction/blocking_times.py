"""The intervals between trains, calculated from blocking times. Each comes with the terms that add up to it."""

from collections.abc import Callable, Iterator
from itertools import pairwise, permutations, product
from math import ceil
from typing import NamedTuple

import numpy as np

from nytka.model import Scenario, Segment, Station
from nytka.model.permanent_way import Throat
from nytka.model.values import Direction, Event
from nytka.traction.dynamics import KMH
from nytka.traction.timing import Timing, ends_of, timing_of

Terms = dict[str, float]
"""The parts of an interval in seconds, by their names."""
PassingTime = Callable[[float], float]
"""A function from metres along a segment to the second at which a train's head passes there."""

DIRECTIONS: tuple[Direction, Direction] = ("forward", "backward")
_EVENTS: tuple[Event, Event] = ("arrival", "departure")
_USUAL_TRAIN_LENGTH_M = 850
_FAR_M = 1e6


class IntervalBreakdown(NamedTuple):
    """The least time from an event of a train of the first class to one of a train of the second."""

    rule: str
    place: tuple[str, ...]
    """A segment's ends as the trains pass them; or a station, and the neighbours that the two trains come from."""
    first: str
    second: str
    terms: Terms

    @property
    def seconds(self) -> int:
        """The interval, rounded up."""
        return _total_seconds(self.terms)


class _LockTerms(NamedTuple):
    """The times for which a movement locks its switches, before and after its event."""

    before: Terms
    after: Terms


def headways(network: Scenario, segment: Segment) -> Iterator[IntervalBreakdown]:
    """Yield the interval between following trains, for each direction and each pair of classes that runs in it."""
    for direction in DIRECTIONS:
        ends = ends_of(segment, direction)
        passing = {
            class_: _passing_time(network, segment, direction, class_)
            for class_ in network.classes
            if _pure_time(segment, class_, direction)
        }
        for first, second in product(passing, repeat=2):
            leader_length = _train_length(network, first)
            if segment.block == "automatic":
                blocks = _block_terms(network, segment, direction, passing[first], passing[second], leader_length)
                critical_block = max(blocks, key=lambda terms: sum(terms.values()))
                yield IntervalBreakdown("headway", ends, first, second, critical_block)
            else:
                terms = _following_terms(network, segment, passing[first], passing[second], leader_length)
                yield IntervalBreakdown("following", ends, first, second, terms)


def station_intervals(network: Scenario, station: Station) -> Iterator[IntervalBreakdown]:
    """Yield the crossing interval on each single line, and the interval between arrivals from each two sides."""
    throat_pairs, class_pairs = product(_throats(station), repeat=2), product(network.classes, repeat=2)
    for (first_throat, second_throat), (first, second) in product(throat_pairs, class_pairs):
        place = station.id, first_throat.neighbour, second_throat.neighbour
        clearing = _lock_terms(network, station, first_throat, first, "arrival").after
        if first_throat is second_throat:
            segment, _ = network.link[station.id, first_throat.neighbour]
            if segment.tracks == 1 or segment.reversible:
                preparing = _lock_terms(network, station, first_throat, second, "departure").before
                yield IntervalBreakdown("crossing", place, first, second, clearing | preparing)
            continue
        if _can_arrive_together(network, station, first_throat, second_throat):
            terms = {"independent routes": 0.0}
        else:
            terms = clearing | _lock_terms(network, station, second_throat, second, "arrival").before
        yield IntervalBreakdown("non-simultaneous arrival", place, first, second, terms)


def lock_times(network: Scenario, station: Station) -> dict[str, dict[str, list[list[int]]]]:
    """Return the seconds for which switches are locked before and after an event, by neighbour, class and event."""

    def seconds(throat: Throat, class_: str, event: Event) -> list[int]:
        terms = _lock_terms(network, station, throat, class_, event)
        return [_total_seconds(terms.before), _total_seconds(terms.after)]

    def by_class(throat: Throat) -> dict[str, list[list[int]]]:
        return {class_: [seconds(throat, class_, event) for event in _EVENTS] for class_ in network.classes}

    return {throat.neighbour: by_class(throat) for throat in _throats(station)}


def _total_seconds(terms: Terms) -> int:
    return max(0, ceil(sum(terms.values()) - 1e-6))


def _throats(station: Station) -> tuple[Throat, ...]:
    return tuple(station.layout.throats) if station.layout else ()


def _train_length(network: Scenario, class_: str) -> float:
    """Return the length of a class's trains: the one given, or else its consist's, or else the usual one."""
    train_class = network.classes[class_]
    consist = train_class.consist
    consist_length = consist.length_with(network.stock[consist.locomotive]) if consist else None
    return train_class.length_m or consist_length or _USUAL_TRAIN_LENGTH_M


def _pure_time(segment: Segment, class_: str, direction: Direction) -> int | None:
    """Return a class's running time without supplements, or None if it has none in that direction."""
    run_time = segment.run[class_].for_direction(direction) if class_ in segment.run else None
    return run_time[0] if run_time else None


def _passing_time(network: Scenario, segment: Segment, direction: Direction, class_: str) -> PassingTime:
    """Return when a class's train passes each place, from its motion where that is known and else its mean speed."""
    length, pure = network.length_m(segment) or 1, _pure_time(segment, class_, direction) or 1
    consist = network.classes[class_].consist
    timing = timing_of(network, consist, segment, direction) if consist and segment.profile else None
    if not isinstance(timing, Timing):
        return lambda metres: metres * pure / length
    marks, times = timing.marks, timing.times * pure / timing.pure
    # Beyond the ends of its motion, the train is taken to keep the speeds that it has there.
    first_pace, last_pace = np.diff(times)[[0, -1]] / np.diff(marks)[[0, -1]]
    extended_marks = [marks[0] - _FAR_M, *marks, marks[-1] + _FAR_M]
    extended_times = [times[0] - _FAR_M * first_pace, *times, times[-1] + _FAR_M * last_pace]
    return lambda metres: float(np.interp(metres, extended_marks, extended_times))


def _following_terms(
    network: Scenario, segment: Segment, leader: PassingTime, follower: PassingTime, leader_length: float
) -> Terms:
    """Return the terms from one train's arrival to the next one's departure, where a segment takes one at a time."""
    signalling, length = network.signalling, network.length_m(segment) or 0
    return {
        "clearing": leader(length + leader_length / 2) - leader(length),
        "release": signalling.release,
        "route setting": signalling.route_setting,
        "sighting": signalling.sighting,
        "line clear": signalling.line_clear,
        "approach": -follower(-signalling.approach_m),
    }


def _block_terms(
    network: Scenario,
    segment: Segment,
    direction: Direction,
    leader: PassingTime,
    follower: PassingTime,
    leader_length: float,
) -> Iterator[Terms]:
    """Yield the terms of the headway that each block of an automatic block segment requires."""
    signalling, length = network.signalling, network.length_m(segment) or 0
    block_signals = {
        signal.at_m if direction == "forward" else length - signal.at_m
        for signal in segment.signals
        if signal.direction in (None, direction)
    }
    signals = [-signalling.approach_m, 0, *sorted(block_signals), length]
    # The rule holds at both ends of the segment, so a quicker follower is held back by its arrival.
    gained_by_follower = min(0, follower(length) - leader(length))
    for distant, (start, end) in zip(signals, pairwise(signals[1:]), strict=False):
        yield {
            "route setting": signalling.route_setting,
            "sighting": signalling.sighting,
            "approach": follower(start) - follower(distant),
            f"block from {start:,.0f} to {end:,.0f} m": leader(end) - leader(start),
            "clearing": leader(end + signalling.overlap_m + leader_length) - leader(end),
            "release": signalling.release,
            "difference of speeds": leader(start) - follower(start) + gained_by_follower,
        }


def _lock_terms(network: Scenario, station: Station, throat: Throat, class_: str, event: Event) -> _LockTerms:
    """Return how long a movement through a throat locks its switches. An event is that of the train's middle."""
    signalling, half_length = network.signalling, _train_length(network, class_) / 2
    ends = (throat.neighbour, station.id) if event == "arrival" else (station.id, throat.neighbour)
    segment, direction = network.link[ends]
    pure, length = _pure_time(segment, class_, direction), network.length_m(segment)
    speed = min(throat.speed_kmh * KMH, length / pure if pure and length else np.inf)
    before: Terms = {"route setting": signalling.route_setting, "sighting": signalling.sighting}
    if event == "arrival":
        before["approach"] = max(0, signalling.approach_m + throat.entry_m - half_length) / speed
        clearing_m = max(0, half_length - throat.inner_m)
    else:
        if segment.block != "automatic":
            before["line clear"] = signalling.line_clear
        clearing_m = throat.entry_m + half_length
    return _LockTerms(before, after={"clearing": clearing_m / speed, "release": signalling.release})


def _can_arrive_together(network: Scenario, station: Station, first: Throat, second: Throat) -> bool:
    """Tell whether arrivals through two throats can reach different tracks over routes that share no switch."""
    locks = network.locks[station.id]
    track_pairs: list[tuple[str | None, str | None]] = [*permutations(station.track_by_id, 2)] or [(None, None)]
    return any(
        set(locks[first.neighbour, "arrival", first_track]).isdisjoint(locks[second.neighbour, "arrival", second_track])
        for first_track, second_track in track_pairs
    )
