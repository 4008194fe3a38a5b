"""Comparing two revisions, and going back to an earlier one."""

from nytka.errors import InputError
from nytka.model import Path
from nytka.model.operating_days import calendar_of
from nytka.model.values import Value
from nytka.revisions.entry import Changes, Entry
from nytka.revisions.state import TimetableState
from nytka.rules.cost import path_cost


class Shift(Value):
    """A path that has moved."""

    train: str
    station: str
    """Where it moved most."""
    seconds: int
    """By how much it moved there; later is positive."""


class Comparison(Value):
    """How a later revision differs from an earlier one, by train id."""

    added: list[str]
    """They have a path, and had none."""
    dropped: list[str]
    """They had a path, and have none."""
    moved: list[Shift]
    retracked: list[str]
    """Their times are the same, and a track or a line is not."""
    days_changed: list[str]
    cost_before: float
    cost_after: float


def greatest_shift(before: Path, after: Path) -> Shift | None:
    earlier = {call.station: call for call in before.calls}
    shifts = [
        (getattr(call, event) - getattr(earlier[call.station], event), call.station)
        for call in after.calls
        for event in ("departure", "arrival")
        if call.station in earlier
    ]
    seconds, station = max(shifts, key=lambda shift: abs(shift[0]), default=(0, ""))
    return Shift(train=after.train, station=station, seconds=seconds) if seconds else None


def cost_of(register: TimetableState) -> float:
    network = register.network
    costs = (
        path_cost(network, entry.train, entry.path).total
        if entry.path
        else network.classes[entry.train.class_].reject_cost
        for entry in register.active_entries()
    )
    return round(sum(costs), 2)


def compare(before: TimetableState, after: TimetableState) -> Comparison:
    old, new = before.timetable().by_train(), after.timetable().by_train()
    both = [name for name in new if name in old]
    shifts = {name: greatest_shift(old[name], new[name]) for name in both if old[name] != new[name]}
    return Comparison(
        added=[name for name in new if name not in old],
        dropped=[name for name in old if name not in new],
        moved=sorted(filter(None, shifts.values()), key=lambda shift: -abs(shift.seconds)),
        retracked=[name for name, shift in shifts.items() if shift is None],
        days_changed=[
            name for name in both if calendar_of(before.entries[name].train) != calendar_of(after.entries[name].train)
        ],
        cost_before=cost_of(before),
        cost_after=cost_of(after),
    )


def restore_changes(now: TimetableState, then: TimetableState) -> Changes:
    """The trains and paths as they were, less those that carriers have since given back.

    Raises InputError if a carrier would lose a path that it has booked or been offered.
    """

    def whole(held: list[Entry]) -> bool:
        return bool(held) and all(entry.path for entry in held)

    sold = {entry.request: entry.root for entry in now.entries.values() if entry.request and entry.path}
    if lost := sorted(name for request, name in sold.items() if not whole(then.held_by(request))):
        named = ", ".join(lost[:10]) + (f" and {len(lost) - 10} more" if len(lost) > 10 else "")
        raise InputError(f"Carriers would lose paths that they hold: {named}. Choose a later revision.")
    target = TimetableState(now.network, then.entries.values())
    gone = [entry for entry in then.entries.values() if entry.request and not now.held_by(entry.request)]
    target.apply(target.removal(gone))
    waiting = [entry for entry in now.entries.values() if entry.request and not target.held_by(entry.request)]
    if waiting:
        raise InputError(f"The lost path of train {waiting[0].root} would be forgotten. Choose a later revision.")
    names = {**now.entries, **target.entries}
    return {name: target.entries.get(name) for name in names if target.entries.get(name) != now.entries.get(name)}
