"""The flows as a map of the nodes: a band for each section and way, as wide as its paths."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from nytka.diagram.charts import COLOURS, new_chart
from nytka.diagram.labels import shorten
from nytka.flows.feasibility.routing import Array
from nytka.flows.results import Calculation, Ends
from nytka.formats.flows.tables import Tables

_MOST_SECTIONS = 600
_MOST_LETTERED = 80
_FILLS: dict[str, dict[str, Any]] = {
    "through": {"facecolor": COLOURS[0]},
    "section": {"facecolor": "#f3d3ae", "hatch": "////"},
}


def flow_picture(found: Calculation, region: str | None = None) -> Figure:
    within, paths = Tables(found, region).touches, {kind: Counter[Ends]() for kind in _FILLS}
    for own in found.table.assignments:
        paths[own.kind].update(dict.fromkeys(filter(within, pairwise(own.route)), own.paths))
    totals = paths["through"] + paths["section"]
    shown = dict(totals.most_common(_MOST_SECTIONS))
    variant = next((own.variant for own in found.table.assignments), None)
    parts = "Freight paths a day", variant, region, len(shown) < len(totals) and "the busiest sections"
    figure, ((axes,),) = new_chart(" · ".join(map(str, filter(None, parts))), size=(10, 6.5))
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    places, widest = _places(list(shown)), 0.13 / max(shown.values(), default=1)
    for (origin, target), total in shown.items():
        along = places[target] - places[origin]
        along /= max(1e-9, np.hypot(*along))
        right, edge = np.array([along[1], -along[0]]), 0.008
        tail, head = places[origin] + 0.13 * along, places[target] - 0.13 * along
        for kind, fill in _FILLS.items():
            if width := paths[kind][origin, target] * widest:
                # Slanted at its head, as half of an arrow.
                corners = [(tail, edge, 0), (head, edge, 1), (head, edge + width, 1), (tail, edge + width, 0)]
                outline = [point + right * side - along * side * slant for point, side, slant in corners]
                axes.add_patch(Polygon(outline, edgecolor=COLOURS[1] if "hatch" in fill else "white", lw=0.4, **fill))
                edge += width
        if len(shown) <= _MOST_LETTERED:
            axes.text(*((tail + head) / 2 + right * (edge + 0.055)), str(total), ha="center", va="center")
    for name, place in places.items():
        axes.plot(*place, "o", color="black", markerfacecolor="white", markersize=7)
        if len(shown) <= _MOST_LETTERED:
            label, box = (
                shorten(found.names.get(name, name), 22),
                {"fc": "white", "ec": "none", "alpha": 0.85, "pad": 1},
            )
            style = {"ha": "center", "weight": "bold", "bbox": box, "parse_math": False}
            axes.annotate(label, tuple(place), (0, 9), textcoords="offset points", **style)
    axes.margins(0.1)
    handles = [
        Patch(label=kind, edgecolor=COLOURS[1] if "hatch" in fill else "none", **fill) for kind, fill in _FILLS.items()
    ]
    figure.legend(
        handles=handles, title="Each way keeps to its right", loc="outside lower left", ncols=2, frameon=False
    )
    return figure


def _places(sections: list[Ends]) -> dict[str, Array]:
    """So that nodes lie about as many units apart as there are sections between them."""
    names = sorted({name for ends in sections for name in ends})
    if not names:
        return {}
    cells = np.array([[names.index(name) for name in ends] for ends in sections], np.int32).T
    apart = shortest_path(coo_array((np.ones(len(sections)), tuple(cells)), (len(names),) * 2).tocsr(), directed=False)
    apart[np.isinf(apart)] = apart[np.isfinite(apart)].max() + 1
    centring = np.eye(len(names)) - 1 / len(names)
    values, vectors = np.linalg.eigh(-centring @ apart**2 @ centring / 2)
    points = vectors[:, :-3:-1] * np.sqrt(np.maximum(values[:-3:-1], 0))
    points += np.random.default_rng(0).normal(0, 1e-3, points.shape)  # Twin branches would lie on each other.
    weights = 1 / np.where(apart, apart, np.inf) ** 2
    for _ in range(150):
        away = points[:, None] - points[None]
        wanted = points[None] + away * (apart / np.maximum(1e-9, np.linalg.norm(away, axis=2)))[:, :, None]
        points = (points + (weights[:, :, None] * wanted).sum(1) / weights.sum(1)[:, None]) / 2
    return dict(zip(names, points, strict=True))
