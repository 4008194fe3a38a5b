"""A run's speed over distance, and the locomotives' roster."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Patch, Rectangle
from matplotlib.ticker import FuncFormatter, MultipleLocator

from nytka.diagram.charts import COLOURS, new_chart
from nytka.diagram.labels import shorten
from nytka.model.clock import DAY, HOUR, clock
from nytka.rosters.results import Duty, Roster

Points = Sequence[tuple[float, float, float, float]]

_ROWS_A_PAGE = 60
_LOOKS = {"train": ("#cfdcf3", ""), "light": ("#f3d3ae", "////"), "service": ("#cfe8d8", "xxxx")}


def speed_chart(title: str, runs: Mapping[str, Points], stations: Mapping[str, float] | None = None) -> Figure:
    figure, ((speeds,), (slopes,)) = new_chart(title, 2, size=(11, 5.5), sharex=True, height_ratios=(3, 1))
    metres, _, limits, gradients = np.transpose(next(iter(runs.values())))
    speeds.step(metres / 1000, limits, where="post", color=COLOURS[2], linewidth=0.8, linestyle="dotted", label="limit")
    for (name, points), colour, dash in zip(runs.items(), (COLOURS[0], COLOURS[3]), ("solid", "dashed"), strict=False):
        speeds.plot(np.transpose(points)[0] / 1000, np.transpose(points)[1], color=colour, linestyle=dash, label=name)
    for name, place in (stations or {}).items():
        speeds.axvline(place / 1000, color="#999999", linewidth=0.6)
        speeds.text(place / 1000, 2, f" {shorten(name, 24)}", rotation=90, size=8, ha="right", parse_math=False)
    speeds.set(ylabel="km/h", ylim=(0, None))
    slopes.fill_between(metres / 1000, gradients, step="post", color=COLOURS[1], alpha=0.6, linewidth=0)
    slopes.set(xlabel="km", ylabel="gradient, ‰")
    figure.legend(frameon=False, loc="outside lower right", ncols=3)
    return figure


def roster_charts(found: Roster, names: Mapping[str, str], paged: bool) -> Iterator[Figure]:
    """A row for each day of each rotation: a locomotive works them from the top down."""
    rows: list[tuple[str, list[tuple[Duty, int]]]] = []
    for number, rotation in enumerate(found.rotations, 1):
        days = rotation.locomotives * found.period_s // DAY
        for day in range(days):
            shifts = (day * DAY, (day + days) * DAY)
            seen = [(own, by) for own in rotation.duties for by in shifts if own.end > by and own.start < by + DAY]
            rows.append((f"{shorten(rotation.traction, 20)} {number}, day {day + 1}", seen))
    size = _ROWS_A_PAGE if paged else max(1, len(rows))
    for first in range(0, max(1, len(rows)), size):
        page = rows[first : first + size]
        figure, ((axes,),) = new_chart(f"Roster of {found.locomotives} locomotives", size=(15, 1.4 + 0.36 * len(page)))
        for row, (_, duties) in enumerate(page):
            for duty, by in duties:
                start, end, (colour, hatch) = max(0, duty.start - by), min(DAY, duty.end - by), _LOOKS[duty.kind]
                axes.add_patch(
                    Rectangle((start, row - 0.4), end - start, 0.8, fc=colour, ec="#666666", hatch=hatch, lw=0.5)
                )
                if duty.kind == "train" and (room := (end - start) // 440) >= 4:
                    target = f"→ {names.get(duty.target, duty.target)}"
                    label = f"{shorten(duty.train or '', room)}\n{shorten(target, room)}"
                    axes.text((start + end) / 2, row, label, ha="center", va="center", size=7, parse_math=False)
                elif duty.kind == "train" and duty.start >= by:
                    axes.text(end + 60, row, shorten(duty.train or "", 6), va="center", size=6, parse_math=False)
        axes.set(xlim=(0, DAY), ylim=(len(page) - 0.4, -0.6))
        axes.set_yticks(range(len(page)), [label for label, _ in page], size=8, parse_math=False)
        axes.grid(axis="y", visible=False)
        axes.xaxis.set_major_locator(MultipleLocator(2 * HOUR))
        axes.xaxis.set_major_formatter(FuncFormatter(lambda time, _: clock(int(time))))
        axes.tick_params(labeltop=True)
        keys = [Patch(fc=colour, ec="#666666", hatch=hatch, label=kind) for kind, (colour, hatch) in _LOOKS.items()]
        figure.legend(handles=keys, frameon=False, loc="outside lower right", ncols=3)
        yield figure
