"""Drawing the trains' paths on a sheet, with their minute digits and their numbers. Sizes are in points."""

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
from nytka.diagram.sheet import MUTED_COLOUR, Sheet
from nytka.model import Scenario
from nytka.model.categories import guess_category
from nytka.model.clock import MINUTE

# By custom, a planner's sheet has passenger trains in red, suburban ones in green and freight in black.
_CUSTOMARY_COLOURS = {"passenger": "#c81e1e", "suburban": "#0b7a3b", "freight": "#1a1a1a"}
_OTHER_COLOURS = ("#1c4fa1", "#b35900", "#7b2d8e", "#00798c", "#8c6d00", "#c2377f", "#5b6770")
_NOT_DAILY_DASHES = (0, (5, 1.5))
_OPPOSITE_LINE_STYLE: dict[str, Any] = {"color": "#ffd84d", "lw": 3.5, "solid_capstyle": "butt"}

_DIGIT_SIZE, _DIGIT_RADIUS = 5.8, 1.95
# The places that a digit may take, best first: how far to the side of its point, and how far from the station's line.
_DIGIT_OFFSETS = ((2.4, 4), (2.4, 9.4), (6.4, 4))

_NUMBER_SIZE = 6.6
_LETTER_WIDTH, _LETTER_RADIUS = 0.7 * _NUMBER_SIZE, 2.8
_NUMBER_GAP = 4.6
"""How far a train's number stands from its own line."""
_PATH_CLEARANCE = 3.4
"""A letter closer than this to another path lies under it."""
_TEXT_OVERLAP_WEIGHT = 3
_RUNS_PER_NUMBER = 10


class _Run(NamedTuple):
    """A train's line over one segment."""

    upper_row: int
    start: Point
    end: Point

    @property
    def middle(self) -> Point:
        (x0, y0), (x1, y1) = self.start, self.end
        return (x0 + x1) / 2, (y0 + y1) / 2


class _Label(NamedTuple):
    """A place for a train's number beside one run."""

    run: _Run
    letters: list[Point]
    angle: float
    fits: bool
    """Whether the run is longer than the number."""


def class_colours(scenario: Scenario) -> dict[str, str]:
    """Return a colour for each class. The first class of each category gets that category's customary one."""
    colours: dict[str, str] = {}
    other_colours = cycle(_OTHER_COLOURS)
    for name in scenario.classes:
        category = guess_category(name)
        if category and _CUSTOMARY_COLOURS[category] not in colours.values():
            colours[name] = _CUSTOMARY_COLOURS[category]
        else:
            colours[name] = next(other_colours)
    return colours


