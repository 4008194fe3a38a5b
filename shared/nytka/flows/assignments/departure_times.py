"""Spreading the assignments' trains over the day, so that they wait least at the nodes.

Evenly spaced paths make a finished train wait least. That leaves each series one choice, its phase: soon after the
trains that are handed on to it, just before those that it hands on to, and between the others on its sections.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from nytka.flows.feasibility.routing import Array
from nytka.flows.results import Ends, Route
from nytka.model.clock import DAY

_STEP_S = 300
_ROUNDS = 3
_ELBOW_ROOM_S = 1200
"""Two trains that enter a section closer than this are taken to delay each other by the difference."""


@dataclass
class Series:
    route: Route
    count: int
    entries: dict[Ends, int]
    """When it enters each section, from its departure."""
    takes_s: int
    times: list[int] = field(default_factory=list)
    """Its departures. Those that it comes with stay as they are."""


def spread(series: Sequence[Series], handed_on: Sequence[tuple[Route, Route, int]], handover_s: int) -> None:
    fresh = [own for own in series if not own.times]
    for own in series:
        while own.times and len(own.times) < own.count:
            times = sorted(own.times)
            gap, start = max(zip(np.diff(times, append=times[0] + DAY).tolist(), times, strict=True))
            own.times.append((start + gap // 2) // 60 * 60 % DAY)
    on_section: dict[Ends, list[Series]] = defaultdict(list)
    on_route: dict[Route, list[Series]] = defaultdict(list)
    for own in series:
        on_route[own.route].append(own)
        for section in own.entries:
            on_section[section].append(own)
    for own in fresh * _ROUNDS:
        even = np.arange(own.count) * DAY // own.count // 60 * 60
        options = np.arange(0, DAY // own.count, _STEP_S)[:, None] + even
        costs = np.zeros(len(options))
        for section, offset in own.entries.items():
            others = [time + b.entries[section] for b in on_section[section] if b is not own for time in b.times]
            apart = np.abs((options[:, :, None] + offset - np.array(others) + DAY // 2) % DAY - DAY // 2)
            costs += np.maximum(0, _ELBOW_ROOM_S - apart).sum((1, 2))
        for before, after, paths in handed_on:
            if after == own.route and (arrivals := [time + a.takes_s for a in on_route[before] for time in a.times]):
                costs += paths * _mean_wait(np.array([arrivals]) + handover_s, options)
            if before == own.route and (onward := [time for other in on_route[after] for time in other.times]):
                costs += paths * _mean_wait(options + own.takes_s + handover_s, np.array([onward]))
        own.times = options[costs.argmin()].tolist()


def _mean_wait(ready: Array, departures: Array) -> Array:
    """For each option. The scarcer kind of train is the one that is matched."""
    waits = (departures[:, None, :] - ready[:, :, None]) % DAY
    return np.asarray(waits.min(2 if ready.shape[1] <= departures.shape[1] else 1).mean(1))
