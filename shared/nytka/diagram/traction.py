"""Charts of a run's speed over distance, and of the locomotives' roster."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle

from nytka.diagram.charts import BLUE, GREEN, ORANGE, RED, clock_axis, new_chart
from nytka.diagram.labels import shorten
from nytka.model.clock import DAY, HOUR, MINUTE
from nytka.rosters.results import Duty, Roster

SpeedCurve = Sequence[tuple[float, float, float, float]]
"""Points along a run, each with its metres, the speed and the limit in km/h, and the gradient in ‰."""

_ROWS_PER_PAGE = 60
_DUTY_STYLES: dict[str, dict[str, Any]] = {
    "train": {"fc": "#cfdcf3", "ec": "#666666", "hatch": ""},
    "light": {"fc": "#f3d3ae", "ec": "#666666", "hatch": "////"},
    "service": {"fc": "#cfe8d8", "ec": "#666666", "hatch": "xxxx"},
}
_SECONDS_PER_LETTER = 440
_MIN_LETTERS_INSIDE = 4


def speed_chart(title: str, runs: Mapping[str, SpeedCurve], stations: Mapping[str, float] | None = None) -> Figure:
    """Draw speed over distance, with the limits, and the gradients in a panel below.

    Args:
        title: The chart's title.
        runs: One or two runs over the same line, by their names. The limits and gradients come from the first.
        stations: The metres at which to mark stations, by their names.
    """
    figure, ((speed_axes,), (gradient_axes,)) = new_chart(title, 2, size=(11, 5.5), sharex=True, height_ratios=(3, 1))
    metres, _, limits, gradients = np.transpose(next(iter(runs.values())))
    speed_axes.step(metres / 1000, limits, where="post", color=RED, linewidth=0.8, linestyle="dotted", label="limit")
    for (name, curve), colour, dash in zip(runs.items(), (BLUE, GREEN), ("solid", "dashed"), strict=False):
        run_metres, speeds, _, _ = np.transpose(curve)
        speed_axes.plot(run_metres / 1000, speeds, color=colour, linestyle=dash, label=name)
    for name, station_m in (stations or {}).items():
        speed_axes.axvline(station_m / 1000, color="#999999", linewidth=0.6)
        speed_axes.text(station_m / 1000, 2, f" {shorten(name, 24)}", rotation=90, size=8, ha="right", parse_math=False)
    speed_axes.set(ylabel="km/h", ylim=(0, None))
    gradient_axes.fill_between(metres / 1000, gradients, step="post", color=ORANGE, alpha=0.6, linewidth=0)
    gradient_axes.set(xlabel="km", ylabel="gradient, ‰")
    figure.legend(frameon=False, loc="outside lower right", ncols=3)
    return figure


class _RosterRow(NamedTuple):
    """One day of a rotation."""

    label: str
    duties: list[tuple[Duty, int]]
    """Each duty that touches the day, with the day's midnight on that duty's own time axis."""


def roster_charts(roster: Roster, names: Mapping[str, str], paged: bool) -> Iterator[Figure]:
    """Yield charts with a row for each day of each rotation, which a locomotive works from the top down.

    Args:
        roster: The roster.
        names: The stations' names by id.
        paged: Whether to split a long roster into pages, as opposed to yielding one chart.
    """
    rows = list(_roster_rows(roster))
    pages = [rows]
    if paged and rows:
        pages = [rows[first : first + _ROWS_PER_PAGE] for first in range(0, len(rows), _ROWS_PER_PAGE)]
    for page in pages:
        figure, ((axes,),) = new_chart(f"Roster of {roster.locomotives} locomotives", size=(15, 1.4 + 0.36 * len(page)))
        for y, row in enumerate(page):
            for duty, midnight in row.duties:
                _draw_duty(axes, y, duty, midnight, names)
        axes.set(xlim=(0, DAY), ylim=(len(page) - 0.4, -0.6))
        axes.set_yticks(range(len(page)), [row.label for row in page], size=8, parse_math=False)
        axes.grid(axis="y", visible=False)
        clock_axis(axes, 2 * HOUR)
        axes.tick_params(labeltop=True)
        handles = [Patch(label=kind, **style) for kind, style in _DUTY_STYLES.items()]
        figure.legend(handles=handles, frameon=False, loc="outside lower right", ncols=3)
        yield figure


def _roster_rows(roster: Roster) -> Iterator[_RosterRow]:
    """Yield the days of each rotation. Duties that run past its last day appear again on its first."""
    for number, rotation in enumerate(roster.rotations, 1):
        days = rotation.locomotives * roster.period_s // DAY
        for day in range(days):
            duties = [
                (duty, midnight)
                for duty in rotation.duties
                for midnight in (day * DAY, (day + days) * DAY)
                if duty.end > midnight and duty.start < midnight + DAY
            ]
            yield _RosterRow(f"{shorten(rotation.traction, 20)} {number}, day {day + 1}", duties)


def _draw_duty(axes: Axes, y: int, duty: Duty, midnight: int, names: Mapping[str, str]) -> None:
    """Draw the part of a duty that falls in one day. A train's number goes inside its bar, or after a short one."""
    start, end = max(0, duty.start - midnight), min(DAY, duty.end - midnight)
    axes.add_patch(Rectangle((start, y - 0.4), end - start, 0.8, lw=0.5, **_DUTY_STYLES[duty.kind]))
    if duty.kind != "train":
        return
    letters = (end - start) // _SECONDS_PER_LETTER
    if letters >= _MIN_LETTERS_INSIDE:
        destination = f"→ {names.get(duty.target, duty.target)}"
        label = f"{shorten(duty.train or '', letters)}\n{shorten(destination, letters)}"
        axes.text((start + end) / 2, y, label, ha="center", va="center", size=7, parse_math=False)
    elif duty.start >= midnight:
        axes.text(end + MINUTE, y, shorten(duty.train or "", 6), va="center", size=6, parse_math=False)
