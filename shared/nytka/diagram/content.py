"""Selecting what a sheet shows: the runs of trains, the closures and the faults within its stations, hours and day.

`rows` is always the position of each of the sheet's stations, from 0 at the top.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from nytka.model import Call, Closure, Path, Scenario, Train
from nytka.model.clock import DAY
from nytka.model.operating_days import runs_on, runs_on_weekday
from nytka.rules import Fault


@dataclass(frozen=True)
class Frame:
    """The hours and the day of a sheet."""

    scenario: Scenario
    since: int
    until: int
    day: date | int | None
    """A date, a weekday from 1 for Monday, or None for the trains of all days together."""

    def offsets(self, owner: Train | Closure, first: int, last: int) -> Iterator[int]:
        """Yield what to add to a span of a train's or a closure's times, for each time that it is on the sheet.

        A run over midnight is there twice: once from the sheet's own day, and once from the day before.
        """
        day_shifts = range(1)
        if self.scenario.repeats_daily:
            day_shifts = range((self.since - last) // DAY, (self.until - first) // DAY + 1)
        for day_shift in day_shifts:
            offset = day_shift * DAY
            if first + offset <= self.until and last + offset >= self.since and self._starts(owner, day_shift):
                yield offset

    def _starts(self, owner: Train | Closure, day_shift: int) -> bool:
        """Return whether a train or a closure starts `day_shift` days after the sheet's day."""
        if self.day is None:
            return True
        if isinstance(self.day, date):
            return runs_on(owner, self.day + timedelta(day_shift), self.scenario.period)
        return runs_on_weekday(owner, (self.day - 1 + day_shift) % 7 + 1)


@dataclass(frozen=True)
class Thread:
    """One run of a train over consecutive stations of the sheet. It is drawn as one line."""

    train: Train
    rows: list[int]
    calls: Sequence[Call]
    offset: int
    """What to add to the calls' times to have them in the sheet's day."""


@dataclass(frozen=True)
class Highlight:
    """The area of a sheet that a closure or a fault covers."""

    rows: tuple[int, int]
    """The upper and the lower row. At a station they are the same."""
    since: int
    until: int


def threads(frame: Frame, rows: dict[str, int], paths: Sequence[tuple[Train, Path]]) -> Iterator[Thread]:
    """Yield a thread for each part of a path that runs along the sheet's stations, each time it is within the frame."""
    for train, path in paths:
        for calls in _parts_on_sheet(path, rows):
            for offset in frame.offsets(train, calls[0].arrival, calls[-1].departure):
                yield Thread(train, [rows[call.station] for call in calls], calls, offset)


def _parts_on_sheet(path: Path, rows: dict[str, int]) -> list[list[Call]]:
    """Return the longest runs of two or more of a path's calls that are on neighbouring rows."""
    parts: list[list[Call]] = []
    previous_row = None
    for call in path.calls:
        row = rows.get(call.station)
        if row is not None:
            if previous_row is None or abs(row - previous_row) != 1:
                parts.append([])
            parts[-1].append(call)
        previous_row = row
    return [calls for calls in parts if len(calls) > 1]


def _rows_of(place: Sequence[str], rows: dict[str, int]) -> tuple[int, int] | None:
    """Return the upper and the lower row of a station or a segment, or None if it is not on the sheet."""
    if not place or any(station not in rows for station in place):
        return None
    place_rows = [rows[station] for station in place]
    upper, lower = min(place_rows), max(place_rows)
    return (upper, lower) if lower - upper <= 1 else None


def closures(frame: Frame, rows: dict[str, int]) -> Iterator[tuple[Closure, Highlight]]:
    """Yield each closure with its area, each time that it is on the sheet."""
    for closure in frame.scenario.closures:
        if segment_rows := _rows_of(closure.segment, rows):
            for offset in frame.offsets(closure, closure.from_, closure.to):
                yield closure, Highlight(segment_rows, closure.from_ + offset, closure.to + offset)


def conflicts(
    frame: Frame, rows: dict[str, int], faults: Sequence[Fault], shown: Sequence[Thread]
) -> Iterator[tuple[Fault, Highlight]]:
    """Yield each fault on the sheet with its area. On a chosen day, its trains or its closure must be there."""
    for fault in faults:
        place_rows = _rows_of(fault.place, rows)
        if fault.time is None or place_rows is None:
            continue
        for offset in frame.offsets(frame.scenario.train[fault.trains[0]], fault.time, fault.time):
            time = fault.time + offset
            if frame.day is None or _other_party_is_there(frame, fault, time, rows, shown):
                yield fault, _widened_to_run(fault, Highlight(place_rows, time, time), shown)


def _threads_of_last_train(fault: Fault, shown: Sequence[Thread]) -> Iterator[Thread]:
    return (thread for thread in shown if thread.train.id == fault.trains[-1])


def _widened_to_run(fault: Fault, moment: Highlight, shown: Sequence[Thread]) -> Highlight:
    """Widen a fault on a segment to the run of the train that entered it last, so that its mark lies on that line."""
    for thread in _threads_of_last_train(fault, shown):
        for (call, next_call), run_rows in zip(pairwise(thread.calls), pairwise(thread.rows), strict=True):
            since, until = call.departure + thread.offset, next_call.arrival + thread.offset
            if tuple(sorted(run_rows)) == moment.rows and since <= moment.since <= until:
                return Highlight(moment.rows, since, until)
    return moment


def _other_party_is_there(frame: Frame, fault: Fault, time: int, rows: dict[str, int], shown: Sequence[Thread]) -> bool:
    """Return whether a fault's closure, or else its last train, is on the sheet at a time."""
    if fault.rule == "closure":
        place_rows = _rows_of(fault.place, rows)
        return any(area.rows == place_rows and area.since <= time <= area.until for _, area in closures(frame, rows))
    return any(
        thread.calls[0].arrival <= time - thread.offset <= thread.calls[-1].departure
        for thread in _threads_of_last_train(fault, shown)
    )
