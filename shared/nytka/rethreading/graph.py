"""A register and the engine's board, kept in step."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from nytka.model import Closure, Path, Train
from nytka.model.clock import DAY
from nytka.paths.decoding import decode_path
from nytka.paths.growing import GrowingBoard
from nytka.revisions import Changes, Entry, Register

_SPARE_NUMBERS = 2000


@dataclass
class Trial:
    before: Changes = field(default_factory=dict)
    """The entries that it changed, as they were."""
    kept: bool = False


class Graph:
    """Its paths are taken to be sound. One thread at a time may use it."""

    def __init__(self, register: Register) -> None:
        self.register = register
        self._trials: list[Trial] = []
        self._encode()

    def _encode(self) -> None:
        self.board = GrowingBoard(self.register.scenario(self.register.roomy_calendar()))
        self.board.load_kernels()
        self._free_in: dict[str, set[int]] = {section: set() for section in self.register.territory.stations}
        for entry in self.register.running():
            self._enter(entry)

    def number(self, name: str) -> int:
        return self.board.encoding.number[name]

    def entry(self, number: int) -> Entry:
        return self.register.entries[self.board.encoding.trains[number].id]

    def free_to_move(self, route: tuple[str, ...]) -> set[int]:
        """The trains that may make way for one on this route: those that run in its sections, and are not firm."""
        return set().union(*(self._free_in[section] for section in self.register.territory.touched_by(route)))

    def drafted(self, number: int) -> Path:
        return decode_path(self.board.encoding, self.board.draft, number)

    def apply(self, changes: Changes) -> None:
        undo = self.register.apply(changes)
        if self._trials:
            self._trials[-1].before = undo | self._trials[-1].before
        new = [entry for entry in changes.values() if entry and not entry.stranded]
        if self._outgrown(new):
            self._encode()
            return
        for name, entry in undo.items():
            if entry and not entry.stranded:
                self.board.lift(self.number(name))
                for section in self.register.territory.touched_by(entry.train.route):
                    self._free_in[section].discard(self.number(name))
        for entry in new:
            self._enter(entry)

    def _outgrown(self, new: list[Entry]) -> bool:
        encoding = self.board.encoding
        cluttered = not self._trials and len(encoding.trains) > 2 * len(self.register.entries) + _SPARE_NUMBERS
        return cluttered or any(
            not encoding.scenario.calendar.covers(train) or (train.fixed and not encoding.knows(train))
            for train in (entry.train for entry in new)
        )

    def _enter(self, entry: Entry) -> None:
        number = self.board.enrol(entry.train)
        if entry.path:
            self.board.draw(number, entry.path)
            self.board.place(number)
            for section in () if entry.firm else self.register.territory.touched_by(entry.train.route):
                self._free_in[section].add(number)

    @contextmanager
    def trial(self) -> Iterator[Trial]:
        """What is applied in here is undone at the end, unless the trial is marked as kept."""
        self._trials.append(trial := Trial())
        try:
            yield trial
        except BaseException:
            # The board may be half changed.
            self.register.apply(self._trials.pop().before)
            self._encode()
            raise
        if not trial.kept:
            self.apply(dict(trial.before))
        self._trials.pop()
        if trial.kept and self._trials:
            self._trials[-1].before = trial.before | self._trials[-1].before

    def changes(self, trial: Trial) -> Changes:
        now = {name: self.register.entries.get(name) for name in trial.before}
        return {name: entry for name, entry in now.items() if entry != trial.before[name]}

    def obstacles(self, entry: Entry, path: Path) -> list[tuple[Train | Closure, int]]:
        """What the path would conflict with, each with how many days after the train's own day it starts."""
        self.apply({entry.train.id: entry.without_path()})
        board, number = self.board, self.number(entry.train.id)
        board.draw(number, path)
        found: dict[tuple[int, int], Train | Closure] = {}
        for event, owner, enter, _ in board.clashes(number).tolist():
            if owner in board.encoding.closures:
                found[owner, (enter - board.encoding.closures[owner].from_) // DAY] = board.encoding.closures[owner]
                continue
            other, steps = board.encoding.trains[owner], board.plan.steps[board.encoding.events(owner)]
            here = path.calls[(event - board.encoding.events(number).start) // 2].station
            near = steps["time"][max(0, 2 * other.route.index(here) - 1) :].tolist()
            found[owner, next((enter - time) // DAY for time in near if (enter - time) % DAY == 0)] = other
        return [(thing, shift) for (_, shift), thing in found.items()]
