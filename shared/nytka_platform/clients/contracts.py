"""The bodies that services exchange over HTTP, because they are too large for an event."""

from typing import Literal

from pydantic import Field

from nytka.flows.results import PathOrder
from nytka.messages.fields import Text, WithMessages
from nytka.model import Path
from nytka.revisions import Entry
from nytka.revisions.proposal import Proposal
from nytka_platform.messaging.events import RequestState

JobKind = Literal["first plan", "section", "whole", "merge", "repair"]

LEASE_S = 10
"""A long job is issued again if its scheduler reports no progress for this many seconds."""


class RevisionDelta(WithMessages):
    """The changes that bring an earlier revision, or an empty timetable, up to `revision`."""

    revision: int
    network: int
    changes: dict[str, Entry | None]


class JobSpec(WithMessages):
    """The details of a long job, which a scheduler gets from the joiner when it takes the lease."""

    work: JobKind
    revision: int
    network: int | None = None
    """The version of the network that a repair must fit."""
    time_limit: float = 0
    seed: int = 0
    keep: bool = True
    newcomers: list[Entry] = Field(default_factory=list)
    section: str | None = None
    pieces: list[Path] | None = None
    """Parts of paths: for a section's job, its neighbour's; for the whole line's job, those of every section."""
    built: Proposal | None = None


class JobProgress(WithMessages):
    """A scheduler's report on a long job, which renews its lease."""

    done: float
    cost: float | None = None


class ProgressReply(WithMessages):
    """The joiner's answer to a report of progress."""

    stop: bool
    """Whether the scheduler should finish now, with the best plan so far."""


class JobResult(WithMessages):
    """What a long job produced, or why it failed."""

    revision: int
    outcome: Proposal | None = None
    cost: float | None = None
    pieces: list[Path] = Field(default_factory=list)
    failure: Text | None = None


class FlowIssue(WithMessages):
    """Every train that a timetable's flow plan wants, by the id of its request."""

    network: int
    orders: dict[str, PathOrder]

    def as_text(self) -> str:
        """Return the JSON in which the issue is stored."""
        return self.model_dump_json(by_alias=True)


class RequestStatus(WithMessages):
    """The state of a request that a flow plan has filed."""

    state: RequestState = "received"
    reason: Text | None = None
    lost: bool = False

    @property
    def is_live(self) -> bool:
        """Whether the request is still open, holds a path, or has lost one."""
        return self.state in ("received", "offered", "booked") or self.lost

    @property
    def wanting(self) -> bool:
        """Whether the train lacks a path, because its request has ended or its path was lost."""
        return self.lost or not self.is_live
