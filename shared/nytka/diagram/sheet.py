"""One sheet of the time-distance graph: its grid, stations, closures, faults and legend.

Everything is laid out in points, from the top left corner.
"""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle
from matplotlib.path import Path as Outline

from nytka.diagram.axis import Corridor, RunsBySegment, y_positions
from nytka.diagram.content import Frame, Highlight, Thread
from nytka.diagram.labels import FONT, Point, shorten
from nytka.model import Closure
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import DAY, HOUR, MINUTE, clock, round_up
from nytka.rules import Fault

MUTED_COLOUR = "#666666"
_FOREGROUND_COLOUR = "#222222"
_GRID_COLOUR = "#b9a77f"
_CLOSURE_COLOUR = "#8a8f98"
_CONFLICT_COLOUR = "#e6007e"
_INHERITED_COLOUR = "#f08c00"

_POINTS_PER_INCH = 72
_TOP_MARGIN, _BOTTOM_MARGIN, _RIGHT_MARGIN = 62.0, 50.0, 24.0
# The columns on the left, by their distance from the grid.
_NAME_COLUMN, _KM_COLUMN, _TRACKS_COLUMN = 88, 54, 36
_NAME_LETTER_WIDTH = 5.4

_MEAN_ROW_HEIGHT, _MIN_MEAN_ROW_HEIGHT, _MIN_ROW_HEIGHT = 56.0, 28, 17.0
_MIN_HEIGHT, _PREFERRED_MAX_HEIGHT, _MAX_HEIGHT = 320, 1100, 12_000
_HOUR_WIDTH_RANGE, _WIDTH_RANGE = (80, 200), (900, 6000)
# Divided by a typical running time in seconds, this gives the hour width at which that run is about 12 points wide.
_HOUR_WIDTH_TIMES_RUN_S = 42_000
_HOUR_WIDTH_FOR_MINUTE_LABELS = 280

_FINEST_GRID_STEP = 10 * MINUTE
_GRID_STYLES: dict[int, dict[str, Any]] = {
    HOUR: {"linewidths": 0.8},
    30 * MINUTE: {"linewidths": 0.45, "linestyles": (0, (7, 4))},
    _FINEST_GRID_STEP: {"linewidths": 0.4, "alpha": 0.45},
}


