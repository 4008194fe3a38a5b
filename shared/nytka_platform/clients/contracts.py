"""What services say to each other over HTTP, since it is too large for an event."""

from typing import Literal

from pydantic import Field

from nytka.flows.results import PathOrder as FlowOrder
from nytka.messages.fields import Text, WithMessages
from nytka.model import Path
from nytka.revisions import Entry
from nytka.revisions.proposal import Proposal
from nytka_platform.messaging.events import RequestState

JobKind = Literal["first plan", "section", "whole", "merge", "repair"]

LEASE_S = 10
"""A long job is issued again if its scheduler says nothing for so long."""


class RevisionDelta(WithMessages):
    """What brings an earlier revision, or nothing at all, up to this one."""

    revision: int
    network: int
    changes: dict[str, Entry | None]


class JobSpec(WithMessages):
    work: JobKind
    revision: int
    network: int | None = None
    """The version to repair for."""
    time_limit: float = 0
    seed: int = 0
    keep: bool = True
    newcomers: list[Entry] = Field(default_factory=list)
    section: str | None = None
    pieces: list[Path] | None = None
    """For a section, its neighbour's; for the whole, those of all the sections."""
    built: Proposal | None = None


class JobProgress(WithMessages):
    done: float
    cost: float | None = None


class ProgressReply(WithMessages):
    stop: bool
    """Finish now, with the best plan so far."""


class JobResult(WithMessages):
    revision: int
    outcome: Proposal | None = None
    cost: float | None = None
    pieces: list[Path] = Field(default_factory=list)
    failure: Text | None = None


class FlowIssue(WithMessages):
    """Every train that a timetable's flow plan wants, by the id of its request."""

    network: int
    orders: dict[str, FlowOrder]

    def as_text(self) -> str:
        return self.model_dump_json(by_alias=True)


class RequestStatus(WithMessages):
    """Of one of those requests."""

    state: RequestState = "received"
    reason: Text | None = None
    lost: bool = False

    @property
    def alive(self) -> bool:
        return self.state in ("received", "offered", "booked") or self.lost

    @property
    def wanting(self) -> bool:
        return self.lost or not self.alive
