"""The paths on a sheet, with their minute digits and their trains' numbers."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import cycle, pairwise
from math import atan2, degrees, hypot
from typing import Any, NamedTuple

import numpy as np
from matplotlib.lines import Line2D
from matplotlib.patches import PathPatch
from matplotlib.path import Path as Outline

from nytka.diagram.content import Thread
from nytka.diagram.labels import LabelPlacer, Point, digits_outline, shorten
from nytka.diagram.sheet import MUTED, Sheet
from nytka.model import Scenario
from nytka.model.categories import guess_category

# Passenger trains are red and freight black on a planner's sheet.
_CUSTOMARY = {"passenger": "#c81e1e", "suburban": "#0b7a3b", "freight": "#1a1a1a"}
_OTHERS = ("#1c4fa1", "#b35900", "#7b2d8e", "#00798c", "#8c6d00", "#c2377f", "#5b6770")
_SOME_DAYS = (0, (5, 1.5))
_OTHER_LINE: dict[str, Any] = {"color": "#ffd84d", "lw": 3.5, "solid_capstyle": "butt"}
_DIGIT, _NUMBER = 5.8, 6.6
_LETTER = 0.7 * _NUMBER


class _Run(NamedTuple):
    row: int
    """The upper of its two stations."""
    start: Point
    end: Point


class _Label(NamedTuple):
    letters: list[Point]
    angle: float
    fits: bool


def class_colours(scenario: Scenario) -> dict[str, str]:
    colours: dict[str, str] = {}
    others = cycle(_OTHERS)
    for name in scenario.classes:
        category = guess_category(name)
        if category and _CUSTOMARY[category] not in colours.values():
            colours[name] = _CUSTOMARY[category]
        else:
            colours[name] = next(others)
    return colours


class Threads:
    def __init__(self, sheet: Sheet, threads: Sequence[Thread]) -> None:
        self.sheet, self.threads = sheet, threads
        self.colours, self.room = class_colours(sheet.scenario), LabelPlacer()
        ends: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for run in (run for thread in threads for run in self._runs(thread)):
            upper, lower = sorted((run.start, run.end), key=lambda point: point[1])
            ends[run.row].append((upper[0], lower[0]))
        self.run_ends = {row: np.array(pairs) for row, pairs in ends.items()}

    def draw(self) -> None:
        digits: dict[str, list[Outline]] = defaultdict(list)
        for thread in self.threads:
            self._line(thread)
            digits[self.colours[thread.train.class_]] += self._digits(thread)
        for colour, outlines in digits.items():
            if outlines:
                self.sheet.axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), fc=colour, lw=0, zorder=4))
        for thread in self.threads:
            self._number(thread)

    def _point(self, thread: Thread, index: int, time: int) -> Point:
        return self.sheet.x(time + thread.offset), self.sheet.ys[thread.rows[index]]

    def _runs(self, thread: Thread) -> Iterator[_Run]:
        for index, (call, onward) in enumerate(pairwise(thread.calls)):
            start, end = self._point(thread, index, call.departure), self._point(thread, index + 1, onward.arrival)
            yield _Run(min(thread.rows[index : index + 2]), start, end)

    def _line(self, thread: Thread) -> None:
        sheet, train, colour = self.sheet, thread.train, self.colours[thread.train.class_]
        calls = enumerate(thread.calls)
        points = [self._point(thread, index, time) for index, call in calls for time in (call.arrival, call.departure)]
        some_days = sheet.frame.day is None and bool(train.dates or train.days not in (None, "1234567"))
        sheet.trace(points, color=colour, lw=1, ls=_SOME_DAYS if some_days else "-", zorder=3)
        sheet.class_key.setdefault(train.class_, Line2D([], [], color=colour))
        if some_days:
            sheet.key.setdefault("not every day", Line2D([], [], color=MUTED, ls=_SOME_DAYS))
        for (call, onward), run in zip(pairwise(thread.calls), self._runs(thread), strict=True):
            segment, way = sheet.scenario.link[call.station, onward.station]
            if call.line not in (None, segment.usual_line(way)):
                sheet.trace([run.start, run.end], zorder=2.2, **_OTHER_LINE)
                sheet.key.setdefault("on the opposite line", Line2D([], [], **_OTHER_LINE))

    def _digits(self, thread: Thread) -> Iterator[Outline]:
        """The last digit of each minute, in the obtuse angle between the path and the station's line."""
        down = 1 if thread.rows[-1] > thread.rows[0] else -1
        for index, call in enumerate(thread.calls):
            last = index == len(thread.calls) - 1
            events = [(call.arrival, 1, -down)] if index and (last or call.departure > call.arrival) else []
            for time, across, below in events + [(call.departure, -1, down)] * (not last):
                x, y = self._point(thread, index, time)
                spots = [(x + across * aside, y + below * away) for aside, away in ((2.4, 4), (2.4, 9.4), (6.4, 4))]
                spot = next((spot for spot in spots if self.room.is_free(spot, 1.95)), None)
                if spot and self.sheet.shows(x):
                    self.room.take(spot, 1.95)
                    outline = digits_outline(str(time // 60 % 10), _DIGIT)
                    yield Outline(np.asarray(outline.vertices) + spot, outline.codes)

    def _number(self, thread: Thread) -> None:
        """Once in every ten runs, on the first that has room for it."""
        name, colour = shorten(thread.train.id, 14), self.colours[thread.train.class_]
        runs = [run for run in self._runs(thread) if self.sheet.shows((run.start[0] + run.end[0]) / 2, margin=10)]
        parts = 1 + len(runs) // 10
        for part in range(parts if runs else 0):
            first, last = part * len(runs) // parts, (part + 1) * len(runs) // parts
            labels = [(run, _beside(run, name)) for run in runs[first:last]]
            _, label = max(labels, key=lambda pair: (pair[1].fits, -self._obstacles(*pair)))
            for letter in label.letters:
                self.room.take(letter, 2.8)
            x, y = np.mean(label.letters, axis=0)
            backing = {"boxstyle": "square,pad=0.02", "fc": (1, 1, 1, 0.75), "lw": 0}
            turned = {"rotation": label.angle, "rotation_mode": "anchor"}
            self.sheet.text(x, y, name, _NUMBER, color=colour, weight="bold", bbox=backing, zorder=2.5, **turned)

    def _obstacles(self, run: _Run, label: _Label) -> int:
        """How many of its letters would lie under other text, which is worse, or under other paths."""
        xs, ys = np.transpose(label.letters)
        top, bottom = self.sheet.ys[run.row : run.row + 2]
        upper, lower = self.run_ends[run.row].T[:, :, None]
        crossed = (np.abs(upper + (lower - upper) * (ys - top) / (bottom - top) - xs) < 3.4).any(axis=0)
        return int(crossed.sum()) + 3 * sum(not self.room.is_free(letter, 2.8) for letter in label.letters)


def _beside(run: _Run, name: str) -> _Label:
    (x0, y0), (x1, y1) = run.start, run.end
    length = hypot(x1 - x0, y1 - y0) or 1
    right, down = (x1 - x0) / length, (y1 - y0) / length
    x, y = (x0 + x1) / 2 + down * 4.6, (y0 + y1) / 2 - right * 4.6
    reaches = [(index - (len(name) - 1) / 2) * _LETTER for index in range(len(name))]
    letters = [(x + right * reach, y + down * reach) for reach in reaches]
    return _Label(letters, -degrees(atan2(down, right)), length > len(name) * _LETTER + 10)
