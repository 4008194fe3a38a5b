"""One sheet of the graph: its grid, stations, closures, conflicts and key.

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

from nytka.diagram.axis import Corridor, y_positions
from nytka.diagram.content import Frame, Highlight
from nytka.diagram.labels import FONT, Point, shorten
from nytka.model import Closure
from nytka.model.calendar import WEEKDAYS
from nytka.model.clock import DAY, HOUR, clock, round_up
from nytka.rules import Fault

_GRID, _INK, MUTED, _SHUT = "#b9a77f", "#222222", "#666666", "#8a8f98"
_CONFLICT, _INHERITED = "#e6007e", "#f08c00"
_TOP, _BOTTOM, _RIGHT = 62.0, 50.0, 24.0
_ROW, _LEAST_ROW = 56.0, 17.0


class Sheet:
    def __init__(self, frame: Frame, corridor: Corridor, runs: dict[frozenset[str], int]) -> None:
        self.frame, self.scenario, self.corridor = frame, frame.scenario, corridor
        self.names = [shorten(self.scenario.station[name].label, 30) for name in corridor.stations]
        self.left = 100 + 5.4 * max(8, *map(len, self.names))
        # Short runs need more width to keep their slope readable.
        typical = np.median([runs.get(frozenset(ends), 600) for ends in pairwise(corridor.stations)])
        hour_width = float(np.clip(42_000 / max(typical, 1), 80, 200))
        self.width = float(np.clip((frame.until - frame.since) / HOUR * hour_width, 900, 6000))
        segments = len(corridor.stations) - 1
        self.height = min(max(320, min(segments * _ROW, 1100), segments * 28), 12_000)
        self.ys = [
            _TOP + self.height * d
            for d in y_positions(self.scenario, corridor.stations, runs, _LEAST_ROW / self.height)
        ]
        size = self.left + self.width + _RIGHT, _TOP + self.height + _BOTTOM
        self.figure = Figure(figsize=(size[0] / 72, size[1] / 72), facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(size[1], 0), autoscale_on=False)
        self.axes.set_axis_off()
        self.window = Rectangle((self.left, _TOP - 9), self.width, self.height + 18, transform=self.axes.transData)
        self.class_key: dict[str, Any] = {}
        self.key: dict[str, Any] = {}

    def x(self, time: float) -> float:
        return self.left + (time - self.frame.since) / (self.frame.until - self.frame.since) * self.width

    def shows(self, x: float, margin: float = 0) -> bool:
        return self.left + margin <= x <= self.left + self.width - margin

    def trace(self, points: Sequence[Point], **style: Any) -> None:
        """A line that stops at the sheet's first and last hours."""
        line = Line2D([x for x, _ in points], [y for _, y in points], **style)
        self.axes.add_artist(line)
        line.set_clip_path(self.window)

    def text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        usual: dict[str, Any] = {"color": _INK, "ha": "center", "va": "center"}
        self.axes.text(x, y, text, fontsize=size, family=FONT, parse_math=False, **(usual | style))

    def _lines(self, lines: Sequence[Sequence[Point]], **style: Any) -> None:
        self.axes.add_collection(LineCollection(lines, **style), autolim=False)

    def draw_heading(self, subtitle: str) -> None:
        self.text(12, 17, shorten(self.corridor.title, 90), 14, ha="left", weight="bold")
        self.text(12, 33, shorten(subtitle, 200), 8.5, ha="left", color=MUTED)

    def draw_grid(self) -> None:
        """Hours are heavy, half hours dashed, and ten minutes fine."""
        since, until, bottom = self.frame.since, self.frame.until, _TOP + self.height
        hour_width = self.x(HOUR) - self.x(0)
        kinds: dict[int, list[list[Point]]] = {HOUR: [], 1800: [], 600: []}
        for time in range(round_up(since, 600), until + 1, 600):
            kinds[next(every for every in kinds if time % every == 0)].append(
                [(self.x(time), _TOP), (self.x(time), bottom)]
            )
            if time % (600 if hour_width > 280 else HOUR) == 0:
                shown = time % DAY if self.scenario.repeats_daily and time != DAY else time
                for y in (_TOP - 15, bottom + 16):
                    self.text(self.x(time), y, clock(shown), 8, color=MUTED if time % HOUR else _INK)
        self._lines(kinds[HOUR], colors=_GRID, linewidths=0.8)
        self._lines(kinds[1800], colors=_GRID, linewidths=0.45, linestyles=(0, (7, 4)))
        self._lines(kinds[600], colors=_GRID, linewidths=0.4, alpha=0.45)

    def draw_stations(self) -> None:
        stations, left = [self.scenario.station[name] for name in self.corridor.stations], self.left
        technical = {name for section in self.scenario.sections for name in (section.stations[0], section.stations[-1])}
        for station, name, y in zip(stations, self.names, self.ys, strict=True):
            major = station.id in technical
            self._lines([[(left - 20, y), (left + self.width, y)]], colors=_GRID, linewidths=1.2 if major else 0.6)
            self.text(left - 88, y, name, 8.5, ha="right", weight="bold" if major else "normal")
            self.text(left - 54, y, "" if station.km is None else f"{station.km:g}", 7.5, ha="right", color=MUTED)
            self.text(left - 36, y, str(len(station.track_by_id) or "∞"), 7.5, color=MUTED)
        has_km = any(station.km is not None for station in stations)
        self.text(left - 54, _TOP - 15, "km" if has_km else "", 7, ha="right", color=MUTED)
        self.text(left - 36, _TOP - 15, "tracks", 7, color=MUTED)
        for ends, (top, bottom) in zip(pairwise(self.corridor.stations), pairwise(self.ys), strict=True):
            double = self.scenario.link[ends][0].tracks == 2
            rails = [left - 14.6, left - 11.4] if double else [left - 13]
            self._lines([[(x, top), (x, bottom)] for x in rails], colors=_INK, linewidths=1.2)
            symbol = Outline([(x, y) for x in (-0.35, 0.35) for y in (-1, 1)], [Outline.MOVETO, Outline.LINETO] * 2)
            key = Line2D([], [], color=_INK, marker=symbol if double else "|", ms=9, mew=1.1, lw=0)
            self.key.setdefault("double track" if double else "single track", key)

    def draw_closure(self, closure: Closure, patch: Highlight) -> None:
        since, until = self.x(max(patch.since, self.frame.since)), self.x(min(patch.until, self.frame.until))
        top, bottom = self.ys[patch.rows[0]], self.ys[patch.rows[1]]
        partly = closure.line is not None and self.scenario.link[closure.segment][0].tracks == 2
        style: dict[str, Any] = {"facecolor": (_SHUT, 0.15 if partly else 0.4), "edgecolor": _SHUT, "linewidth": 0.5}
        self.axes.add_artist(Rectangle((since, top), until - since, bottom - top, **style))
        self.key.setdefault("one line closed" if partly else "closure", Rectangle((0, 0), 1, 1, **style))
        notes = [f"line {closure.line}"] * partly
        if self.frame.day is None:
            notes += ["some dates"] if closure.dates else [WEEKDAYS[int(day) - 1] for day in closure.days or ""]
        if notes and until - since > 30:
            self.text((since + until) / 2, (top + bottom) / 2, ", ".join(notes), 6, color=MUTED)

    def draw_conflict(self, fault: Fault, patch: Highlight) -> None:
        y = (self.ys[patch.rows[0]] + self.ys[patch.rows[1]]) / 2
        style: dict[str, Any] = {
            "marker": "o",
            "mec": _INHERITED if fault.inherited else _CONFLICT,
            "mew": 1.6,
            "lw": 0,
        }
        style["mfc"] = (style["mec"], 0.2)
        self.axes.add_artist(Line2D([self.x((patch.since + patch.until) / 2)], [y], ms=16, zorder=5, **style))
        self.key.setdefault("inherited fault" if fault.inherited else "conflict", Line2D([], [], ms=9, **style))

    def draw_key(self) -> None:
        entries = [*self.class_key.items(), *self.key.items()]
        legend = self.figure.legend(
            [symbol for _, symbol in entries],
            [shorten(label, 30) for label, _ in entries],
            loc="lower left",
            bbox_to_anchor=(self.left / self.axes.get_xlim()[1], 0),
            ncols=min(len(entries), 12),
            frameon=False,
            prop={"family": FONT, "size": 8},
        )
        for text in legend.get_texts():
            text.set_parse_math(False)
