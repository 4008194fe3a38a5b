"""Comparing two revisions, and going back to an earlier one."""

from nytka.errors import InputError
from nytka.messages import message, plural_message
from nytka.model import Path
from nytka.model.operating_days import calendar_of
from nytka.model.values import Value
from nytka.revisions.entry import Changes, Entry
from nytka.revisions.state import TimetableState
from nytka.rules.cost import path_cost

_MAX_TRAINS_LISTED = 10


class Shift(Value):
    """A path that has moved."""

    train: str
    station: str
    """The station at which it moved most."""
    seconds: int
    """How far it moved there. Later is positive."""


class Comparison(Value):
    """How a later revision differs from an earlier one. Trains are listed by id."""

    added: list[str]
    """The trains that have a path, and had none."""
    dropped: list[str]
    """The trains that had a path, and have none."""
    moved: list[Shift]
    retracked: list[str]
    """The trains whose times are the same, but which use another track or line."""
    days_changed: list[str]
    cost_before: float
    cost_after: float


def greatest_shift(before: Path, after: Path) -> Shift | None:
    """Return where and how far a path's times have moved most, or None if they have not moved."""
    old_calls = {call.station: call for call in before.calls}
    shifts = []
    for call in after.calls:
        if old_call := old_calls.get(call.station):
            shifts.append((call.departure - old_call.departure, call.station))
            shifts.append((call.arrival - old_call.arrival, call.station))
    seconds, station = max(shifts, key=lambda shift: abs(shift[0]), default=(0, ""))
    return Shift(train=after.train, station=station, seconds=seconds) if seconds else None


def cost_of(state: TimetableState) -> float:
    """Return the cost of a timetable's paths and rejections, to two decimal places."""
    network = state.network

    def entry_cost(entry: Entry) -> float:
        if entry.path is None:
            return network.classes[entry.train.class_].reject_cost
        return path_cost(network, entry.train, entry.path).total

    return round(sum(map(entry_cost, state.active_entries())), 2)


def compare(before: TimetableState, after: TimetableState) -> Comparison:
    """Return how the paths of one state differ from those of an earlier one."""
    old_paths, new_paths = before.timetable().by_train(), after.timetable().by_train()
    kept_ids = [train_id for train_id in new_paths if train_id in old_paths]
    shifts = {
        train_id: greatest_shift(old_paths[train_id], new_paths[train_id])
        for train_id in kept_ids
        if old_paths[train_id] != new_paths[train_id]
    }
    return Comparison(
        added=[train_id for train_id in new_paths if train_id not in old_paths],
        dropped=[train_id for train_id in old_paths if train_id not in new_paths],
        moved=sorted(filter(None, shifts.values()), key=lambda shift: -abs(shift.seconds)),
        retracked=[train_id for train_id, shift in shifts.items() if shift is None],
        days_changed=[
            train_id
            for train_id in kept_ids
            if calendar_of(before.entries[train_id].train) != calendar_of(after.entries[train_id].train)
        ],
        cost_before=cost_of(before),
        cost_after=cost_of(after),
    )


def restore_changes(current: TimetableState, earlier: TimetableState) -> Changes:
    """Return the changes that bring back an earlier state's entries, except those that carriers have given back.

    Raises:
        InputError: A carrier would lose a path that it has booked or been offered, or its claim to a lost one.
    """
    _check_carriers_keep_paths(current, earlier)
    target = TimetableState(current.network, earlier.entries.values())
    given_back = [entry for entry in earlier.entries.values() if entry.request and not current.held_by(entry.request)]
    target.apply(target.removal(given_back))
    for entry in current.entries.values():
        if entry.request and not target.held_by(entry.request):
            raise InputError(
                message(
                    "restore.forgets_lost_path",
                    "The lost path of train {train} would be forgotten. Choose a later revision.",
                    train=entry.root,
                )
            )
    return {
        train_id: target.entries.get(train_id)
        for train_id in current.entries | target.entries
        if target.entries.get(train_id) != current.entries.get(train_id)
    }


def _check_carriers_keep_paths(current: TimetableState, earlier: TimetableState) -> None:
    """Raise `InputError` unless every request that has a path now had one on all its days in the earlier state."""

    def had_every_path(request: str) -> bool:
        entries = earlier.held_by(request)
        return bool(entries) and all(entry.path for entry in entries)

    train_of_request = {entry.request: entry.root for entry in current.entries.values() if entry.request and entry.path}
    lost_ids = sorted(train_id for request, train_id in train_of_request.items() if not had_every_path(request))
    if not lost_ids:
        return
    listed = ", ".join(lost_ids[:_MAX_TRAINS_LISTED])
    if len(lost_ids) > _MAX_TRAINS_LISTED:
        listed = plural_message(
            "restore.more_trains",
            "{trains} and {count} more",
            "{trains} and {count} more",
            count=len(lost_ids) - _MAX_TRAINS_LISTED,
            trains=listed,
        )
    raise InputError(
        message(
            "restore.loses_paths",
            "Carriers would lose paths that they hold: {trains}. Choose a later revision.",
            trains=listed,
        )
    )
