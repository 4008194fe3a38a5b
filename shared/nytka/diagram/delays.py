"""Pictures of delay."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from nytka.capacity.results import Sweep
from nytka.delays.one_day import DayResult
from nytka.delays.results import Simulation
from nytka.delays.standard_delays import StandardDelay
from nytka.diagram import content
from nytka.diagram.axis import Corridor, choose_corridors, shortest_runs
from nytka.diagram.charts import COLOURS, DASHES, clock_axis, new_chart
from nytka.diagram.labels import LabelPlacer, Point, shorten
from nytka.diagram.render import LONGEST_SHEET
from nytka.diagram.sheet import MUTED, Sheet
from nytka.model import Scenario
from nytka.model.clock import HOUR, duration, round_up

_LATE = "#c81e1e"
_STYLES: dict[str, dict[str, Any]] = {
    "on time": {"color": "#9aa0a6", "lw": 0.7},
    "as planned": {"color": "#1a1a1a", "lw": 0.9, "linestyle": (0, (4, 2))},
    "late": {"color": _LATE, "lw": 1.5},
}


def _part_with_delay(corridor: Corridor, late: set[str], scenario: Scenario) -> Corridor:
    rows = [row for row, name in enumerate(corridor.stations) if name in late]
    stations = corridor.stations[max(0, rows[0] - 1) : rows[-1] + 2] if rows else corridor.stations
    return Corridor(scenario.segment_name(stations[0], stations[-1]), stations)


def late_paths(course: DayResult, caption: str, section: str | None = None) -> Figure:
    """The late paths over the planned ones, where and while there is delay."""
    network, scenario, delays = course.network, course.unrolled.scenario, course.delays
    late = np.nonzero(delays > 0)[0]
    corridor = choose_corridors(scenario, section, (), paged=False)[0]
    corridor = (
        corridor
        if section
        else _part_with_delay(corridor, {network.station(event) for event in late.tolist()}, scenario)
    )
    since = int(network.times[late].min() if len(late) else 0) // HOUR * HOUR - HOUR // 2
    until = round_up(int((network.times + delays)[late].max(initial=since + 2 * HOUR)) + 600, HOUR // 2)
    frame = content.Frame(scenario, since, min(until, since + LONGEST_SHEET), None)
    sheet, rows = (
        Sheet(frame, corridor, shortest_runs(course.unrolled.planned)),
        {name: row for row, name in enumerate(corridor.stations)},
    )
    sheet.draw_heading(caption)
    sheet.draw_grid()
    sheet.draw_stations()
    for closure, patch in content.closures(frame, rows):
        sheet.draw_closure(closure, patch)
    actual, room = course.actual.by_train(), LabelPlacer()
    hit = {network.paths[run][0].id: int(delays[network.finals[run]]) for run in np.unique(network.trains[late])}
    for train, planned in network.paths:
        for name, path in (
            (("as planned", planned), ("late", actual[train.id]))
            if train.id in hit
            else [("on time", actual[train.id])]
        ):
            for thread in content.threads(frame, rows, [(train, path)]):
                points = [
                    (sheet.x(time), sheet.ys[row])
                    for row, call in zip(thread.rows, thread.calls, strict=True)
                    for time in (call.arrival, call.departure)
                ]
                sheet.trace(points, **_STYLES[name])
                if name == "late":
                    at_end = f" +{duration(hit[train.id])}" if hit[train.id] else ""
                    _label(sheet, room, points, shorten(course.unrolled.origin[train.id][0], 14) + at_end)
    sheet.class_key.update((name, Line2D([], [], **style)) for name, style in _STYLES.items())
    sheet.class_key["+5m: late at its last station"] = Line2D([], [], lw=0)
    sheet.draw_key()
    return sheet.figure


def _label(sheet: Sheet, room: LabelPlacer, points: Sequence[Point], text: str) -> None:
    """On the last of its runs that is on the sheet and has room."""
    middles = [((x0 + x1) / 2, (y0 + y1) / 2) for (x0, y0), (x1, y1) in zip(points[1::2], points[2::2], strict=False)]
    shown = [spot for spot in reversed(middles) if sheet.shows(spot[0], 24)]

    def letters(spot: Point) -> list[Point]:
        return [(spot[0] + 4.4 * (index - len(text) / 2), spot[1]) for index in range(len(text) + 1)]

    if spot := next(
        (own for own in shown if all(room.is_free(letter, 4) for letter in letters(own))), shown[0] if shown else None
    ):
        for letter in letters(spot):
            room.take(letter, 4)
        sheet.text(
            *spot,
            text,
            7,
            color=_LATE,
            weight="bold",
            zorder=4,
            bbox={"boxstyle": "square,pad=0.1", "fc": (1, 1, 1, 0.85), "lw": 0},
        )


def accumulation(probes: Sequence[StandardDelay], policy: str) -> Figure:
    """A column for each direction: the trains delayed, and the delay that they have got, as time goes on."""
    figure, panels = new_chart(
        f"How one late departure spreads ({policy})", 2, max(1, len(probes)), (11, 6.5), sharex="col", sharey="row"
    )
    for (above, below), probe in zip(panels.T, probes, strict=False):
        above.set_title(shorten(probe.title, 70), loc="left", fontsize=10, parse_math=False)
        end = max(steps[-1][0] for steps in probe.steps.values()) + 1800
        for (seconds, steps), colour, dash in zip(probe.steps.items(), COLOURS, DASHES, strict=False):
            times, trains, total = np.array([(steps[0][0], 0, 0), *steps, (end, *steps[-1][1:])]).T
            style = {"where": "post", "color": colour, "linestyle": dash, "label": f"held for {duration(seconds)}"}
            above.step(times, trains, **style)
            below.step(times, total / 60, **style)
        above.yaxis.set_major_locator(MaxNLocator(integer=True))
        clock_axis(below)
    panels[0, 0].set_ylabel("trains delayed")
    panels[1, 0].set_ylabel("delay that they have got, minutes")
    if probes:
        panels[0, 0].legend(frameon=False, loc="upper left")
    return figure


def heat_map(scenario: Scenario, simulation: Simulation, section: str | None = None) -> Figure:
    corridor = choose_corridors(scenario, section, (), paged=False)[0]
    cells = np.array([simulation.heat[name] for name in corridor.stations], float) / 60
    rows, hours = cells.shape
    figure, ((axes,),) = new_chart(
        f"Mean delay by hour and station: {corridor.title}", size=(11, min(40, max(3.5, 1.4 + 0.17 * rows)))
    )
    axes.grid(False)
    axes.set_facecolor("#d9d9d9")
    edges = simulation.heat_from + HOUR * np.arange(hours + 1)
    shading = axes.pcolormesh(
        edges, np.arange(rows + 1) - 0.5, cells, cmap="YlOrRd", vmin=0, vmax=max(1, np.nan_to_num(cells).max())
    )
    every = -(-rows // 220)
    axes.set_yticks(
        range(0, rows, every),
        [shorten(scenario.station[name].label, 28) for name in corridor.stations[::every]],
        fontsize=8,
        parse_math=False,
    )
    axes.invert_yaxis()
    clock_axis(axes)
    axes.set_xlabel("when trains are due; grey where none is", color=MUTED)
    figure.colorbar(shading, label="minutes", shrink=min(1, 14 / rows + 0.3))
    return figure


def load_sweep(found: Sweep) -> Figure:
    figure, (panels,) = new_chart(
        f"Section {found.section}, as trains of class {found.train_class} are added", 1, 3, (12, 3.8)
    )
    loads, trains = found.loads, [load.trains for load in found.loads]
    series: list[tuple[str, list[Any]]] = [
        ("sectional speed, km/h", [load.sectional_speed_kmh for load in loads]),
        ("knock-on delay for a train, minutes", [load.knock_on_s / 60 for load in loads]),
        ("cost of the plan and its delays", [load.cost + load.delay_cost for load in loads]),
    ]
    for axes, (name, values) in zip(panels, series, strict=True):
        axes.plot(trains, values, marker="o", markersize=4, color=COLOURS[0])
        axes.axvline(
            found.limit, color=_LATE, linestyle="dashed", linewidth=1, label=f"rational limit, {found.limit} trains"
        )
        axes.set_title(name, loc="left", fontsize=10)
        axes.set_xlabel("trains a day")
        axes.set_ylim(0, 1.08 * max(value or 1 for value in values))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter("{x:,.0f}")
    panels[0].legend(frameon=False, loc="lower left")
    return figure
