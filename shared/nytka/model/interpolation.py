"""Passing times that a published timetable leaves out."""

from collections.abc import Sequence
from itertools import pairwise

Times = tuple[int, int]


def passing_times(known: Sequence[Times | None], lengths: Sequence[float], step: int) -> list[Times]:
    """At an even speed between the calls that are known, which the first and the last must be."""
    given = [(index, times) for index, times in enumerate(known) if times]
    found = dict(given)
    for (first, (_, leaves)), (last, (arrives, _)) in pairwise(given):
        whole = sum(lengths[first:last])
        for index in range(first + 1, last):
            share = sum(lengths[first:index]) / whole if whole else (index - first) / (last - first)
            time = min(arrives, max(leaves, round((leaves + share * (arrives - leaves)) / step) * step))
            found[index] = time, time
    return [found[index] for index in range(len(known))]
