"""Finding the uses of one place that come close in time, without comparing every pair."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from nytka.model import Closure, Scenario, Train
from nytka.model.clock import DAY


class Occupation(NamedTuple):
    """A train's or a closure's time on a line, on a track, or arriving at a station."""

    owner: Train | Closure
    start: int
    end: int
    side: str = ""
    """The station that it comes from."""
    time: int = 0
    """On a switch: that of its arrival or departure."""


class Overlap(NamedTuple):
    """Two uses, by position. The second's run starts `offset` seconds after the first's, on each of `days`."""

    first: int
    second: int
    offset: int
    days: int


def overlaps(scenario: Scenario, uses: Sequence[Occupation], reach: int) -> Iterator[Overlap]:
    """Each pair of runs that come within `reach` seconds on some day, once. The first is the one that begins first."""
    daily = scenario.repeats_daily
    begins = [min(use.start, use.end) for use in uses]
    order = sorted((begin % DAY if daily else begin, index) for index, begin in enumerate(begins))
    for position, (begin, index) in enumerate(order):
        first = uses[index]
        until = begin + abs(first.end - first.start) + reach
        while True:
            position += 1
            lap, rank = divmod(position, len(order))
            other_begin, other = order[rank]
            if (lap and not daily) or other_begin + lap * DAY > until:
                break
            if _exempt(first.owner, uses[other].owner):
                continue
            shift = lap + begins[index] // DAY - begins[other] // DAY if daily else 0
            if days := scenario.calendar.shared(first.owner, uses[other].owner, shift):
                yield Overlap(index, other, shift * DAY, days)


def _exempt(first: Train | Closure, second: Train | Closure) -> bool:
    if isinstance(first, Train) and isinstance(second, Train):
        return first.replaces == second.id or second.replaces == first.id
    return isinstance(first, Closure) and isinstance(second, Closure)


def track_conflicts(scenario: Scenario, stays: Sequence[Occupation], reuse: int) -> Iterator[tuple[Overlap, int]]:
    """The pairs of stays that cannot share a track, and the seconds that they lack."""
    for encounter in overlaps(scenario, stays, reuse):
        first, second = stays[encounter.first], stays[encounter.second]
        missing = reuse + min(first.end - second.start - encounter.offset, second.end + encounter.offset - first.start)
        if missing > 0:
            yield encounter, missing