class Sheet:
    """A figure with time running to the right and a corridor's stations down the side.

    Args:
        frame: The hours and the day.
        corridor: The stations.
        runs: The shortest running times, which set the scale.

    Attributes:
        station_ys: The y coordinate of each station.
        line_legend: The legend's entries for the kinds of train, by their text. They come first.
        symbol_legend: The legend's other entries.
    """

    def __init__(self, frame: Frame, corridor: Corridor, runs: RunsBySegment) -> None:
        self.frame = frame
        self.scenario = frame.scenario
        self._corridor = corridor
        self._station_names = [shorten(self.scenario.station[station].label, 30) for station in corridor.stations]
        self._grid_left = 100 + _NAME_LETTER_WIDTH * max(8, *map(len, self._station_names))
        self._grid_width = _choose_grid_width(frame, corridor, runs)
        self._grid_height = _choose_grid_height(len(corridor.stations) - 1)
        positions = y_positions(self.scenario, corridor.stations, runs, _MIN_ROW_HEIGHT / self._grid_height)
        self.station_ys = [_TOP_MARGIN + self._grid_height * position for position in positions]
        width, height = (
            self._grid_left + self._grid_width + _RIGHT_MARGIN,
            _TOP_MARGIN + self._grid_height + _BOTTOM_MARGIN,
        )
        self.figure = Figure(figsize=(width / _POINTS_PER_INCH, height / _POINTS_PER_INCH), facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, width), ylim=(height, 0), autoscale_on=False)
        self.axes.set_axis_off()
        self._clip_area = Rectangle(
            (self._grid_left, _TOP_MARGIN - 9), self._grid_width, self._grid_height + 18, transform=self.axes.transData
        )
        self.line_legend: dict[str, Any] = {}
        self.symbol_legend: dict[str, Any] = {}

    def x(self, time: float) -> float:
        """Return the x coordinate of a time."""
        return self._grid_left + (time - self.frame.since) / (self.frame.until - self.frame.since) * self._grid_width

    def points_of(self, thread: Thread) -> list[Point]:
        """Return the point of each of a thread's arrivals and departures in turn."""
        return [
            (self.x(time + thread.offset), self.station_ys[row])
            for call, row in zip(thread.calls, thread.rows, strict=True)
            for time in (call.arrival, call.departure)
        ]

    def is_on_grid(self, x: float, margin: float = 0) -> bool:
        """Return whether an x coordinate is on the grid, and at least `margin` from its edges."""
        return self._grid_left + margin <= x <= self._grid_left + self._grid_width - margin

    def draw_clipped_line(self, points: Sequence[Point], **style: Any) -> None:
        """Draw a line that is cut off at the sheet's first and last hours."""
        line = Line2D([x for x, _ in points], [y for _, y in points], **style)
        self.axes.add_artist(line)
        line.set_clip_path(self._clip_area)

    def text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        """Write text, centred unless the style says otherwise. A user's dollar signs are not read as mathematics."""
        defaults: dict[str, Any] = {"color": _FOREGROUND_COLOUR, "ha": "center", "va": "center"}
        self.axes.text(x, y, text, fontsize=size, family=FONT, parse_math=False, **(defaults | style))

    def _draw_lines(self, lines: Sequence[Sequence[Point]], **style: Any) -> None:
        self.axes.add_collection(LineCollection(lines, **style), autolim=False)

    def draw_background(self, subtitle: str) -> None:
        """Draw everything that does not depend on the trains: the heading, the grid and the stations."""
        self.text(12, 17, shorten(self._corridor.title, 90), 14, ha="left", weight="bold")
        self.text(12, 33, shorten(subtitle, 200), 8.5, ha="left", color=MUTED_COLOUR)
        self._draw_grid()
        self._draw_stations()
        self._draw_segments()

    def _draw_grid(self) -> None:
        """Draw the labelled time lines: heavy at hours, dashed at half hours and fine every ten minutes."""
        bottom = _TOP_MARGIN + self._grid_height
        label_step = _FINEST_GRID_STEP if self.x(HOUR) - self.x(0) > _HOUR_WIDTH_FOR_MINUTE_LABELS else HOUR
        lines_by_step: dict[int, list[list[Point]]] = {step: [] for step in _GRID_STYLES}
        for time in range(round_up(self.frame.since, _FINEST_GRID_STEP), self.frame.until + 1, _FINEST_GRID_STEP):
            x = self.x(time)
            coarsest_step = next(step for step in _GRID_STYLES if time % step == 0)
            lines_by_step[coarsest_step].append([(x, _TOP_MARGIN), (x, bottom)])
            if time % label_step == 0:
                label = clock(time % DAY if self.scenario.repeats_daily and time != DAY else time)
                for y in (_TOP_MARGIN - 15, bottom + 16):
                    self.text(x, y, label, 8, color=MUTED_COLOUR if time % HOUR else _FOREGROUND_COLOUR)
        for step, style in _GRID_STYLES.items():
            self._draw_lines(lines_by_step[step], colors=_GRID_COLOUR, **style)

    def _draw_stations(self) -> None:
        """Draw each station's line, name, kilometre and number of tracks. The ends of sections are bold."""
        left = self._grid_left
        stations = [self.scenario.station[station] for station in self._corridor.stations]
        section_ends = {
            end for section in self.scenario.sections for end in (section.stations[0], section.stations[-1])
        }
        for station, name, y in zip(stations, self._station_names, self.station_ys, strict=True):
            bold = station.id in section_ends
            line = [(left - 20, y), (left + self._grid_width, y)]
            self._draw_lines([line], colors=_GRID_COLOUR, linewidths=1.2 if bold else 0.6)
            self.text(left - _NAME_COLUMN, y, name, 8.5, ha="right", weight="bold" if bold else "normal")
            self.text(
                left - _KM_COLUMN,
                y,
                "" if station.km is None else f"{station.km:g}",
                7.5,
                ha="right",
                color=MUTED_COLOUR,
            )
            self.text(left - _TRACKS_COLUMN, y, str(len(station.track_by_id) or "∞"), 7.5, color=MUTED_COLOUR)
        has_km = any(station.km is not None for station in stations)
        self.text(left - _KM_COLUMN, _TOP_MARGIN - 15, "km" if has_km else "", 7, ha="right", color=MUTED_COLOUR)
        self.text(left - _TRACKS_COLUMN, _TOP_MARGIN - 15, "tracks", 7, color=MUTED_COLOUR)

    def _draw_segments(self) -> None:
        """Draw one or two upright lines beside each segment, for single or double track."""
        for ends, (top, bottom) in zip(pairwise(self._corridor.stations), pairwise(self.station_ys), strict=True):
            is_double = self.scenario.segment_between(*ends).tracks == 2
            xs = [self._grid_left - 14.6, self._grid_left - 11.4] if is_double else [self._grid_left - 13]
            self._draw_lines([[(x, top), (x, bottom)] for x in xs], colors=_FOREGROUND_COLOUR, linewidths=1.2)
            two_bars = Outline([(x, y) for x in (-0.35, 0.35) for y in (-1, 1)], [Outline.MOVETO, Outline.LINETO] * 2)
            symbol = Line2D(
                [], [], color=_FOREGROUND_COLOUR, marker=two_bars if is_double else "|", ms=9, mew=1.1, lw=0
            )
            self.symbol_legend.setdefault("double track" if is_double else "single track", symbol)

    def draw_closure(self, closure: Closure, area: Highlight) -> None:
        """Shade a closure, more lightly if one line of two stays open, and note its line and days if there is room."""
        left, right = self.x(max(area.since, self.frame.since)), self.x(min(area.until, self.frame.until))
        top, bottom = (self.station_ys[row] for row in area.rows)
        one_line_stays_open = closure.line is not None and self.scenario.segment_between(*closure.segment).tracks == 2
        style: dict[str, Any] = {
            "facecolor": (_CLOSURE_COLOUR, 0.15 if one_line_stays_open else 0.4),
            "edgecolor": _CLOSURE_COLOUR,
            "linewidth": 0.5,
        }
        self.axes.add_artist(Rectangle((left, top), right - left, bottom - top, **style))
        self.symbol_legend.setdefault(
            "one line closed" if one_line_stays_open else "closure", Rectangle((0, 0), 1, 1, **style)
        )
        notes = [f"line {closure.line}"] if one_line_stays_open else []
        if self.frame.day is None:
            notes += ["some dates"] if closure.dates else [WEEKDAYS[int(day) - 1] for day in closure.days or ""]
        if notes and right - left > 30:
            self.text((left + right) / 2, (top + bottom) / 2, ", ".join(notes), 6, color=MUTED_COLOUR)

    def draw_conflict(self, fault: Fault, area: Highlight) -> None:
        """Draw a ring at the middle of a fault's area."""
        top, bottom = (self.station_ys[row] for row in area.rows)
        x, y = self.x((area.since + area.until) / 2), (top + bottom) / 2
        colour = _INHERITED_COLOUR if fault.inherited else _CONFLICT_COLOUR
        style: dict[str, Any] = {"marker": "o", "mec": colour, "mfc": (colour, 0.2), "mew": 1.6, "lw": 0}
        self.axes.add_artist(Line2D([x], [y], ms=16, zorder=5, **style))
        self.symbol_legend.setdefault(
            "inherited fault" if fault.inherited else "conflict", Line2D([], [], ms=9, **style)
        )

    def draw_legend(self) -> None:
        """Draw the legend under the grid. Call it last, since drawing anything else may add an entry."""
        entries = [*self.line_legend.items(), *self.symbol_legend.items()]
        _, figure_width = self.axes.get_xlim()
        legend = self.figure.legend(
            [symbol for _, symbol in entries],
            [shorten(label, 30) for label, _ in entries],
            loc="lower left",
            bbox_to_anchor=(self._grid_left / figure_width, 0),
            ncols=min(len(entries), 12),
            frameon=False,
            prop={"family": FONT, "size": 8},
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _choose_grid_width(frame: Frame, corridor: Corridor, runs: RunsBySegment) -> float:
    """Return the grid's width. Short runs get wider hours, to keep their slope readable."""
    typical_run = np.median([runs.get(frozenset(ends), 10 * MINUTE) for ends in pairwise(corridor.stations)])
    hour_width = float(np.clip(_HOUR_WIDTH_TIMES_RUN_S / max(typical_run, 1), *_HOUR_WIDTH_RANGE))
    return float(np.clip((frame.until - frame.since) / HOUR * hour_width, *_WIDTH_RANGE))


def _choose_grid_height(segment_count: int) -> float:
    """Return the grid's height. It exceeds the preferred maximum only if the rows would otherwise be too low."""
    preferred = min(segment_count * _MEAN_ROW_HEIGHT, _PREFERRED_MAX_HEIGHT)
    return min(max(_MIN_HEIGHT, preferred, segment_count * _MIN_MEAN_ROW_HEIGHT), _MAX_HEIGHT)
