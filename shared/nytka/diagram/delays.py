"""Pictures of delay: the late paths of one day, how a delay accumulates, where it gathers, and how load adds to it."""

from collections.abc import Sequence
from math import ceil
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
from nytka.diagram.axis import Corridor, choose_corridors, corridor_along, shortest_runs
from nytka.diagram.charts import BLUE, COLOURS, DASHES, RED, clock_axis, new_chart
from nytka.diagram.labels import LabelPlacer, Point, shorten
from nytka.diagram.render import LONGEST_SHEET
from nytka.diagram.sheet import MUTED_COLOUR, Sheet
from nytka.model import Path, Scenario, Train
from nytka.model.clock import HOUR, MINUTE, duration, round_up

_HALF_HOUR = 30 * MINUTE
_PATH_STYLES: dict[str, dict[str, Any]] = {
    "on time": {"color": "#9aa0a6", "lw": 0.7},
    "as planned": {"color": "#1a1a1a", "lw": 0.9, "linestyle": (0, (4, 2))},
    "late": {"color": RED, "lw": 1.5},
}
_LETTER_WIDTH, _LETTER_RADIUS = 4.4, 4
_MAX_STATION_LABELS = 220


def late_paths(day: DayResult, caption: str, section: str | None = None) -> Figure:
    """Draw one day's late paths over the planned ones, for the hours in which there is delay.

    Args:
        day: How the day went.
        caption: The line under the title.
        section: The section to show. By default, the part of the main line that has delay.
    """
    graph, scenario = day.graph, day.expansion.scenario
    late_events = np.flatnonzero(day.delays > 0)
    (corridor,) = choose_corridors(scenario, section, (), paged=False)
    if not section:
        corridor = _part_with_delay(scenario, corridor, {graph.station(event) for event in late_events.tolist()})
    frame, rows = _hours_with_delay(day), corridor.rows
    sheet, placer = Sheet(frame, corridor, shortest_runs(day.expansion.planned)), LabelPlacer()
    sheet.draw_background(caption)
    for closure, area in content.closures(frame, rows):
        sheet.draw_closure(closure, area)

    def trace(train: Train, path: Path, style: str, label: str | None = None) -> None:
        for thread in content.threads(frame, rows, [(train, path)]):
            points = sheet.points_of(thread)
            sheet.draw_clipped_line(points, **_PATH_STYLES[style])
            if label:
                _draw_label(sheet, placer, points, label)

    actual = day.actual.by_train()
    late_runs = set(graph.trains[late_events].tolist())
    for run, (train, planned) in enumerate(graph.paths):
        if run not in late_runs:
            trace(train, actual[train.id], "on time")
            continue
        number, _ = day.expansion.origin[train.id]
        final_delay = int(day.delays[graph.finals[run]])
        label = f"{shorten(number, 14)} +{duration(final_delay)}" if final_delay else shorten(number, 14)
        trace(train, planned, "as planned")
        trace(train, actual[train.id], "late", label)
    sheet.line_legend.update((name, Line2D([], [], **style)) for name, style in _PATH_STYLES.items())
    sheet.line_legend["+5m: late at its last station"] = Line2D([], [], lw=0)
    sheet.draw_legend()
    return sheet.figure


def _part_with_delay(scenario: Scenario, corridor: Corridor, late_stations: set[str]) -> Corridor:
    """Return the part of a corridor from its first station with delay to its last, and one more at each end."""
    rows = [row for row, station in enumerate(corridor.stations) if station in late_stations]
    stations = corridor.stations[max(0, rows[0] - 1) : rows[-1] + 2] if rows else corridor.stations
    return corridor_along(scenario, stations)


def _hours_with_delay(day: DayResult) -> content.Frame:
    """Return a frame from a little before the first late event to a little after the last, of two hours or more."""
    late = day.delays > 0
    planned_times = day.graph.times[late]
    first = int(planned_times.min()) if late.any() else 0
    since = first // HOUR * HOUR - _HALF_HOUR
    last = int((planned_times + day.delays[late]).max(initial=since + 2 * HOUR))
    until = round_up(last + 10 * MINUTE, _HALF_HOUR)
    return content.Frame(day.expansion.scenario, since, min(until, since + LONGEST_SHEET), None)


def _draw_label(sheet: Sheet, placer: LabelPlacer, points: Sequence[Point], text: str) -> None:
    """Write a text on the last run of a line that is on the sheet and has room, or else on the last on the sheet."""
    departures, arrivals = points[1::2], points[2::2]
    middles = [((x0 + x1) / 2, (y0 + y1) / 2) for (x0, y0), (x1, y1) in zip(departures, arrivals, strict=False)]
    candidates = [(x, y) for x, y in reversed(middles) if sheet.is_on_grid(x, margin=24)]
    if not candidates:
        return

    def letters(centre: Point) -> list[Point]:
        x, y = centre
        return [(x + _LETTER_WIDTH * (index - len(text) / 2), y) for index in range(len(text) + 1)]

    def has_room(centre: Point) -> bool:
        return all(placer.is_free(letter, _LETTER_RADIUS) for letter in letters(centre))

    centre = next(filter(has_room, candidates), candidates[0])
    for letter in letters(centre):
        placer.take(letter, _LETTER_RADIUS)
    backing = {"boxstyle": "square,pad=0.1", "fc": (1, 1, 1, 0.85), "lw": 0}
    sheet.text(*centre, text, 7, color=RED, weight="bold", zorder=4, bbox=backing)


