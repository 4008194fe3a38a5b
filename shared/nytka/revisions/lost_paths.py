"""What a planner must look at after a change to the network."""

from datetime import date

from nytka.model.values import Value
from nytka.revisions.state import TimetableState
from nytka.rules import check


class LostPath(Value):
    """A train that cannot run as it was planned."""

    train: str
    variant_of: str | None = None
    request: str | None = None
    days: str | None = None
    dates: tuple[date, ...] | None = None
    fixed: bool = False
    """It keeps its path, since a fixed train never moves, and runs into a closure."""
    reason: str
    nearest: tuple[int, ...] = ()


def lost_paths(register: TimetableState) -> list[LostPath]:
    fixed = TimetableState(register.network, (entry for entry in register.active_entries() if entry.train.fixed))
    shut = {
        fault.trains[0]: fault.message
        for fault in check(fixed.scenario(), fixed.timetable()).inherited
        if fault.rule == "closure"
    }
    return [
        LostPath(
            train=name,
            variant_of=entry.train.variant_of,
            request=entry.request,
            days=entry.train.days,
            dates=entry.train.dates,
            fixed=name in shut,
            reason=shut.get(name, entry.reason),
            nearest=entry.nearest,
        )
        for name, entry in register.entries.items()
        if entry.lost or name in shut
    ]
