"""A timetable's state and the engine's solution for it, kept in step."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import NamedTuple

from nytka.model import Closure, Path, Train
from nytka.model.clock import DAY
from nytka.paths.decoding import decode_path
from nytka.paths.incremental import IncrementalSolution
from nytka.revisions import Changes, Entry, TimetableState

_SPARE_NUMBERS = 2000
"""How many outdated trains an encoding may gather, beyond one for each entry, before it is made afresh."""


class Obstacle(NamedTuple):
    """A train or a closure that a path conflicts with, and how many days after that path's own day it starts."""

    cause: Train | Closure
    day_shift: int


@dataclass
class Savepoint:
    """A group of changes that can be undone.

    Attributes:
        before: The entries that have changed, as they were.
        kept: Whether the changes are to stay. The code that makes them sets this.
    """

    before: Changes = field(default_factory=dict)
    kept: bool = False


class LiveTimetable:
    """A timetable into which trains can be threaded. Only one thread at a time may use it.

    Attributes:
        state: The entries, whose paths are taken to be valid. Change them only through `apply`.
        solution: The same paths in the engine. `apply` may replace it with a new one.
    """

    def __init__(self, state: TimetableState) -> None:
        self.state = state
        self._savepoints: list[Savepoint] = []
        self._encode()

    def number(self, train_id: str) -> int:
        """Return a train's number in the engine."""
        return self.solution.encoding.number[train_id]

    def entry(self, number: int) -> Entry:
        """Return the entry of the train with this number."""
        return self.state.entries[self.solution.encoding.trains[number].id]

    def movable_trains(self, route: tuple[str, ...]) -> set[int]:
        """Return the numbers of the movable trains in a route's sections, which may make way for a train on it."""
        sections = self.state.section_index.touched_by(route)
        return set().union(*(self._movable_by_section[section] for section in sections))

    def drafted_path(self, number: int) -> Path:
        """Return the draft of the train with this number as a path."""
        return decode_path(self.solution.encoding, self.solution.draft, number)

    def apply(self, changes: Changes) -> None:
        """Make the changes in both the state and the solution, without checking them."""
        previous = self.state.apply(changes)
        self._remember(previous)
        new_entries = [entry for entry in changes.values() if entry and not entry.stranded]
        if self._needs_encoding(new_entries):
            self._encode()
            return
        for entry in previous.values():
            if entry and not entry.stranded:
                self._remove(entry)
        for entry in new_entries:
            self._add(entry)

    @contextmanager
    def savepoint(self) -> Iterator[Savepoint]:
        """Undo at the end of this block whatever is applied in it, unless the savepoint is marked as kept."""
        savepoint = Savepoint()
        self._savepoints.append(savepoint)
        try:
            yield savepoint
        except BaseException:
            # The solution may be half changed, so it is made afresh.
            self.state.apply(self._savepoints.pop().before)
            self._encode()
            raise
        if not savepoint.kept:
            self.apply(dict(savepoint.before))
        self._savepoints.pop()
        if savepoint.kept:
            self._remember(savepoint.before)

    def changes_since(self, savepoint: Savepoint) -> Changes:
        """Return the entries that now differ from what they were at an open savepoint."""
        current = {train_id: self.state.entries.get(train_id) for train_id in savepoint.before}
        return {train_id: entry for train_id, entry in current.items() if entry != savepoint.before[train_id]}

    def obstacles(self, entry: Entry, path: Path) -> list[Obstacle]:
        """Enter an entry without a path, and return what it would conflict with if it had this one."""
        self.apply({entry.train.id: entry.without_path()})
        encoding, number = self.solution.encoding, self.number(entry.train.id)
        self.solution.load_draft(number, path)
        obstacles: dict[tuple[int, int], Obstacle] = {}
        for event, owner, enter, _ in self.solution.conflicts(number).tolist():
            if closure := encoding.closures.get(owner):
                obstacle = Obstacle(closure, (enter - closure.from_) // DAY)
            else:
                station = path.calls[(event - encoding.events(number).start) // 2].station
                obstacle = Obstacle(encoding.trains[owner], self._day_shift(owner, station, enter))
            obstacles[owner, obstacle.day_shift] = obstacle
        return list(obstacles.values())

    def _day_shift(self, number: int, station: str, time: int) -> int:
        """Return by how many days a train's path is shifted if one of its events near a station falls at this time."""
        encoding = self.solution.encoding
        previous_departure = max(0, 2 * encoding.trains[number].route.index(station) - 1)
        event_times: list[int] = self.solution.arrays.steps["time"][encoding.events(number)].tolist()
        offsets = (time - event_time for event_time in event_times[previous_departure:])
        return next(offset // DAY for offset in offsets if offset % DAY == 0)

    def _remember(self, previous: Changes) -> None:
        """Add entries to the innermost savepoint, unless it already has older versions of them."""
        if self._savepoints:
            self._savepoints[-1].before = previous | self._savepoints[-1].before

    def _encode(self) -> None:
        """Make the solution afresh from the state."""
        self.solution = IncrementalSolution(self.state.scenario(self.state.padded_calendar()))
        self.solution.load_kernels()
        self._movable_by_section: dict[str, set[int]] = {
            section: set() for section in self.state.section_index.stations
        }
        for entry in self.state.active_entries():
            self._add(entry)

    def _needs_encoding(self, new_entries: list[Entry]) -> bool:
        """Return whether the encoding cannot take these entries, or has gathered too many outdated trains."""
        encoding = self.solution.encoding
        if not self._savepoints and len(encoding.trains) > 2 * len(self.state.entries) + _SPARE_NUMBERS:
            return True
        return any(
            not encoding.scenario.calendar.covers(entry.train)
            or (entry.train.fixed and not encoding.has_train(entry.train))
            for entry in new_entries
        )

    def _add(self, entry: Entry) -> None:
        number = self.solution.add_train(entry.train)
        if not entry.path:
            return
        self.solution.load_draft(number, entry.path)
        self.solution.place(number)
        if not entry.immovable:
            for section in self.state.section_index.touched_by(entry.train.route):
                self._movable_by_section[section].add(number)

    def _remove(self, entry: Entry) -> None:
        number = self.number(entry.train.id)
        self.solution.remove(number)
        for section in self.state.section_index.touched_by(entry.train.route):
            self._movable_by_section[section].discard(number)
