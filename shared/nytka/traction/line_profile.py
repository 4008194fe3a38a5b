"""A line's limits, gradients and curves as one train meets them, cut into short cells."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nytka.model import Segment
from nytka.model.values import Direction
from nytka.traction.dynamics import KMH, Dynamics

Array = NDArray[Any]
Rows = tuple[tuple[float, float, float, float], ...]
"""A line as uniform stretches: each one's end in metres, limit in km/h, gradient in ‰ and curve resistance in ‰."""

_CELL_M = 20
_STARTING_MARKS_M = (2, 6, 12)
"""The first cells are shorter, since speed changes fastest there when a train starts."""
_CURVE_RESISTANCE = 700
"""A curve resists as much as a gradient, in ‰, of this divided by its radius in metres."""


class LineProfile(NamedTuple):
    """A line in cells, within each of which the forces on one train are taken to be constant."""

    marks: Array
    """The ends of the cells in metres, from 0."""
    limits: Array
    """The speed limit while the train's head is in each cell. A limit holds until the tail has cleared it."""
    gradients: Array
    curves: Array


def rows_of(segment: Segment, direction: Direction) -> Rows:
    """Return a segment's profile in one direction, with its speed restrictions applied."""
    restrictions = [restriction for restriction in segment.restrictions if restriction.direction in (None, direction)]
    cuts = sorted({end for restriction in restrictions for end in (restriction.from_m, restriction.to_m)})
    stretches = []
    for part in segment.profile:
        curve = _CURVE_RESISTANCE / part.radius_m if part.radius_m else 0
        inner_cuts = [cut for cut in cuts if part.from_m < cut < part.to_m]
        for start, end in pairwise((part.from_m, *inner_cuts, part.to_m)):
            restricted = [slow.speed_kmh for slow in restrictions if slow.from_m <= start and end <= slow.to_m]
            stretches.append((start, end, min([part.speed_kmh, *restricted]), part.gradient, curve))
    if direction == "forward":
        return tuple((end, limit, gradient, curve) for _, end, limit, gradient, curve in stretches)
    return tuple(
        (segment.profile[-1].to_m - start, limit, -gradient, curve)
        for start, _, limit, gradient, curve in reversed(stretches)
    )


def length_of_rows(rows: Sequence[tuple[float, float, float, float]]) -> float:
    """Return the length of a line in metres, which is 0 if it has no rows."""
    if not rows:
        return 0
    end, _, _, _ = rows[-1]
    return end


def concatenate_rows(pieces: Sequence[Rows]) -> Rows:
    """Return one line that runs through the pieces in turn."""
    rows: list[tuple[float, float, float, float]] = []
    for piece in pieces:
        start = length_of_rows(rows)
        rows += [(start + end, limit, gradient, curve) for end, limit, gradient, curve in piece]
    return tuple(rows)


def line_profile_of(rows: Rows, train: Dynamics, *, at_head: bool = False) -> LineProfile:
    """Cut a line into cells for one train.

    Args:
        rows: The line.
        train: The train, whose length and top speed matter.
        at_head: Whether to take gradients and curves at the train's head, in place of their mean under its length.
    """
    ends, limits, gradients, curves = np.array(rows).T
    starts, length = np.concatenate(([0], ends[:-1])), ends[-1]
    marks = np.concatenate((np.arange(0, length, _CELL_M), ends, ends + train.length, _STARTING_MARKS_M, [length / 2]))
    marks = np.unique(marks[marks <= length + 1e-6].round(3))
    middles = (marks[1:] + marks[:-1]) / 2
    cell_limits = np.full(len(middles), train.top_speed)
    first_cells = np.searchsorted(middles, starts).tolist()
    end_cells = np.searchsorted(middles, ends + train.length).tolist()
    # The lowest limit is written last, so it wins where the train is on several stretches.
    for row in np.argsort(-limits).tolist():
        cell_limits[first_cells[row] : end_cells[row]] = min(train.top_speed, limits[row] * KMH)

    def by_cell(values: Array) -> Array:
        if at_head:
            return np.asarray(values[np.searchsorted(ends, middles).clip(max=len(ends) - 1)])
        # The first stretch is taken to go on behind the start.
        places = [-train.length, 0, *ends]
        integral = [-train.length * values[0], 0, *np.cumsum(values * (ends - starts))]
        under_train = np.interp(middles, places, integral) - np.interp(middles - train.length, places, integral)
        return np.asarray(under_train / train.length)

    return LineProfile(marks, cell_limits, by_cell(gradients), by_cell(curves))
