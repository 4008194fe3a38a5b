"""One sheet of the graph. Everything is laid out in points, from the top left corner."""

from collections.abc import Sequence
from itertools import cycle, pairwise
from math import atan2, degrees, hypot
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch, Rectangle
from matplotlib.path import Path as Outline

from nytka.diagram.axis import Corridor, depths
from nytka.diagram.content import Frame, Patch, Thread
from nytka.diagram.lettering import FONT, Point, Room, digits_outline
from nytka.model import Closure, Scenario
from nytka.model.clock import DAY, HOUR, clock, round_up
from nytka.rules import Fault

# Passenger trains are red and freight black on a planner's sheet.
_CUSTOMARY = {"#c81e1e": ("pass", "пас"), "#0b7a3b": ("suburb", "прим"), "#1a1a1a": ("freight", "вант")}
_OTHERS = ("#1c4fa1", "#b35900", "#7b2d8e", "#00798c", "#8c6d00", "#c2377f", "#5b6770")
_GRID, _INK, _MUTED, _SHUT = "#b9a77f", "#222222", "#666666", "#8a8f98"
_CONFLICT, _INHERITED = "#e6007e", "#f08c00"
_TOP, _BOTTOM, _RIGHT = 62.0, 50.0, 24.0
_ROW, _LEAST_ROW = 44.0, 17.0
_DIGIT, _NUMBER = 5.2, 6.2


def class_colours(scenario: Scenario) -> dict[str, str]:
    colours: dict[str, str] = {}
    others = cycle(_OTHERS)
    for name in scenario.classes:
        customary = (colour for colour, stems in _CUSTOMARY.items() if name.casefold().startswith(stems))
        colours[name] = next((colour for colour in customary if colour not in colours.values()), None) or next(others)
    return colours


