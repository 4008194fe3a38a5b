"""The paths that a carrier holds under one request, as the carrier is told of them."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated

from pydantic import PlainSerializer

from nytka.messages import Message, message
from nytka.messages.fields import Text, WithMessages
from nytka.model import Path
from nytka.model.serialisation import compact_dict
from nytka.model.values import Value
from nytka.revisions.entry import Entry
from nytka.revisions.proposal import Proposal

REQUEST_STATE_NAMES = {
    "received": message("request_state.received", "received"),
    "offered": message("request_state.offered", "offered"),
    "booked": message("request_state.booked", "booked"),
    "refused": message("request_state.refused", "refused"),
    "expired": message("request_state.expired", "expired"),
    "withdrawn": message("request_state.withdrawn", "withdrawn"),
}
"""Each state of a request as a word in a message."""

# Pydantic would put a function's return type in the JSON Schema in place of the model. A lambda has none.
AS_IN_FILES = PlainSerializer(lambda value: compact_dict(value, mode="json"), when_used="json")
"""An annotation that leaves a value's defaults out of JSON, even where the value around it shows all its fields."""


class Variant(Value):
    """How a train runs on some of its days: on a separate path or, with a reason, not at all."""

    days: str | None = None
    dates: tuple[date, ...] | None = None
    path: Annotated[Path, AS_IN_FILES] | None = None
    reason: Text | None = None


class PathAllocation(Value):
    """A path for a train's ordinary days, and its variants for the other days."""

    path: Annotated[Path, AS_IN_FILES] | None = None
    variants: tuple[Variant, ...] = ()
    reason: Text | None = None
    """Why there is no path, or why it moved."""
    nearest: tuple[int, ...] = ()
    """The closest times for the anchor at which a refused train could run."""

    @property
    def runs(self) -> bool:
        """Whether the train has a path on any of its days."""
        return self.path is not None or any(variant.path for variant in self.variants)

    @property
    def missing_paths(self) -> int:
        """How many of the ordinary path and the variants' paths are missing."""
        paths = [self.path, *(variant.path for variant in self.variants)]
        return sum(1 for path in paths if path is None)


class WhatIfResult(WithMessages, PathAllocation):
    """The answer that a request would get."""

    revision: int
    others_moved: int = 0
    """How many other trains would be moved to make room for it."""


def allocation_of(entries: Sequence[Entry], reason: str | None = None) -> PathAllocation:
    """Return the allocation that a request's entries make up.

    Args:
        entries: The request's train, followed by its variants.
        reason: Why the path moved. If any path is lost, the reason for that is given instead.
    """
    if not entries:
        return PathAllocation(reason=reason)
    lost = next((entry for entry in entries if entry.path is None), None)
    return PathAllocation(
        path=entries[0].path,
        variants=tuple(map(_variant_of, entries[1:])),
        reason=_loss_reason(lost, entries) if lost else reason,
        nearest=lost.nearest if lost else (),
    )


def _variant_of(entry: Entry) -> Variant:
    train = entry.train
    dates = train.dates and tuple(day for day in train.dates if day not in train.except_dates)
    return Variant(days=train.days, dates=dates, path=entry.path, reason=entry.reason or None)


def _loss_reason(lost: Entry, entries: Sequence[Entry]) -> Message:
    if any(entry.path for entry in entries):
        return message(
            "path.lost_on_some_days",
            "After a change to the network, its path could not be saved on some days. {reason}",
            reason=lost.reason,
        )
    return message(
        "path.lost", "After a change to the network, its path could not be saved at all. {reason}", reason=lost.reason
    )


def what_if_result(proposal: Proposal, request: str | None, revision: int) -> WhatIfResult:
    """Return what a proposal would mean for a request, without naming any other train.

    Args:
        proposal: The engine's proposal for the request's train.
        request: The id that the train's entries carry.
        revision: The revision that the proposal was made for.
    """
    if not proposal.changes:
        return WhatIfResult(revision=revision, reason=proposal.reason, nearest=proposal.nearest)
    changed = [entry for entry in proposal.changes.values() if entry]
    requested = [entry for entry in changed if entry.request == request]
    requested.sort(key=lambda entry: entry.root != entry.train.id)
    moved_trains = {entry.root for entry in changed if entry.request != request}
    return WhatIfResult(**dict(allocation_of(requested)), revision=revision, others_moved=len(moved_trains))
