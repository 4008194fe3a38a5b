"""Choosing the assignments' departure times, so that their trains wait least at the nodes.

Evenly spaced paths make a formed train wait least. That leaves each series one choice, its phase: soon after the
trains that are handed on to it, just before those that it hands on to, and between the others on its sections.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from nytka.flows.feasibility.routing import Array
from nytka.flows.results import Ends, Handover, Route
from nytka.model.clock import DAY

_PHASE_STEP_S = 300
_ROUNDS = 3
"""How often each new series chooses its phase, in view of the others' latest choices."""
_FREE_HEADWAY_S = 1200
"""Two trains that enter a section closer than this are taken to delay each other by the difference."""


@dataclass
class TrainSeries:
    """The trains of one kind on one route."""

    route: Route
    count: int
    entry_times: dict[Ends, int]
    """The seconds from a train's departure until it enters each section."""
    journey_time: int
    departures: list[int]
    """The times that are chosen so far. Those from an earlier issue stay as they are."""


def choose_departures(all_series: Sequence[TrainSeries], handovers: Sequence[Handover], handover_time: int) -> None:
    """Fill in each series' departures, up to its count.

    Args:
        all_series: The series, which are changed in place.
        handovers: Where the trains of one route continue as those of another.
        handover_time: The least seconds from such a train's arrival to its onward departure.
    """
    new_series = [series for series in all_series if not series.departures]
    by_section: dict[Ends, list[TrainSeries]] = defaultdict(list)
    by_route: dict[Route, list[TrainSeries]] = defaultdict(list)
    for series in all_series:
        if series.departures:
            _fill_longest_gaps(series)
        by_route[series.route].append(series)
        for section in series.entry_times:
            by_section[section].append(series)
    for series in new_series * _ROUNDS:
        even_times = np.arange(series.count) * DAY // series.count // 60 * 60
        # Each row holds the departures of one phase.
        options = np.arange(0, DAY // series.count, _PHASE_STEP_S)[:, None] + even_times
        costs = _crowding(series, options, by_section)
        for inbound_route, outbound_route, paths in handovers:
            if outbound_route == series.route:
                arrivals = [time + other.journey_time for other in by_route[inbound_route] for time in other.departures]
                if arrivals:
                    costs += paths * _mean_wait(np.array([arrivals]) + handover_time, options)
            if inbound_route == series.route:
                onward = [time for other in by_route[outbound_route] for time in other.departures]
                if onward:
                    costs += paths * _mean_wait(options + series.journey_time + handover_time, np.array([onward]))
        series.departures = options[costs.argmin()].tolist()


def _fill_longest_gaps(series: TrainSeries) -> None:
    """Add each missing departure in the middle of the longest gap between the others."""
    while len(series.departures) < series.count:
        times = sorted(series.departures)
        gaps = np.diff(times, append=times[0] + DAY).tolist()
        gap, start = max(zip(gaps, times, strict=True))
        series.departures.append((start + gap // 2) // 60 * 60 % DAY)


def _crowding(series: TrainSeries, options: Array, by_section: dict[Ends, list[TrainSeries]]) -> Array:
    """Return, for each option, the seconds by which its trains and those of other series would delay each other."""
    delays = np.zeros(len(options))
    for section, entry_time in series.entry_times.items():
        others = [other for other in by_section[section] if other is not series]
        other_entries = np.array([time + other.entry_times[section] for other in others for time in other.departures])
        differences = options[:, :, None] + entry_time - other_entries
        headways = np.abs((differences + DAY // 2) % DAY - DAY // 2)
        delays += np.maximum(0, _FREE_HEADWAY_S - headways).sum(axis=(1, 2))
    return delays


def _mean_wait(ready_times: Array, departures: Array) -> Array:
    """Return each option's mean wait at a handover. Each train of the scarcer side is matched with its nearest."""
    waits = (departures[:, None, :] - ready_times[:, :, None]) % DAY
    plentiful_axis = 2 if ready_times.shape[1] <= departures.shape[1] else 1
    return np.asarray(waits.min(axis=plentiful_axis).mean(axis=1))