def accumulation(standard_delays: Sequence[StandardDelay], policy: str) -> Figure:
    """Draw how each late departure spreads as time goes on: the trains delayed above, and their total delay below."""
    title, columns = f"How one late departure spreads ({policy})", max(1, len(standard_delays))
    figure, panels = new_chart(title, 2, columns, (11, 6.5), sharex="col", sharey="row")
    for (trains_axes, delay_axes), standard_delay in zip(panels.T, standard_delays, strict=False):
        trains_axes.set_title(shorten(standard_delay.title, 70), loc="left", fontsize=10, parse_math=False)
        last_steps = [steps[-1] for steps in standard_delay.steps.values()]
        end = max(time for time, _, _ in last_steps) + _HALF_HOUR
        for (held_s, steps), colour, dash in zip(standard_delay.steps.items(), COLOURS, DASHES, strict=False):
            (start, _, _), (_, final_trains, final_delay_s) = steps[0], steps[-1]
            times, trains, delays_s = np.array([(start, 0, 0), *steps, (end, final_trains, final_delay_s)]).T
            style = {"where": "post", "color": colour, "linestyle": dash, "label": f"held for {duration(held_s)}"}
            trains_axes.step(times, trains, **style)
            delay_axes.step(times, delays_s / MINUTE, **style)
        trains_axes.yaxis.set_major_locator(MaxNLocator(integer=True))
        clock_axis(delay_axes)
    panels[0, 0].set_ylabel("trains delayed")
    panels[1, 0].set_ylabel("delay that they have got, minutes")
    if standard_delays:
        panels[0, 0].legend(frameon=False, loc="upper left")
    return figure


def heat_map(scenario: Scenario, simulation: Simulation, section: str | None = None) -> Figure:
    """Draw the mean delay by hour and station, on a section or else on the main line."""
    (corridor,) = choose_corridors(scenario, section, (), paged=False)
    minutes = np.array([simulation.heat[station] for station in corridor.stations], float) / MINUTE
    rows, hours = minutes.shape
    height = min(40, max(3.5, 1.4 + 0.17 * rows))
    figure, ((axes,),) = new_chart(f"Mean delay by hour and station: {corridor.title}", size=(11, height))
    axes.grid(False)
    axes.set_facecolor("#d9d9d9")
    hour_edges, row_edges = simulation.heat_from + HOUR * np.arange(hours + 1), np.arange(rows + 1) - 0.5
    most = max(1, np.nan_to_num(minutes).max())
    mesh = axes.pcolormesh(hour_edges, row_edges, minutes, cmap="YlOrRd", vmin=0, vmax=most)
    label_step = ceil(rows / _MAX_STATION_LABELS)
    labels = [shorten(scenario.station[station].label, 28) for station in corridor.stations[::label_step]]
    axes.set_yticks(range(0, rows, label_step), labels, fontsize=8, parse_math=False)
    axes.invert_yaxis()
    clock_axis(axes)
    axes.set_xlabel("when trains are due; grey where none is", color=MUTED_COLOUR)
    figure.colorbar(mesh, label="minutes", shrink=min(1, 14 / rows + 0.3))
    return figure


def load_sweep(sweep: Sweep) -> Figure:
    """Draw a section's speed, knock-on delay and cost against its number of trains, and mark the rational limit."""
    title = f"Section {sweep.section}, as trains of class {sweep.train_class} are added"
    figure, (panels,) = new_chart(title, 1, 3, (12, 3.8))
    trains = [step.trains for step in sweep.loads]
    series: dict[str, list[Any]] = {
        "sectional speed, km/h": [step.sectional_speed_kmh for step in sweep.loads],
        "knock-on delay for a train, minutes": [step.knock_on_s / MINUTE for step in sweep.loads],
        "cost of the plan and its delays": [step.cost + step.delay_cost for step in sweep.loads],
    }
    for axes, (name, values) in zip(panels, series.items(), strict=True):
        axes.plot(trains, values, marker="o", markersize=4, color=BLUE)
        limit_label = f"rational limit, {sweep.limit} trains"
        axes.axvline(sweep.limit, color=RED, linestyle="dashed", linewidth=1, label=limit_label)
        axes.set_title(name, loc="left", fontsize=10)
        axes.set_xlabel("trains a day")
        axes.set_ylim(0, 1.08 * max(value or 1 for value in values))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_formatter("{x:,.0f}")
    panels[0].legend(frameon=False, loc="lower left")
    return figure
