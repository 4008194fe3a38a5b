"""Estimating the passing times that a published timetable leaves out."""

from collections.abc import Sequence
from itertools import pairwise

Times = tuple[int, int]
"""An arrival and a departure."""


def passing_times(known: Sequence[Times | None], lengths: Sequence[float], step: int) -> list[Times]:
    """Return times for every station of a route, taking an even speed between those that have them.

    Args:
        known: The times at each station, or None where they are missing. The first and the last must be there.
        lengths: The length of each segment, in any unit. Where all are 0, the segments count as equal.
        step: Estimated times are rounded to a multiple of this many seconds.
    """
    given = [(index, times) for index, times in enumerate(known) if times]
    times_at = dict(given)
    for (first, (_, departure)), (last, (arrival, _)) in pairwise(given):
        distance = sum(lengths[first:last])
        for index in range(first + 1, last):
            share = sum(lengths[first:index]) / distance if distance else (index - first) / (last - first)
            rounded = round((departure + share * (arrival - departure)) / step) * step
            time = min(arrival, max(departure, rounded))
            times_at[index] = time, time
    return [times_at[index] for index in range(len(known))]
