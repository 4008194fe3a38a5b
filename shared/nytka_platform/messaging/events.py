"""Every event that the services exchange.

Each may arrive twice, or late. So an event carries a whole state, with a number that tells which state is newer.
"""

from typing import Literal

from nytka.messages.fields import Text
from nytka.model import Train
from nytka.revisions.allocation import PathAllocation
from nytka.revisions.catalogue import Booking
from nytka.revisions.proposal import Proposal, ThreadingTask
from nytka_platform.messaging import topics
from nytka_platform.messaging.envelope import Event

Mode = Literal["individual", "annual", "catalogue", "flow-plan"]
RequestState = Literal["received", "offered", "booked", "refused", "expired", "withdrawn"]
News = Literal["offered", "refused", "moved", "lost"]
StudyState = Literal["queued", "running", "done", "failed", "cancelled"]
BuildState = Literal["running", "draft", "publishing", "published", "cancelled", "failed"]


class InfrastructureChanged(Event):
    """A network has a new version."""

    type = "nytka.infrastructure.changed.v1"
    topic = topics.INFRASTRUCTURE

    version: int
    by: str
    summary: Text


class RequestEvent(Event):
    """A step in the life of a carrier's request."""

    topic = topics.REQUESTS

    request: str
    carrier: str
    state: RequestState
    version: int
    """It rises with each change to the request."""
    reason: Text | None = None


class RequestFiled(RequestEvent):
    """A carrier asks for a path."""

    type = "nytka.request.filed.v1"

    mode: Mode
    network: int
    """The version of the network that the request was checked against."""
    train: Train | None = None
    booking: Booking | None = None
    """A request for a catalogue path has this in place of a train."""


class RequestAltered(RequestFiled):
    """A carrier asks for a path in place of one that it holds."""

    type = "nytka.request.altered.v1"

    alters: str


class RequestAnswered(RequestEvent):
    """There is news for a carrier, and its request now shows it."""

    type = "nytka.request.answered.v1"

    news: News


class RequestBooked(RequestEvent):
    """A carrier has accepted an offer."""

    type = "nytka.request.booked.v1"

    number: str
    """The id that the carrier gave its train."""
    alters: str | None = None


class RequestWithdrawn(RequestEvent):
    """A request has ended: it was given back or replaced, or its offer expired."""

    type = "nytka.request.withdrawn.v1"


class SectionJob(Event):
    """Trains are to be threaded into a revision, or into any newer one."""

    type = "nytka.section.job.v1"
    topic = topics.SECTION_JOBS

    job: str
    revision: int
    sections: list[str]
    wishes: list[ThreadingTask]

    @property
    def key(self) -> str:
        """The timetable and the first section, so that a section's jobs go to one scheduler."""
        return f"{self.timetable}/{min(self.sections, default='')}"


class SectionThreaded(Event):
    """A scheduler has made a proposal for each train of a job."""

    type = "nytka.section.threaded.v1"
    topic = topics.SECTION_RESULTS

    job: str
    revision: int
    """The revision that the trains were threaded into."""
    outcomes: list[Proposal]
    """The proposals in order: each builds on those before it."""
    failure: Text | None = None


class BuildJob(Event):
    """A long job is waiting. The scheduler that takes it leases it from the joiner, which has the details."""

    type = "nytka.build.job.v1"
    topic = topics.BUILD_JOBS

    job: str

    @property
    def key(self) -> str:
        """The job, so that jobs spread over the schedulers."""
        return self.job


class BuildChanged(Event):
    """A build has come to a new state."""

    type = "nytka.build.changed.v1"
    topic = topics.TIMETABLES

    build: str
    state: BuildState


class TimetableRevised(Event):
    """A timetable has a new revision."""

    type = "nytka.timetable.revised.v1"
    topic = topics.TIMETABLES

    revision: int
    network: int
    cause: str
    summary: Text
    sections: list[str]
    lost: int = 0
    """The number of paths that this revision could not save."""


class PathEvent(Event):
    """A change to the paths that a request holds."""

    topic = topics.TIMETABLES

    request: str
    sequence: int
    """It rises with each path event of the timetable."""
    revision: int
    standing: PathAllocation


class PathOffered(PathEvent):
    """A request has a path, and its capacity is held."""

    type = "nytka.path.offered.v1"


class PathRefused(PathEvent):
    """A request has no path."""

    type = "nytka.path.refused.v1"


class PathMoved(PathEvent):
    """A request's path has moved or been lost, on all its days or on some."""

    type = "nytka.path.moved.v1"


class StudyJob(Event):
    """A study waits for a worker."""

    type = "nytka.study.job.v1"
    topic = topics.STUDY_JOBS

    study: str

    @property
    def key(self) -> str:
        """The study, so that studies spread over the workers."""
        return self.study


class StudyFinished(Event):
    """A study has its result, or has failed."""

    type = "nytka.study.finished.v1"
    topic = topics.STUDIES

    study: str
    revision: int
    kind: str
    state: StudyState


class FlowPlanIssued(Event):
    """A variant's trains are to be asked for. The flowplan service has the list."""

    type = "nytka.flow-plan.issued.v1"
    topic = topics.FLOW_PLANS

    variant: str
    issue: int
    by: str


class DeadLetter(Event):
    """A service could not handle a message, which is kept here as it came."""

    type = "nytka.dead-letter.v1"
    topic = topics.DEAD_LETTERS

    consumer: str
    error: str
    source_topic: str
    source_key: str
    body_base64: str
    signature: str


EVENTS: tuple[type[Event], ...] = (
    InfrastructureChanged,
    RequestFiled,
    RequestAltered,
    RequestAnswered,
    RequestBooked,
    RequestWithdrawn,
    SectionJob,
    SectionThreaded,
    BuildJob,
    BuildChanged,
    TimetableRevised,
    PathOffered,
    PathRefused,
    PathMoved,
    StudyJob,
    StudyFinished,
    FlowPlanIssued,
    DeadLetter,
)
