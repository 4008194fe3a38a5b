"""A map of the freight flows: a band for each section and direction, as wide as its number of paths."""

from collections import Counter
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Polygon
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import shortest_path

from nytka.diagram.charts import BLUE, ORANGE, new_chart
from nytka.diagram.labels import shorten
from nytka.flows.results import Calculation, Ends
from nytka.formats.flows.tables import FlowTables

Vector = NDArray[np.float64]

_MAX_SECTIONS = 600
_MAX_LABELLED_SECTIONS = 80
_FILL_BY_KIND: dict[str, dict[str, Any]] = {
    "through": {"facecolor": BLUE},
    "section": {"facecolor": "#f3d3ae", "hatch": "////"},
}

# Lengths on the map, where neighbouring nodes are about 1 apart.
_WIDEST_BAND = 0.13
_GAP_AT_NODE = 0.13
_GAP_AT_CENTRE_LINE = 0.008
_GAP_AT_LABEL = 0.055

_LAYOUT_ROUNDS = 150
_EPSILON = 1e-9


def flow_picture(calculation: Calculation, region: str | None = None) -> Figure:
    """Draw the freight paths a day between the nodes, in one region or in the whole network."""
    in_region = FlowTables(calculation, region).touches_region
    paths_by_kind = {kind: Counter[Ends]() for kind in _FILL_BY_KIND}
    for assignment in calculation.table.assignments:
        sections = filter(in_region, pairwise(assignment.route))
        paths_by_kind[assignment.kind].update(dict.fromkeys(sections, assignment.paths))
    totals = paths_by_kind["through"] + paths_by_kind["section"]
    shown = dict(totals.most_common(_MAX_SECTIONS))

    variant = next((assignment.variant for assignment in calculation.table.assignments), None)
    title_parts = ["Freight paths a day", variant, region, "the busiest sections" if len(shown) < len(totals) else None]
    figure, ((axes,),) = new_chart(" · ".join(filter(None, title_parts)), size=(10, 6.5))
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")

    positions = _node_positions(list(shown))
    width_per_path = _WIDEST_BAND / max(shown.values(), default=1)
    labelled = len(shown) <= _MAX_LABELLED_SECTIONS
    for (origin, target), total in shown.items():
        widths = {kind: paths[origin, target] * width_per_path for kind, paths in paths_by_kind.items()}
        _draw_bands(axes, positions[origin], positions[target], widths, str(total) if labelled else None)
    for node, position in positions.items():
        _draw_node(axes, position, calculation.names.get(node, node) if labelled else None)
    axes.margins(0.1)
    handles = [
        Patch(label=kind, edgecolor=ORANGE if "hatch" in fill else "none", **fill)
        for kind, fill in _FILL_BY_KIND.items()
    ]
    figure.legend(
        handles=handles, title="Each way keeps to its right", loc="outside lower left", ncols=2, frameon=False
    )
    return figure


def _draw_bands(axes: Axes, origin: Vector, target: Vector, widths: dict[str, float], label: str | None) -> None:
    """Draw a band for each kind of train, side by side, on the right of the line from one node to another."""
    forward = target - origin
    forward /= max(_EPSILON, np.hypot(*forward))
    right = np.array([forward[1], -forward[0]])
    tail, head = origin + _GAP_AT_NODE * forward, target - _GAP_AT_NODE * forward
    inner = _GAP_AT_CENTRE_LINE
    for kind, width in widths.items():
        if width:
            outer, fill = inner + width, _FILL_BY_KIND[kind]
            # The head is slanted, as half of an arrow.
            corners = [
                tail + right * inner,
                head + right * inner - forward * inner,
                head + right * outer - forward * outer,
                tail + right * outer,
            ]
            axes.add_patch(Polygon(corners, edgecolor=ORANGE if "hatch" in fill else "white", lw=0.4, **fill))
            inner = outer
    if label is not None:
        x, y = (tail + head) / 2 + right * (inner + _GAP_AT_LABEL)
        axes.text(x, y, label, ha="center", va="center")


def _draw_node(axes: Axes, position: Vector, name: str | None) -> None:
    x, y = position
    axes.plot(x, y, "o", color="black", markerfacecolor="white", markersize=7)
    if name is not None:
        axes.annotate(
            shorten(name, 22),
            (x, y),
            (0, 9),
            textcoords="offset points",
            ha="center",
            weight="bold",
            bbox={"fc": "white", "ec": "none", "alpha": 0.85, "pad": 1},
            parse_math=False,
        )


def _node_positions(sections: list[Ends]) -> dict[str, Vector]:
    """Place the nodes so that any two are about as many units apart as there are sections between them."""
    nodes = sorted({node for ends in sections for node in ends})
    if not nodes:
        return {}
    origins, targets = np.array([[nodes.index(node) for node in ends] for ends in sections], np.int32).T
    adjacency = coo_array((np.ones(len(sections)), (origins, targets)), (len(nodes), len(nodes))).tocsr()
    distances = shortest_path(adjacency, directed=False)
    distances[np.isinf(distances)] = distances[np.isfinite(distances)].max() + 1
    points = _classical_scaling(distances)
    # Without a little noise, two branches of the same shape would lie on each other.
    points += np.random.default_rng(0).normal(0, 1e-3, points.shape)
    return dict(zip(nodes, _reduce_stress(points, distances), strict=True))


def _classical_scaling(distances: Vector) -> Vector:
    """Return points in the plane that roughly keep the distances, by classical multidimensional scaling."""
    centring = np.eye(len(distances)) - 1 / len(distances)
    values, vectors = np.linalg.eigh(-centring @ distances**2 @ centring / 2)
    largest_two = slice(None, -3, -1)
    return np.asarray(vectors[:, largest_two] * np.sqrt(np.maximum(values[largest_two], 0)))


def _reduce_stress(points: Vector, distances: Vector) -> Vector:
    """Improve a layout by stress majorisation, moving each point halfway to where the others would have it."""
    weights = 1 / np.where(distances, distances, np.inf) ** 2
    for _ in range(_LAYOUT_ROUNDS):
        offsets = points[:, None] - points[None]
        scales = distances / np.maximum(_EPSILON, np.linalg.norm(offsets, axis=2))
        wanted = points[None] + offsets * scales[:, :, None]
        points = (points + (weights[:, :, None] * wanted).sum(1) / weights.sum(1)[:, None]) / 2
    return points
