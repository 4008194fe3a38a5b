"""A preview of what a closure would do to a revision's paths."""

from nytka.messages.fields import Text, WithMessages
from nytka.model import Path
from nytka.model.values import Value
from nytka.revisions.entry import Changes
from nytka.revisions.history import Shift, greatest_shift
from nytka.revisions.state import TimetableState


class AffectedTrain(Value):
    """A train that would be moved, or lose its path, on all its days or on some."""

    train: str
    request: str | None = None
    path: Path | None = None
    shift: Shift | None = None
    """How far the path would move. It is absent if the path would be lost, or if only its tracks would change."""
    reason: Text


class ClosureImpact(WithMessages, Value):
    """The trains that a closure would affect."""

    revision: int
    effects: list[AffectedTrain]


def affected_trains(state: TimetableState, changes: Changes) -> list[AffectedTrain]:
    """Return the trains whose paths the changes move or take away. A new variant is compared with its train."""
    affected = []
    for new in filter(None, changes.values()):
        old = state.entries.get(new.train.id) or state.entries[new.root]
        if old.path and (new.path is None or new.path.calls != old.path.calls):
            shift = greatest_shift(old.path, new.path) if new.path else None
            affected.append(
                AffectedTrain(train=old.train.id, request=old.request, path=new.path, shift=shift, reason=new.reason)
            )
    return affected
