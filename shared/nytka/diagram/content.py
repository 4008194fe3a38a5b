"""What stands on a sheet: the runs of trains, closures and conflicts that fall within its hours and its day."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from itertools import pairwise

from nytka.model import Call, Closure, Path, Scenario, Train
from nytka.model.clock import DAY
from nytka.rules import Fault


@dataclass(frozen=True)
class Frame:
    """The hours of a sheet, and its day: a date, a weekday from 1, or None for the trains of all days together."""

    scenario: Scenario
    since: int
    until: int
    day: date | int | None

    def offsets(self, thing: Train | Closure, first: int, last: int) -> Iterator[int]:
        """What to add to times from `first` to `last` for each of their occurrences on the sheet."""
        daily = self.scenario.repeats_daily
        for lap in range((self.since - last) // DAY, (self.until - first) // DAY + 1) if daily else (0,):
            if first + lap * DAY <= self.until and last + lap * DAY >= self.since and self._starts(thing, lap):
                yield lap * DAY

    def _starts(self, thing: Train | Closure, lap: int) -> bool:
        if self.day is None:
            return True
        if isinstance(self.day, date):
            return self.scenario.calendar.starts_on(thing, self.day + timedelta(lap))
        weekday = (self.day - 1 + lap) % 7 + 1
        if thing.dates is not None:
            return any(day.isoweekday() == weekday for day in set(thing.dates) - set(thing.except_dates))
        return str(weekday) in (thing.days or "1234567")


@dataclass(frozen=True)
class Thread:
    """One run of a train over consecutive stations of the sheet."""

    train: Train
    rows: list[int]
    calls: Sequence[Call]
    offset: int


@dataclass(frozen=True)
class Highlight:
    """A closure or a conflict: between two rows, which are the same at a station."""

    rows: tuple[int, int]
    since: int
    until: int


def threads(frame: Frame, rows: dict[str, int], paths: Sequence[tuple[Train, Path]]) -> Iterator[Thread]:
    for train, path in paths:
        stretches: list[list[Call]] = [[]]
        for call in path.calls:
            last = stretches[-1]
            if last and (call.station not in rows or abs(rows[call.station] - rows[last[-1].station]) != 1):
                stretches.append([])
            if call.station in rows:
                stretches[-1].append(call)
        for calls in stretches:
            for offset in frame.offsets(train, calls[0].arrival, calls[-1].departure) if len(calls) > 1 else ():
                yield Thread(train, [rows[call.station] for call in calls], calls, offset)


def _rows_of(place: Sequence[str], rows: dict[str, int]) -> tuple[int, int] | None:
    found = [rows[name] for name in place if name in rows]
    return (min(found), max(found)) if found and len(found) == len(place) and max(found) - min(found) <= 1 else None


def closures(frame: Frame, rows: dict[str, int]) -> Iterator[tuple[Closure, Highlight]]:
    for closure in frame.scenario.closures:
        if between := _rows_of(closure.segment, rows):
            for offset in frame.offsets(closure, closure.from_, closure.to):
                yield closure, Highlight(between, closure.from_ + offset, closure.to + offset)


def conflicts(
    frame: Frame, rows: dict[str, int], faults: Sequence[Fault], shown: Sequence[Thread]
) -> Iterator[tuple[Fault, Highlight]]:
    """On a chosen day, only those whose trains, or closure, are there on that day."""
    for fault in faults:
        if fault.time is None or not (between := _rows_of(fault.place, rows)):
            continue
        for offset in frame.offsets(frame.scenario.train[fault.trains[0]], fault.time, fault.time):
            time = fault.time + offset
            if frame.day is None or _happens(frame, fault, time, rows, shown):
                yield fault, _on_its_run(fault, Highlight(between, time, time), shown)


def _on_its_run(fault: Fault, patch: Highlight, shown: Sequence[Thread]) -> Highlight:
    """A fault on a segment is marked on the run of the train that entered it last."""
    for thread in (thread for thread in shown if thread.train.id == fault.trains[-1]):
        for (call, onward), rows in zip(pairwise(thread.calls), pairwise(thread.rows), strict=True):
            since, until = call.departure + thread.offset, onward.arrival + thread.offset
            if tuple(sorted(rows)) == patch.rows and since <= patch.since <= until:
                return Highlight(patch.rows, since, until)
    return patch


def _happens(frame: Frame, fault: Fault, time: int, rows: dict[str, int], shown: Sequence[Thread]) -> bool:
    if fault.rule == "closure":
        between = _rows_of(fault.place, rows)
        return any(patch.rows == between and patch.since <= time <= patch.until for _, patch in closures(frame, rows))
    return any(
        thread.calls[0].arrival <= time - thread.offset <= thread.calls[-1].departure
        for thread in shown
        if thread.train.id == fault.trains[-1]
    )
