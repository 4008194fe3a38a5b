"""What a carrier holds under one request."""

from collections.abc import Sequence
from datetime import date
from typing import Annotated, Any

from pydantic import BaseModel, PlainSerializer

from nytka.messages.fields import Text
from nytka.model import Path
from nytka.model.values import Value
from nytka.revisions.entry import Entry
from nytka.revisions.proposal import Proposal


def _as_in_files(value: BaseModel) -> Any:
    return value.model_dump(mode="json", by_alias=True, exclude_defaults=True)


AS_IN_FILES = PlainSerializer(_as_in_files, when_used="json")
"""Leaves a value's defaults out, even where the value around it has all its fields."""


class Variant(Value):
    """How the train runs on some of its days: on a path of their own or, with a reason, not at all."""

    days: str | None = None
    dates: tuple[date, ...] | None = None
    path: Annotated[Path, AS_IN_FILES] | None = None
    reason: Text | None = None


class PathAllocation(Value):
    """A path for the train's ordinary days, and its variants."""

    path: Annotated[Path, AS_IN_FILES] | None = None
    variants: tuple[Variant, ...] = ()
    reason: Text | None = None
    """Why there is no path, or why it moved."""
    nearest: tuple[int, ...] = ()
    """The closest times for the anchor at which a refused train could run."""

    @property
    def runs(self) -> bool:
        return self.path is not None or any(variant.path for variant in self.variants)

    @property
    def missing_paths(self) -> int:
        """How many of its parts have no path."""
        return (self.path is None) + sum(variant.path is None for variant in self.variants)


def allocation_of(held: Sequence[Entry], why: str | None = None) -> PathAllocation:
    """`held` is a train and then its variants. A lost part's own reason goes before `why`."""
    if not held:
        return PathAllocation(reason=why)
    variants = []
    for entry in held[1:]:
        dates = entry.train.dates and tuple(day for day in entry.train.dates if day not in entry.train.except_dates)
        variants.append(Variant(days=entry.train.days, dates=dates, path=entry.path, reason=entry.reason or None))
    if lost := next((entry for entry in held if entry.path is None), None):
        extent = "on some days" if any(entry.path for entry in held) else "at all"
        why = f"After a change to the network, its path could not be saved {extent}. {lost.reason}"
    return PathAllocation(path=held[0].path, variants=tuple(variants), reason=why, nearest=lost.nearest if lost else ())


class WhatIfResult(PathAllocation):
    """What a request would be answered."""

    revision: int
    others_moved: int = 0
    """How many other trains would make way for it."""


def what_if_result(outcome: Proposal, request: str | None, revision: int) -> WhatIfResult:
    if not outcome.changes:
        return WhatIfResult(revision=revision, reason=outcome.reason, nearest=outcome.nearest)
    changed = list(filter(None, outcome.changes.values()))
    own = sorted(
        (entry for entry in changed if entry.request == request), key=lambda entry: entry.root != entry.train.id
    )
    moved = {entry.root for entry in changed if entry.request != request}
    return WhatIfResult(**dict(allocation_of(own)), revision=revision, others_moved=len(moved))
