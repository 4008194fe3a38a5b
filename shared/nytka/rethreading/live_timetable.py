"""A register and the engine's board, kept in step."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from nytka.model import Closure, Path, Train
from nytka.model.clock import DAY
from nytka.paths.decoding import decode_path
from nytka.paths.incremental import IncrementalSolution
from nytka.revisions import Changes, Entry, TimetableState

_SPARE_NUMBERS = 2000


@dataclass
class Savepoint:
    before: Changes = field(default_factory=dict)
    """The entries that it changed, as they were."""
    kept: bool = False


class LiveTimetable:
    """Its paths are taken to be sound. One thread at a time may use it."""

    def __init__(self, register: TimetableState) -> None:
        self.state = register
        self._trials: list[Savepoint] = []
        self._encode()

    def _encode(self) -> None:
        self.solution = IncrementalSolution(self.state.scenario(self.state.padded_calendar()))
        self.solution.load_kernels()
        self._free_in: dict[str, set[int]] = {section: set() for section in self.state.section_index.stations}
        for entry in self.state.active_entries():
            self._enter(entry)

    def number(self, name: str) -> int:
        return self.solution.encoding.number[name]

    def entry(self, number: int) -> Entry:
        return self.state.entries[self.solution.encoding.trains[number].id]

    def free_to_move(self, route: tuple[str, ...]) -> set[int]:
        """The trains that may make way for one on this route: those that run in its sections, and are not firm."""
        return set().union(*(self._free_in[section] for section in self.state.section_index.touched_by(route)))

    def drafted(self, number: int) -> Path:
        return decode_path(self.solution.encoding, self.solution.draft, number)

    def apply(self, changes: Changes) -> None:
        undo = self.state.apply(changes)
        if self._trials:
            self._trials[-1].before = undo | self._trials[-1].before
        new = [entry for entry in changes.values() if entry and not entry.stranded]
        if self._outgrown(new):
            self._encode()
            return
        for name, entry in undo.items():
            if entry and not entry.stranded:
                self.solution.remove(self.number(name))
                for section in self.state.section_index.touched_by(entry.train.route):
                    self._free_in[section].discard(self.number(name))
        for entry in new:
            self._enter(entry)

    def _outgrown(self, new: list[Entry]) -> bool:
        encoding = self.solution.encoding
        cluttered = not self._trials and len(encoding.trains) > 2 * len(self.state.entries) + _SPARE_NUMBERS
        return cluttered or any(
            not encoding.scenario.calendar.covers(train) or (train.fixed and not encoding.knows(train))
            for train in (entry.train for entry in new)
        )

    def _enter(self, entry: Entry) -> None:
        number = self.solution.add_train(entry.train)
        if entry.path:
            self.solution.load_draft(number, entry.path)
            self.solution.place(number)
            for section in () if entry.immovable else self.state.section_index.touched_by(entry.train.route):
                self._free_in[section].add(number)

    @contextmanager
    def savepoint(self) -> Iterator[Savepoint]:
        """What is applied in here is undone at the end, unless the trial is marked as kept."""
        self._trials.append(trial := Savepoint())
        try:
            yield trial
        except BaseException:
            # The board may be half changed.
            self.state.apply(self._trials.pop().before)
            self._encode()
            raise
        if not trial.kept:
            self.apply(dict(trial.before))
        self._trials.pop()
        if trial.kept and self._trials:
            self._trials[-1].before = trial.before | self._trials[-1].before

    def changes(self, trial: Savepoint) -> Changes:
        now = {name: self.state.entries.get(name) for name in trial.before}
        return {name: entry for name, entry in now.items() if entry != trial.before[name]}

    def obstacles(self, entry: Entry, path: Path) -> list[tuple[Train | Closure, int]]:
        """What the path would conflict with, each with how many days after the train's own day it starts."""
        self.apply({entry.train.id: entry.without_path()})
        board, number = self.solution, self.number(entry.train.id)
        board.load_draft(number, path)
        found: dict[tuple[int, int], Train | Closure] = {}
        for event, owner, enter, _ in board.conflicts(number).tolist():
            if owner in board.encoding.closures:
                found[owner, (enter - board.encoding.closures[owner].from_) // DAY] = board.encoding.closures[owner]
                continue
            other, steps = board.encoding.trains[owner], board.arrays.steps[board.encoding.events(owner)]
            here = path.calls[(event - board.encoding.events(number).start) // 2].station
            near = steps["time"][max(0, 2 * other.route.index(here) - 1) :].tolist()
            found[owner, next((enter - time) // DAY for time in near if (enter - time) % DAY == 0)] = other
        return [(thing, shift) for (_, shift), thing in found.items()]
