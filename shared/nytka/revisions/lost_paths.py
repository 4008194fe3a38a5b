"""The trains that a planner must look at after a change to the network."""

from datetime import date

from nytka.messages.fields import Text, WithMessages
from nytka.model.values import Value
from nytka.revisions.state import TimetableState


class LostPath(WithMessages, Value):
    """A train that cannot run as it was planned."""

    train: str
    variant_of: str | None = None
    request: str | None = None
    days: str | None = None
    dates: tuple[date, ...] | None = None
    fixed: bool = False
    """The train runs into a closure but keeps its path, since a fixed train never moves."""
    reason: Text
    nearest: tuple[int, ...] = ()


def lost_paths(state: TimetableState) -> list[LostPath]:
    """Return the trains that have lost their paths, and the fixed trains that run into a closure."""
    closure_faults = {fault.trains[0]: fault.message for fault in state.inherited_faults() if fault.rule == "closure"}
    return [
        LostPath(
            train=train_id,
            variant_of=entry.train.variant_of,
            request=entry.request,
            days=entry.train.days,
            dates=entry.train.dates,
            fixed=train_id in closure_faults,
            reason=closure_faults.get(train_id, entry.reason),
            nearest=entry.nearest,
        )
        for train_id, entry in state.entries.items()
        if entry.lost or train_id in closure_faults
    ]
