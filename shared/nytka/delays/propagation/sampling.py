"""Drawing random primary delays for a timetable's events."""

from typing import NamedTuple

import numpy as np

from nytka.delays.distributions import DelayModel
from nytka.delays.propagation.event_graph import Array, Events
from nytka.model.sections import SectionIndex


class PrimaryDelays(NamedTuple):
    """One day's primary delays, in seconds for each event."""

    holds: Array
    """The least by which each departure is late."""
    extra_running: Array
    """The time added to the run that ends at each arrival."""


class PrimaryDelaySampler:
    """A source of primary delays. Timetables that have the same trains get the same delays from the same seed."""

    def __init__(self, events: Events, delay_model: DelayModel) -> None:
        self._delay_model = delay_model
        self._event_count = len(events.times)
        self._origins = events.firsts[:-1] + 1
        sections = SectionIndex(events.scenario)
        # A traversal is one train's run through one section: its first arrival there, and its number of segments.
        traversals = []
        for (train, _), first in zip(events.paths, events.firsts, strict=False):
            for section in sections.touched_by(train.route):
                for enters, leaves in sections.stretches(train.route, section):
                    traversals.append((first + 2 * (enters + 1), leaves - enters))
        self._first_arrivals, self._segment_counts = np.array(traversals, np.int64).reshape(-1, 2).T

    def draw(self, rng: np.random.Generator, days: int) -> tuple[Array, Array]:
        """Return the delayed events, counted on from day to day, and each one's delay in seconds."""
        train_count, traversal_count = len(self._origins), len(self._first_arrivals)
        held, holds = self._delay_model.departure.draw(rng, days * train_count)
        slowed, extra_running = self._delay_model.running.draw(rng, days * traversal_count)
        held_days, trains = np.divmod(held, max(1, train_count))
        slowed_days, traversals = np.divmod(slowed, max(1, traversal_count))
        segments = (rng.random(len(slowed)) * self._segment_counts[traversals]).astype(np.int64)
        departures = held_days * self._event_count + self._origins[trains]
        arrivals = slowed_days * self._event_count + self._first_arrivals[traversals] + 2 * segments
        return np.concatenate((departures, arrivals)), np.concatenate((holds, extra_running))

    def draw_day(self, rng: np.random.Generator) -> PrimaryDelays:
        """Return the primary delays of one day."""
        events, seconds = self.draw(rng, 1)
        holds, extra_running = np.zeros((2, self._event_count), np.int32)
        is_departure = events % 2 == 1
        holds[events[is_departure]] = seconds[is_departure]
        extra_running[events[~is_departure]] = seconds[~is_departure]
        return PrimaryDelays(holds, extra_running)
