"""A register that takes no change which the checker faults."""

from collections.abc import Iterable, Iterator
from itertools import islice

from nytka.errors import MOST_ISSUES
from nytka.model import Scenario
from nytka.model.validation import limits
from nytka.revisions.entry import Changes, Entry
from nytka.revisions.state import TimetableState
from nytka.rules import check
from nytka.rules.checker import follows
from nytka.rules.connections import connection_faults
from nytka.rules.occupants import Occupants
from nytka.rules.single_train import single_train_faults

_FEW = 8


class ConflictError(Exception):
    """A change was refused because it would break the rules. The timetable is as it was.

    Attributes:
        faults: What is wrong with the change. There is at least one fault, and at most `MOST_ISSUES`.
    """

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return "; ".join(self.faults)


class ValidatedState(TimetableState):
    """It starts from entries that are known to be sound. A change is checked against its neighbours alone."""

    def __init__(self, network: Scenario, entries: Iterable[Entry] = ()) -> None:
        super().__init__(network, entries)
        self._checked = network.with_trains((), self.padded_calendar())
        self._occupants = Occupants(network)
        for entry in self.entries.values():
            self._enter(entry)

    def apply_unchecked(self, changes: Changes) -> None:
        """Apply changes that have been checked elsewhere."""
        self._lift(changes)
        for entry in changes.values():
            self._enter(entry)

    def _lift(self, changes: Changes) -> Changes:
        """Apply them, but leave their paths out of the occupants."""
        undo = self.apply(changes)
        if not all(self._checked.calendar.covers(entry.train) for entry in changes.values() if entry):
            self._checked = self.network.with_trains((), self.padded_calendar())
        for entry in undo.values():
            if entry and entry.path:
                self._occupants.remove(entry.train, entry.path)
        return undo

    def _needs_whole_check(self, changes: Changes) -> bool:
        """Whether fixed trains may share a track depends on all the others at the station."""
        both = (*changes.values(), *map(self.entries.get, changes))
        return len(changes) > max(_FEW, len(self.entries) // 2) or any(entry and entry.train.fixed for entry in both)

    def is_quick(self, changes: Changes) -> bool:
        """Whether admitting them takes only a few milliseconds."""
        return len(changes) <= _FEW and not self._needs_whole_check(changes)

    def apply_checked(self, changes: Changes) -> None:
        """Apply the changes, or leave the state as it was and raise `ConflictError`."""
        if objections := list(islice(self._structural_errors(changes), MOST_ISSUES)):
            raise ConflictError(objections)
        new = [entry for entry in changes.values() if entry]
        at_once = self._needs_whole_check(changes)
        undo = self._lift(changes)
        faults = [str(fault) for fault in check(self.scenario(), self.timetable()).violations] if at_once else []
        for entry in new:
            if entry.path and not at_once:
                faults += map(str, single_train_faults(self._checked, entry.train, entry.path))
                faults += map(str, self._occupants.conflicts(self._checked, entry.train, entry.path))
            self._enter(entry)
        for entry in () if at_once else new:
            pairs = list(self.connected(entry.train))
            paths = {own.id: path for pair in pairs for own in pair[:2] if (path := self.entries[own.id].path)}
            faults += map(str, connection_faults(self._checked, pairs, paths))
        if faults:
            self.apply_unchecked(undo)
            raise ConflictError(faults[:MOST_ISSUES])

    def _structural_errors(self, changes: Changes) -> Iterator[str]:
        """Faults of form, with which the rules could not be applied."""
        added = sum((entry is not None) - (name in self.entries) for name, entry in changes.items())
        if added > 0 and len(self.entries) + added > limits.TRAINS:
            yield f"the timetable would have over {limits.TRAINS:,} trains"
        for name, entry in changes.items():
            if entry is None:
                left = [other for other in self._naming.get(name, ()) if other not in changes]
                yield from (f"train {other} names train {name}, which would be gone" for other in left)
            elif name != entry.train.id or (entry.path and (entry.path.train != name or entry.stranded)):
                yield f"the entry for train {name} is muddled"
            elif not entry.stranded:
                yield from (f"train {name}: {mistake}" for mistake in self.input_issues(entry.train))
                for other in filter(None, (entry.train.replaces, entry.train.variant_of)):
                    if changes.get(other, self.entries.get(other)) is None:
                        yield f"train {name} names train {other}, which is not there"
                if entry.path and not follows(entry.train, entry.path):
                    yield f"route: train {name} does not call at the stations of its route, in order"

    def _enter(self, entry: Entry | None) -> None:
        if entry and entry.path:
            self._occupants.add(entry.train, entry.path)


def on_new_network(register: TimetableState, network: Scenario, changes: Changes) -> ValidatedState:
    """Return a new state with the network and the changes, or raise `ConflictError`. Every path is checked."""
    merged: Changes = {**register.entries, **changes}
    entries: Changes = {name: entry for name, entry in merged.items() if entry}
    fresh = ValidatedState(network)
    fresh.apply_checked(entries)
    return fresh
