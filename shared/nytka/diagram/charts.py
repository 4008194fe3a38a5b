"""What the small charts share."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from nytka.diagram.labels import FONT, shorten
from nytka.diagram.render import save_figures
from nytka.model.clock import HOUR, clock

COLOURS = ("#1c4fa1", "#b35900", "#c81e1e", "#0b7a3b", "#7b2d8e")
DASHES = ("solid", "dashed", "dashdot", "dotted", (0, (6, 1)))


def new_chart(
    title: str, rows: int = 1, columns: int = 1, size: tuple[float, float] = (8, 4.5), **sharing: Any
) -> tuple[Figure, Any]:
    figure = Figure(figsize=size, layout="constrained", facecolor="white")
    figure.suptitle(shorten(title, 110), x=0.01, ha="left", weight="bold", family=FONT, parse_math=False)
    panels = figure.subplots(rows, columns, squeeze=False, **sharing)
    for axes in panels.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e4e4e4", linewidth=0.6)
        axes.set_axisbelow(True)
    return figure, panels


def clock_axis(axes: Axes) -> None:
    since, until = axes.get_xlim()
    step = next(
        (step for step in (600, 1800, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR) if until - since <= 9 * step), 24 * HOUR
    )
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock(int(time))))


def save_costs(curves: dict[str, Sequence[tuple[float, float]]], against: str, file: str | PathLike[str]) -> None:
    """The best cost so far, for each method."""
    figure, ((axes,),) = new_chart("The cost of the best plan so far")
    for (name, points), colour, dash in zip(curves.items(), COLOURS, DASHES, strict=False):
        axes.step(*zip(*points, strict=True), where="post", label=name, color=colour, linestyle=dash)
    axes.set(xlabel=against, ylabel="cost")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False)
    save_figures([figure], file)
