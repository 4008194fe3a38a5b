"""Finding the occupations of one resource that come close in time, by a sweep and not by comparing every pair."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nytka.model import Closure, Scenario, Train
from nytka.model.clock import DAY


class Occupation(NamedTuple):
    """The time for which a train or a closure holds a line, a track, a switch or a station's approaches."""

    owner: Train | Closure
    start: int
    end: int
    side: str = ""
    """On a line or the approaches, the station that the train comes from. On a switch, "arrival" or "departure"."""
    time: int = 0
    """On a switch, the time of that arrival or departure."""


class Overlap(NamedTuple):
    """Two occupations that come close, by their positions in the list that was swept."""

    first: int
    second: int
    offset: int
    """What to add to the second's times to have them in the first's day. It is a whole number of days, in seconds."""
    days: int
    """The days on which the first's owner starts a run that meets the second."""


def overlaps(scenario: Scenario, occupations: Sequence[Occupation], reach: int) -> Iterator[Overlap]:
    """Yield once each pair of occupations that come within `reach` seconds on some day, the earlier one first.

    In a daily timetable the sweep wraps round midnight, so a long occupation may meet its own next run.
    """
    daily = scenario.repeats_daily
    # A faulty path may end a run before it starts it.
    starts = [min(occupation.start, occupation.end) for occupation in occupations]
    by_time = sorted((start % DAY if daily else start, index) for index, start in enumerate(starts))
    for position, (start, first_index) in enumerate(by_time):
        first = occupations[first_index]
        until = start + abs(first.end - first.start) + reach
        while True:
            position += 1
            midnights, wrapped_position = divmod(position, len(by_time))
            second_start, second_index = by_time[wrapped_position]
            if (midnights and not daily) or second_start + midnights * DAY > until:
                break
            second = occupations[second_index]
            if _cannot_conflict(first.owner, second.owner):
                continue
            shift = midnights + starts[first_index] // DAY - starts[second_index] // DAY if daily else 0
            if days := scenario.calendar.shared(first.owner, second.owner, shift):
                yield Overlap(first_index, second_index, shift * DAY, days)


def _cannot_conflict(first: Train | Closure, second: Train | Closure) -> bool:
    """Return whether these are two closures, or a train and the one that would replace it."""
    if isinstance(first, Train) and isinstance(second, Train):
        return first.replaces == second.id or second.replaces == first.id
    return isinstance(first, Closure) and isinstance(second, Closure)


def track_conflicts(scenario: Scenario, stays: Sequence[Occupation], reuse: int) -> Iterator[tuple[Overlap, int]]:
    """Yield each pair of stays that is less than `reuse` seconds apart, with the seconds that it lacks."""
    for overlap in overlaps(scenario, stays, reuse):
        first, second = stays[overlap.first], stays[overlap.second]
        missing = reuse + min(first.end - second.start - overlap.offset, second.end + overlap.offset - first.start)
        if missing > 0:
            yield overlap, missing
