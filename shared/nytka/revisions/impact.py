"""What a change would do to a revision's paths, as a planner is shown it beforehand."""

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
    """Absent if it is lost, or if only its tracks change."""
    reason: str


class ClosureImpact(Value):
    """Who would be moved."""

    revision: int
    effects: list[AffectedTrain]


def affected_trains(register: TimetableState, changes: Changes) -> list[AffectedTrain]:
    """A new variant is held against the train that it comes from."""
    effects = []
    for entry in filter(None, changes.values()):
        old = register.entries.get(entry.train.id) or register.entries[entry.root]
        if old.path and (entry.path is None or entry.path.calls != old.path.calls):
            shift = entry.path and greatest_shift(old.path, entry.path)
            effects.append(
                AffectedTrain(
                    train=old.train.id, request=old.request, path=entry.path, shift=shift, reason=entry.reason
                )
            )
    return effects