class ThreadPainter:
    """Draws all the threads of one sheet, so that their labels keep clear of each other."""

    def __init__(self, sheet: Sheet, threads: Sequence[Thread]) -> None:
        self._sheet = sheet
        self._threads = threads
        self._colours = class_colours(sheet.scenario)
        self._placer = LabelPlacer()
        # For each segment, by its upper row: the x at which each run meets its upper station, and its lower one.
        xs_by_row: dict[int, list[tuple[float, float]]] = defaultdict(list)
        for thread in threads:
            for run in self._runs(thread):
                (upper_x, _), (lower_x, _) = sorted((run.start, run.end), key=lambda point: point[1])
                xs_by_row[run.upper_row].append((upper_x, lower_x))
        self._run_xs = {row: np.array(pairs) for row, pairs in xs_by_row.items()}

    def draw(self) -> None:
        """Draw the lines and the digits, and then the numbers in the room that is left."""
        digits_by_colour: dict[str, list[Outline]] = defaultdict(list)
        for thread in self._threads:
            self._draw_line(thread)
            digits_by_colour[self._colours[thread.train.class_]] += self._minute_digits(thread)
        for colour, outlines in digits_by_colour.items():
            if outlines:
                self._sheet.axes.add_artist(PathPatch(Outline.make_compound_path(*outlines), fc=colour, lw=0, zorder=4))
        for thread in self._threads:
            self._draw_numbers(thread)

    def _runs(self, thread: Thread) -> Iterator[_Run]:
        points = self._sheet.points_of(thread)
        departures, arrivals = points[1::2], points[2::2]
        for rows, start, end in zip(pairwise(thread.rows), departures, arrivals, strict=False):
            yield _Run(min(rows), start, end)

    def _draw_line(self, thread: Thread) -> None:
        """Draw a thread: dashed if it does not run daily, and underlaid where it takes the opposite line."""
        sheet, train, colour = self._sheet, thread.train, self._colours[thread.train.class_]
        dashed = sheet.frame.day is None and bool(train.dates or train.days not in (None, "1234567"))
        sheet.draw_clipped_line(
            sheet.points_of(thread), color=colour, lw=1, ls=_NOT_DAILY_DASHES if dashed else "-", zorder=3
        )
        sheet.line_legend.setdefault(train.class_, Line2D([], [], color=colour))
        if dashed:
            sheet.symbol_legend.setdefault("not every day", Line2D([], [], color=MUTED_COLOUR, ls=_NOT_DAILY_DASHES))
        for (call, next_call), run in zip(pairwise(thread.calls), self._runs(thread), strict=True):
            segment, direction = sheet.scenario.link[call.station, next_call.station]
            if call.line not in (None, segment.usual_line(direction)):
                sheet.draw_clipped_line([run.start, run.end], zorder=2.2, **_OPPOSITE_LINE_STYLE)
                sheet.symbol_legend.setdefault("on the opposite line", Line2D([], [], **_OPPOSITE_LINE_STYLE))

    def _minute_digits(self, thread: Thread) -> Iterator[Outline]:
        """Yield the last digit of each event's minute, in the obtuse angle between the path and the station's line."""
        downward = 1 if thread.rows[-1] > thread.rows[0] else -1
        for index, (call, row) in enumerate(zip(thread.calls, thread.rows, strict=True)):
            is_first, is_last = index == 0, index == len(thread.calls) - 1
            if not is_first and (is_last or call.departure > call.arrival):
                yield from self._digit(call.arrival + thread.offset, row, x_sign=1, y_sign=-downward)
            if not is_last:
                yield from self._digit(call.departure + thread.offset, row, x_sign=-1, y_sign=downward)

    def _digit(self, time: int, row: int, x_sign: int, y_sign: int) -> Iterator[Outline]:
        """Yield a time's digit at the first free place on the given side of its point, if there is one."""
        x, y = self._sheet.x(time), self._sheet.station_ys[row]
        places = ((x + x_sign * dx, y + y_sign * dy) for dx, dy in _DIGIT_OFFSETS)
        place = next((place for place in places if self._placer.is_free(place, _DIGIT_RADIUS)), None)
        if place and self._sheet.is_on_grid(x):
            self._placer.take(place, _DIGIT_RADIUS)
            outline = digits_outline(str(time // MINUTE % 10), _DIGIT_SIZE)
            yield Outline(np.asarray(outline.vertices) + place, outline.codes)

    def _draw_numbers(self, thread: Thread) -> None:
        """Write the train's number once in every ten runs or so, beside the run that has most room for it."""
        number, colour = shorten(thread.train.id, 14), self._colours[thread.train.class_]
        runs = [run for run in self._runs(thread) if self._sheet.is_on_grid(run.middle[0], margin=10)]
        if not runs:
            return
        count = 1 + len(runs) // _RUNS_PER_NUMBER
        for first, last in pairwise(part * len(runs) // count for part in range(count + 1)):
            labels = [_label_beside(run, number) for run in runs[first:last]]
            best = max(labels, key=lambda label: (label.fits, -self._obstruction(label)))
            for letter in best.letters:
                self._placer.take(letter, _LETTER_RADIUS)
            x, y = np.mean(best.letters, axis=0)
            self._sheet.text(
                x,
                y,
                number,
                _NUMBER_SIZE,
                color=colour,
                weight="bold",
                bbox={"boxstyle": "square,pad=0.02", "fc": (1, 1, 1, 0.75), "lw": 0},
                zorder=2.5,
                rotation=best.angle,
                rotation_mode="anchor",
            )

    def _obstruction(self, label: _Label) -> int:
        """Return a score for the letters that would lie under other paths or, which is worse, under other text."""
        row = label.run.upper_row
        letter_xs, letter_ys = np.transpose(label.letters)
        top, bottom = self._sheet.station_ys[row : row + 2]
        upper_xs, lower_xs = self._run_xs[row].T[:, :, None]
        # This has the x of every run over the segment, at the height of every letter.
        run_xs = upper_xs + (lower_xs - upper_xs) * (letter_ys - top) / (bottom - top)
        under_paths = np.count_nonzero((np.abs(run_xs - letter_xs) < _PATH_CLEARANCE).any(axis=0))
        under_text = [letter for letter in label.letters if not self._placer.is_free(letter, _LETTER_RADIUS)]
        return int(under_paths) + _TEXT_OVERLAP_WEIGHT * len(under_text)


def _label_beside(run: _Run, text: str) -> _Label:
    """Return the place of a text that is written along the middle of a run, just beside its line."""
    (x0, y0), (x1, y1) = run.start, run.end
    length = hypot(x1 - x0, y1 - y0) or 1
    unit_x, unit_y = (x1 - x0) / length, (y1 - y0) / length
    middle_x, middle_y = run.middle
    x, y = middle_x + unit_y * _NUMBER_GAP, middle_y - unit_x * _NUMBER_GAP
    distances = [(index - (len(text) - 1) / 2) * _LETTER_WIDTH for index in range(len(text))]
    letters = [(x + unit_x * distance, y + unit_y * distance) for distance in distances]
    return _Label(run, letters, angle=-degrees(atan2(unit_y, unit_x)), fits=length > len(text) * _LETTER_WIDTH + 10)
