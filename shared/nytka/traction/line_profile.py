"""A line as one train meets it, cut into short cells."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nytka.model import Segment
from nytka.model.values import Direction
from nytka.traction.dynamics import KMH, Dynamics

Array = NDArray[Any]
Rows = tuple[tuple[float, float, float, float], ...]
"""Where each stretch ends in metres, its limit in km/h, its gradient, and the resistance of its curve in ‰."""

_CELL_M = 20


class LineProfile(NamedTuple):
    marks: Array
    """The cells' ends, from 0."""
    limits: Array
    """With the head in each cell. A limit holds until the tail has cleared it."""
    gradients: Array
    curves: Array


def rows_of(segment: Segment, way: Direction) -> Rows:
    """A curve resists by 700 / R."""
    slow = [own for own in segment.restrictions if own.direction in (None, way)]
    cuts, parts = sorted({end for own in slow for end in (own.from_m, own.to_m)}), []
    for part in segment.profile:
        start = part.from_m
        for end in (*(cut for cut in cuts if part.from_m < cut < part.to_m), part.to_m):
            limit = min([part.speed_kmh, *(own.speed_kmh for own in slow if own.from_m <= start and end <= own.to_m)])
            parts.append((start, end, limit, part.gradient, 700 / part.radius_m if part.radius_m else 0))
            start = end
    if way == "forward":
        return tuple(part[1:] for part in parts)
    return tuple((parts[-1][1] - start, limit, -rise, curve) for start, _, limit, rise, curve in reversed(parts))


def joined(pieces: Sequence[Rows]) -> Rows:
    rows: list[tuple[float, float, float, float]] = []
    for piece in pieces:
        start = rows[-1][0] if rows else 0
        rows += [(start + end, limit, rise, curve) for end, limit, rise, curve in piece]
    return tuple(rows)


def line_profile_of(rows: Rows, train: Dynamics, *, at_head: bool = False) -> LineProfile:
    """The gradient is the mean under the train, unless it is taken `at_head`."""
    ends, limits, gradients, curves = np.array(rows).T
    starts = np.concatenate(([0], ends[:-1]))
    marks = np.concatenate((np.arange(0, ends[-1], _CELL_M), ends, ends + train.length, [2, 6, 12, ends[-1] / 2]))
    marks = np.unique(marks[marks <= ends[-1] + 1e-6].round(3))
    middles = (marks[1:] + marks[:-1]) / 2
    allowed = np.full(len(middles), train.top_speed)
    firsts, lasts = (np.searchsorted(middles, own).tolist() for own in (starts, ends + train.length))
    for row in np.argsort(-limits).tolist():
        allowed[firsts[row] : lasts[row]] = min(train.top_speed, limits[row] * KMH)

    def under(values: Array) -> Array:
        if at_head:
            return np.asarray(values[np.searchsorted(ends, middles).clip(max=len(ends) - 1)])
        # Behind the start, the first stretch is taken to go on.
        places, sums = [-train.length, 0, *ends], [-train.length * values[0], 0, *np.cumsum(values * (ends - starts))]
        return np.asarray(
            (np.interp(middles, places, sums) - np.interp(middles - train.length, places, sums)) / train.length
        )

    return LineProfile(marks, allowed, under(gradients), under(curves))
