"""The common look of the small charts, and the chart of a search's progress."""

from collections.abc import Sequence
from os import PathLike
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MultipleLocator

from nytka.diagram.labels import FONT, shorten
from nytka.diagram.render import save_figures
from nytka.model.clock import DAY, HOUR, MINUTE, clock

COLOURS = BLUE, ORANGE, RED, GREEN, PURPLE = ("#1c4fa1", "#b35900", "#c81e1e", "#0b7a3b", "#7b2d8e")
DASHES = ("solid", "dashed", "dashdot", "dotted", (0, (6, 1)))
"""A line style for each of the colours, so that lines can be told apart without them."""

_TICK_STEPS = (10 * MINUTE, 30 * MINUTE, HOUR, 2 * HOUR, 3 * HOUR, 6 * HOUR)
_MAX_TICK_STEPS = 9


def new_chart(
    title: str, rows: int = 1, columns: int = 1, size: tuple[float, float] = (8, 4.5), **subplot_options: Any
) -> tuple[Figure, Any]:
    """Return a figure with a title, and its axes as an array of rows and columns. The size is in inches."""
    figure = Figure(figsize=size, layout="constrained", facecolor="white")
    figure.suptitle(shorten(title, 110), x=0.01, ha="left", weight="bold", family=FONT, parse_math=False)
    panels = figure.subplots(rows, columns, squeeze=False, **subplot_options)
    for axes in panels.flat:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(color="#e4e4e4", linewidth=0.6)
        axes.set_axisbelow(True)
    return figure, panels


def clock_axis(axes: Axes, step: int | None = None) -> None:
    """Label an x axis of seconds with clock times, every `step` seconds or else as often as suits its range."""
    if step is None:
        since, until = axes.get_xlim()
        step = next((step for step in _TICK_STEPS if until - since <= _MAX_TICK_STEPS * step), DAY)
    axes.xaxis.set_major_locator(MultipleLocator(step))
    axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock(int(time))))


def save_costs(curves: dict[str, Sequence[tuple[float, float]]], against: str, file: str | PathLike[str]) -> None:
    """Write a chart of how the cost of the best plan falls during a search.

    Args:
        curves: The points of progress and cost, for each method by its name.
        against: The label of the x axis, which says how progress is measured.
        file: The picture to write.
    """
    figure, ((axes,),) = new_chart("The cost of the best plan so far")
    for (name, points), colour, dash in zip(curves.items(), COLOURS, DASHES, strict=False):
        axes.step(*zip(*points, strict=True), where="post", label=name, color=colour, linestyle=dash)
    axes.set(xlabel=against, ylabel="cost")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend(frameon=False)
    save_figures([figure], file)
