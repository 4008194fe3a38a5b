"""A timetable's state that accepts only changes which pass the checker."""

from collections.abc import Iterable, Iterator
from itertools import islice

from nytka.errors import MAX_ISSUES
from nytka.messages import Message, message, plural_message
from nytka.model import Scenario
from nytka.model.validation import limits
from nytka.revisions.entry import Changes, Entry, entries_after
from nytka.revisions.state import TimetableState
from nytka.rules import Fault, check
from nytka.rules.checker import follows
from nytka.rules.connections import connection_faults
from nytka.rules.occupants import Occupants
from nytka.rules.single_train import single_train_faults

_FEW_CHANGES = 8


class ConflictError(Exception):
    """A change was refused because it would break the rules. The timetable is as it was.

    Attributes:
        faults: What is wrong with the change. There is at least one fault, and at most `MAX_ISSUES`.
    """

    def __init__(self, faults: list[str]) -> None:
        super().__init__(faults)
        self.faults = faults

    def __str__(self) -> str:
        return "; ".join(self.faults)


class ValidatedState(TimetableState):
    """A state whose entries are known to keep the rules, so that a change is checked against its neighbours alone.

    The entries that it starts from are not checked.
    """

    def __init__(self, network: Scenario, entries: Iterable[Entry] = ()) -> None:
        super().__init__(network, entries)
        self._padded_network = network.with_trains((), self.padded_calendar())
        self._occupants = Occupants(network)
        for entry in self.entries.values():
            self._occupy(entry)

    def apply_unchecked(self, changes: Changes) -> None:
        """Apply changes that have been checked elsewhere."""
        self._apply_and_vacate(changes)
        for entry in changes.values():
            self._occupy(entry)

    def apply_checked(self, changes: Changes) -> None:
        """Apply the changes if the timetable then keeps every rule.

        Raises:
            ConflictError: It would not. The state is left as it was.
        """
        if errors := list(islice(self._structural_errors(changes), MAX_ISSUES)):
            raise ConflictError([*errors])
        new_entries = [entry for entry in changes.values() if entry]
        needs_whole_check = self._needs_whole_check(changes)
        undo = self._apply_and_vacate(changes)
        if needs_whole_check:
            faults = check(self.scenario(), self.timetable()).violations
            for entry in new_entries:
                self._occupy(entry)
        else:
            faults = self._occupy_and_check(new_entries)
        if faults:
            self.apply_unchecked(undo)
            raise ConflictError([fault.message for fault in faults[:MAX_ISSUES]])

    def is_quick(self, changes: Changes) -> bool:
        """Return whether checking the changes takes only a few milliseconds."""
        return len(changes) <= _FEW_CHANGES and not self._needs_whole_check(changes)

    def _needs_whole_check(self, changes: Changes) -> bool:
        """Return whether the whole timetable must be checked, and not only the changed paths."""
        if len(changes) > max(_FEW_CHANGES, len(self.entries) // 2):
            return True
        # Whether fixed trains may share a track depends on all the others at the station.
        new_and_old = (*changes.values(), *map(self.entries.get, changes))
        return any(entry and entry.train.fixed for entry in new_and_old)

    def _apply_and_vacate(self, changes: Changes) -> Changes:
        """Apply the changes, and return their undo. The old paths leave the occupants; the new ones are not added."""
        undo = self.apply(changes)
        if not all(self._padded_network.calendar.covers(entry.train) for entry in changes.values() if entry):
            self._padded_network = self.network.with_trains((), self.padded_calendar())
        for entry in undo.values():
            if entry and entry.path:
                self._occupants.remove(entry.train, entry.path)
        return undo

    def _occupy(self, entry: Entry | None) -> None:
        if entry and entry.path:
            self._occupants.add(entry.train, entry.path)

    def _occupy_and_check(self, entries: list[Entry]) -> list[Fault]:
        """Add the entries' paths to the occupants one by one, and return the faults that they bring."""
        faults: list[Fault] = []
        for entry in entries:
            if entry.path:
                faults += single_train_faults(self._padded_network, entry.train, entry.path)
                faults += self._occupants.conflicts(self._padded_network, entry.train, entry.path)
            self._occupy(entry)
        for entry in entries:
            connections = list(self.connected(entry.train))
            faults += connection_faults(self._padded_network, connections, self.paths_in(connections))
        return faults

    def _structural_errors(self, changes: Changes) -> Iterator[Message]:
        """Yield the errors in the changes that would keep the checker from applying its rules at all."""
        added = [train_id for train_id, entry in changes.items() if entry and train_id not in self.entries]
        removed = [train_id for train_id, entry in changes.items() if not entry and train_id in self.entries]
        growth = len(added) - len(removed)
        if growth > 0 and len(self.entries) + growth > limits.TRAINS:
            yield plural_message(
                "change.too_many_trains",
                "the timetable would have over {count:,} train",
                "the timetable would have over {count:,} trains",
                count=limits.TRAINS,
            )
        for train_id, entry in changes.items():
            if entry is None:
                yield from self._removal_errors(train_id, changes)
            elif train_id != entry.train.id or (entry.path and (entry.path.train != train_id or entry.stranded)):
                yield message("change.inconsistent_entry", "the entry for train {train} is muddled", train=train_id)
            elif not entry.stranded:
                yield from self._entry_errors(entry, changes)

    def _removal_errors(self, train_id: str, changes: Changes) -> Iterator[Message]:
        """Yield an error for each unchanged train that refers to a removed one."""
        for referrer_id in self._referrers.get(train_id, ()):
            if referrer_id not in changes:
                yield message(
                    "change.names_removed_train",
                    "train {train} names train {other}, which would be gone",
                    train=referrer_id,
                    other=train_id,
                )

    def _entry_errors(self, entry: Entry, changes: Changes) -> Iterator[Message]:
        """Yield the errors in a new entry's train, in its references to other trains and in its path's stations."""
        train = entry.train
        for issue in self.input_issues(train):
            yield message("change.train_issue", "train {train}: {issue}", train=train.id, issue=issue.describe())
        for other_id in (train.replaces, train.variant_of):
            if other_id and changes.get(other_id, self.entries.get(other_id)) is None:
                yield message(
                    "change.names_absent_train",
                    "train {train} names train {other}, which is not there",
                    train=train.id,
                    other=other_id,
                )
        if entry.path and not follows(train, entry.path):
            yield message(
                "change.path_off_route",
                "route: train {train} does not call at the stations of its route, in order",
                train=train.id,
            )


def on_new_network(state: TimetableState, network: Scenario, changes: Changes) -> ValidatedState:
    """Return a new state with another network and the changes that go with it. Every path is checked.

    Raises:
        ConflictError: The paths do not keep the rules on that network.
    """
    new_state = ValidatedState(network)
    new_state.apply_checked({**entries_after(state.entries, changes)})
    return new_state
