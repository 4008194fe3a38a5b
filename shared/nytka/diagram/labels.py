"""Small text among the paths: minute digits and train numbers, placed where they hide nothing."""

from collections import defaultdict
from functools import cache

import numpy as np
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path as Outline
from matplotlib.textpath import TextPath

FONT = "DejaVu Sans"
"""It comes with Matplotlib, and has Cyrillic."""

Point = tuple[float, float]


@cache
def digits_outline(text: str, size: float) -> Outline:
    """Centred on the origin. Tens of thousands of text objects would take minutes to draw, and outlines do not."""
    outline = TextPath((0, 0), text, size=size, prop=FontProperties(family=FONT))
    box = outline.get_extents()
    return Outline((np.asarray(outline.vertices) - box.get_points().mean(axis=0)) * (1, -1), outline.codes)


class LabelPlacer:
    """Remembers the spots that are taken, in points."""

    _CELL = 8.0

    def __init__(self) -> None:
        self._taken: dict[tuple[int, int], list[tuple[float, float, float]]] = defaultdict(list)

    def is_free(self, spot: Point, radius: float) -> bool:
        column, row = int(spot[0] // self._CELL), int(spot[1] // self._CELL)
        return not any(
            (x - spot[0]) ** 2 + (y - spot[1]) ** 2 < (radius + other) ** 2
            for across in (-1, 0, 1)
            for down in (-1, 0, 1)
            for x, y, other in self._taken.get((column + across, row + down), ())
        )

    def take(self, spot: Point, radius: float) -> None:
        self._taken[int(spot[0] // self._CELL), int(spot[1] // self._CELL)].append((*spot, radius))


def shorten(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
