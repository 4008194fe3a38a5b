"""Placing small text among the paths, such as minute digits and train numbers, where it hides no other text."""

from collections import defaultdict
from functools import cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextPath

FONT = "DejaVu Sans"
"""This font comes with Matplotlib, and has Cyrillic."""

Point = tuple[float, float]


@cache
def digits_outline(text: str, size: float) -> Outline:
    """Return the outline of some text, centred on the origin, for a sheet whose y axis points down.

    Tens of thousands of text objects would take minutes to draw, and outlines do not.
    """
    outline = TextPath((0, 0), text, size=size, prop=FontProperties(family=FONT))
    centre = outline.get_extents().get_points().mean(axis=0)
    return Outline((np.asarray(outline.vertices) - centre) * (1, -1), outline.codes)


class LabelPlacer:
    """A record of the circles that letters take on a sheet, in a grid so that only those nearby are compared."""

    _CELL_SIZE = 8.0

    def __init__(self) -> None:
        self._circles_by_cell: dict[tuple[int, int], list[tuple[float, float, float]]] = defaultdict(list)

    def is_free(self, centre: Point, radius: float) -> bool:
        """Return whether a circle overlaps none that is taken. Its radius must be at most half a cell."""
        x, y = centre
        column, row = self._cell(centre)
        for near_column in (column - 1, column, column + 1):
            for near_row in (row - 1, row, row + 1):
                for other_x, other_y, other_radius in self._circles_by_cell.get((near_column, near_row), ()):
                    if (other_x - x) ** 2 + (other_y - y) ** 2 < (radius + other_radius) ** 2:
                        return False
        return True

    def take(self, centre: Point, radius: float) -> None:
        """Mark a circle as taken."""
        self._circles_by_cell[self._cell(centre)].append((*centre, radius))

    def _cell(self, point: Point) -> tuple[int, int]:
        x, y = point
        return int(x // self._CELL_SIZE), int(y // self._CELL_SIZE)


def shorten(text: str, length: int) -> str:
    """Return the text cut to at most `length` characters, with an ellipsis if it was cut."""
    return text if len(text) <= length else text[: length - 1] + "…"