class Sheet:
    def __init__(self, frame: Frame, corridor: Corridor, runs: dict[frozenset[str], int]) -> None:
        self.frame, self.scenario, self.corridor = frame, frame.scenario, corridor
        self.colours, self.room = class_colours(self.scenario), Room()
        self.names = [_shorten(self.scenario.station[name].label, 30) for name in corridor.stations]
        self.left = 100 + 5.4 * max(8, *map(len, self.names))
        # Short runs need more width to keep their slope readable.
        typical = np.median([runs.get(frozenset(ends), 600) for ends in pairwise(corridor.stations)])
        hour_width = float(np.clip(54_000 / max(typical, 1), 80, 240))
        self.width = float(np.clip((frame.until - frame.since) / HOUR * hour_width, 900, 6000))
        segments = len(corridor.stations) - 1
        self.height = min(max(320, min(segments * _ROW, 1100), segments * 28), 12_000)
        self.ys = [
            _TOP + self.height * d for d in depths(self.scenario, corridor.stations, runs, _LEAST_ROW / self.height)
        ]
        size = self.left + self.width + _RIGHT, _TOP + self.height + _BOTTOM
        self.figure = Figure(figsize=(size[0] / 72, size[1] / 72), facecolor="white")
        self.axes = self.figure.add_axes((0, 0, 1, 1), xlim=(0, size[0]), ylim=(size[1], 0), autoscale_on=False)
        self.axes.set_axis_off()
        self.window = Rectangle((self.left, _TOP - 9), self.width, self.height + 18, transform=self.axes.transData)
        self.key: dict[str, Any] = {}

    def x(self, time: float) -> float:
        return self.left + (time - self.frame.since) / (self.frame.until - self.frame.since) * self.width

    def _text(self, x: float, y: float, text: str, size: float, **style: Any) -> None:
        usual = {"color": _INK, "ha": "center", "va": "center"}
        self.axes.text(x, y, text, fontsize=size, family=FONT, parse_math=False, **(usual | style))

    def _lines(self, lines: Sequence[Sequence[Point]], **style: Any) -> None:
        collection = LineCollection(lines, **style)
        self.axes.add_collection(collection, autolim=False)

    def draw_heading(self, subtitle: str) -> None:
        self._text(12, 17, _shorten(self.corridor.title, 90), 14, ha="left", weight="bold")
        self._text(12, 33, _shorten(subtitle, 200), 8.5, ha="left", color=_MUTED)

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
                    self._text(self.x(time), y, clock(shown), 8, color=_MUTED if time % HOUR else _INK)
        self._lines(kinds[HOUR], colors=_GRID, linewidths=0.8)
        self._lines(kinds[1800], colors=_GRID, linewidths=0.45, linestyles=(0, (7, 4)))
        self._lines(kinds[600], colors=_GRID, linewidths=0.25, alpha=0.8)

    def draw_stations(self) -> None:
        stations, left = [self.scenario.station[name] for name in self.corridor.stations], self.left
        technical = {name for section in self.scenario.sections for name in (section.stations[0], section.stations[-1])}
        for station, name, y in zip(stations, self.names, self.ys, strict=True):
            major = station.id in technical
            self._lines([[(left - 20, y), (left + self.width, y)]], colors=_GRID, linewidths=1.2 if major else 0.6)
            self._text(left - 88, y, name, 8.5, ha="right", weight="bold" if major else "normal")
            self._text(left - 54, y, "" if station.km is None else f"{station.km:g}", 7.5, ha="right", color=_MUTED)
            self._text(left - 36, y, str(len(station.track_by_id) or "∞"), 7.5, color=_MUTED)
        has_km = any(station.km is not None for station in stations)
        self._text(left - 54, _TOP - 15, "km" if has_km else "", 7, ha="right", color=_MUTED)
        self._text(left - 36, _TOP - 15, "tracks", 7, color=_MUTED)
        for ends, (top, bottom) in zip(pairwise(self.corridor.stations), pairwise(self.ys), strict=True):
            double = self.scenario.link[ends][0].tracks == 2
            rails = [left - 14.6, left - 11.4] if double else [left - 13]
            self._lines([[(x, top), (x, bottom)] for x in rails], colors=_INK, linewidths=1.2)
            label = "double track" if double else "single track"
            self.key.setdefault(label, Line2D([], [], color=_INK, marker="$‖$" if double else "|", ms=9, mew=0.9, lw=0))

    def draw_closure(self, closure: Closure, patch: Patch) -> None:
        since, until = self.x(max(patch.since, self.frame.since)), self.x(min(patch.until, self.frame.until))
        top, bottom = self.ys[patch.rows[0]], self.ys[patch.rows[1]]
        partly = closure.line is not None and self.scenario.link[closure.segment][0].tracks == 2
        style: dict[str, Any] = {"facecolor": (_SHUT, 0.15 if partly else 0.4), "edgecolor": _SHUT, "linewidth": 0.5}
        self.axes.add_artist(Rectangle((since, top), until - since, bottom - top, **style))
        self.key.setdefault("one line closed" if partly else "closure", Rectangle((0, 0), 1, 1, **style))
        notes = [f"line {closure.line}"] * partly + [f"days {closure.days}"] * bool(closure.days and not self.frame.day)
        notes += ["some dates"] * bool(closure.dates and not self.frame.day)
        if notes and until - since > 30:
            self._text((since + until) / 2, (top + bottom) / 2, ", ".join(notes), 6, color=_MUTED)

    def draw_threads(self, threads: Sequence[Thread]) -> None:
        digits: dict[str, list[Outline]] = {}
        for thread in threads:
            train, colour = thread.train, self.colours[thread.train.class_]
            points = [
                (self.x(time + thread.offset), self.ys[row])
                for call, row in zip(thread.calls, thread.rows, strict=True)
                for time in (call.arrival, call.departure)
            ]
            some_days = self.frame.day is None and bool(train.dates or train.days not in (None, "1234567"))
            line = Line2D(*np.transpose(points), color=colour, lw=0.9, ls=(0, (5, 1.5)) if some_days else "-", zorder=3)
            self.axes.add_artist(line)
            line.set_clip_path(self.window)
            self.key.setdefault(f" {train.class_}", Line2D([], [], color=colour))
            if some_days:
                self.key.setdefault("not every day", Line2D([], [], color=_MUTED, ls=(0, (5, 1.5))))
            for point, side in self._turns(thread, points):
                digits.setdefault(colour, []).extend(self._digit(point, *side))
        for colour, outlines in digits.items():
            if outlines:
                self.axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), fc=colour, lw=0, zorder=4))
        for thread in threads:
            self._number(thread)

    def _turns(self, thread: Thread, points: list[Point]) -> list[tuple[Point, tuple[int, float, int]]]:
        """Where each digit belongs: in the obtuse angle between the path and the station's line."""
        down = 1 if thread.rows[-1] > thread.rows[0] else -1
        turns = []
        for index, call in enumerate(thread.calls):
            last = index == len(thread.calls) - 1
            if index and (last or call.departure > call.arrival):
                turns.append((points[2 * index], (call.arrival, 1.0, -down)))
            if not last:
                turns.append((points[2 * index + 1], (call.departure, -1.0, down)))
        return turns

    def _digit(self, point: Point, time: int, across: float, down: int) -> list[Outline]:
        """The last digit of the minute; the grid gives the tens."""
        if not self.left <= point[0] <= self.left + self.width:
            return []
        for x, y in ((2.2, 3.8), (2.2, 8.6), (5.8, 3.8)):
            spot = point[0] + across * x, point[1] + down * y
            if self.room.is_free(spot, 1.75):
                self.room.take(spot, 1.75)
                outline = digits_outline(str(time // 60 % 10), _DIGIT)
                return [Outline(np.asarray(outline.vertices) + spot, outline.codes)]
        return []

    def _number(self, thread: Thread) -> None:
        """Along the path near each end of a long one, on the first run that has room."""
        name = _shorten(thread.train.id, 14)
        runs = [
            (
                (self.x(call.departure + thread.offset), self.ys[row]),
                (self.x(onward.arrival + thread.offset), self.ys[next_row]),
            )
            for (call, row), (onward, next_row) in pairwise(zip(thread.calls, thread.rows, strict=True))
        ]
        runs = [run for run in runs if self.left + 8 <= (run[0][0] + run[1][0]) / 2 <= self.left + self.width - 8]
        parts = 1 + len(runs) // 12
        for part in range(parts if runs else 0):
            candidates = [
                _beside(*run, name) for run in runs[part * len(runs) // parts : (part + 1) * len(runs) // parts]
            ]
            free = (own for own in candidates if own[2] and all(self.room.is_free(spot, 2.6) for spot in own[0]))
            spots, angle, _ = next(free, max(candidates, key=lambda own: own[2]))
            for spot in spots:
                self.room.take(spot, 2.6)
            backing = {"boxstyle": "square,pad=0.02", "fc": (1, 1, 1, 0.75), "lw": 0}
            x, y = np.mean(spots, axis=0)
            colour = self.colours[thread.train.class_]
            self._text(
                x, y, name, _NUMBER, color=colour, rotation=angle, rotation_mode="anchor", bbox=backing, zorder=2.5
            )

    def draw_conflict(self, fault: Fault, patch: Patch) -> None:
        y = (self.ys[patch.rows[0]] + self.ys[patch.rows[1]]) / 2
        style: dict[str, Any] = {
            "marker": "o",
            "mec": _INHERITED if fault.inherited else _CONFLICT,
            "mew": 1.6,
            "lw": 0,
        }
        style["mfc"] = (style["mec"], 0.2)
        self.axes.add_artist(Line2D([self.x(patch.since)], [y], ms=16, zorder=5, **style))
        self.key.setdefault("inherited fault" if fault.inherited else "conflict", Line2D([], [], ms=9, **style))

    def draw_key(self) -> None:
        labels = sorted(self.key, key=lambda label: not label.startswith(" "))
        legend = self.figure.legend(
            [self.key[label] for label in labels],
            [_shorten(label, 30) for label in labels],
            loc="lower left",
            bbox_to_anchor=(self.left / self.axes.get_xlim()[1], 0),
            ncols=min(len(labels), 12),
            frameon=False,
            prop={"family": FONT, "size": 8},
        )
        for text in legend.get_texts():
            text.set_parse_math(False)


def _beside(start: Point, end: Point, name: str) -> tuple[list[Point], float, bool]:
    """The spots of a name's letters just above a run, its angle, and whether the run is long enough for it."""
    length = hypot(end[0] - start[0], end[1] - start[1]) or 1
    along = (end[0] - start[0]) / length, (end[1] - start[1]) / length
    middle = (start[0] + end[0]) / 2 + along[1] * 4.2, (start[1] + end[1]) / 2 - along[0] * 4.2
    reaches = [(index - (len(name) - 1) / 2) * _NUMBER * 0.64 for index in range(len(name))]
    spots = [(middle[0] + along[0] * reach, middle[1] + along[1] * reach) for reach in reaches]
    return spots, -degrees(atan2(along[1], along[0])), length > len(name) * _NUMBER * 0.64 + 10


def _shorten(text: str, most: int) -> str:
    return text if len(text) <= most else text[: most - 1] + "…"
