"""A request, and the steps from one state to the next. Each gives the new record, and an event that tells of it."""

from datetime import datetime, timedelta
from typing import Annotated, Any, Self

from pydantic import ConfigDict

from nytka.formats.taf.values import Header
from nytka.model import Path, Train
from nytka.revisions.allocation import AS_IN_FILES, PathAllocation, Variant
from nytka.revisions.catalogue import Booking
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel
from nytka_platform.messaging import events
from nytka_platform.messaging.events import Mode, News, RequestEvent, RequestState

Transition = tuple["StoredRequest", RequestEvent]


class RequestView(ResponseModel):
    """A carrier's request for a path."""

    id: str
    timetable: str
    carrier: str
    mode: Mode
    state: RequestState = "received"
    path: Annotated[Path, AS_IN_FILES] | None = None
    """While it is offered or booked: the path for the train's ordinary days."""
    variants: tuple[Variant, ...] = ()
    """The days on which it runs differently, or not at all."""
    reason: str | None = None
    """Why it was refused or has ended, or why its path last moved."""
    nearest: tuple[int, ...] = ()
    """The closest times for its anchor at which a refused train could run."""
    lost: bool = False
    """A change to the network has taken its path, on all days or on some. Nytka tries again at each later change."""
    expires_at: datetime | None = None
    """When an offer stops holding its capacity."""
    revision: int | None = None
    """Of the timetable, at which it was last answered."""
    version: int = 1
    """Rises with each change to the request."""
    alters: str | None = None
    """The request whose path it replaces once it is accepted."""
    train: Annotated[Train, AS_IN_FILES] | None = None
    """As it was filed, with its whole route."""
    booking: Annotated[Booking, AS_IN_FILES] | None = None
    notices: tuple[str, ...] = ()
    """What was adjusted when it was filed."""
    filed_at: datetime
    answered_at: datetime | None = None


class StoredRequest(RequestView):
    model_config = ConfigDict(frozen=True)

    network: int
    sequence: int = 0
    """Of the joiner's last word on it."""
    taf: Header | None = None
    """Of its PathRequestMessage, if it came as one."""
    took_over: bool = False
    """It has been accepted, so if it was an alteration it now stands by itself."""

    @property
    def holds_path(self) -> bool:
        return self.state in ("offered", "booked")

    @property
    def alive(self) -> bool:
        """The joiner has something of it, or will have."""
        return self.state == "received" or self.holds_path or self.lost

    def _next(self, **fields: Any) -> Self:
        return self.model_copy(update=fields | {"version": self.version + 1})

    def _told(self) -> dict[str, Any]:
        fields = {name: getattr(self, name) for name in ("timetable", "carrier", "state", "version", "reason")}
        return fields | {"request": self.id}

    def filed(self) -> Transition:
        terms = self._told() | {
            "mode": self.mode,
            "network": self.network,
            "train": self.train,
            "booking": self.booking,
        }
        return self, events.RequestAltered(**terms, alters=self.alters) if self.alters else events.RequestFiled(**terms)

    def answered(self, event: events.PathEvent, hold: timedelta, now: datetime) -> Transition | None:
        """None for an answer that a newer one, or the request's end, has overtaken."""
        if event.sequence <= self.sequence or not self.alive:
            return None
        standing, news, state = event.standing, self._news(event.standing), self.state
        expires_at = self.expires_at
        if not standing.runs:
            state, expires_at = "refused", None
        elif news == "offered":
            state, expires_at = "offered", now + hold
        record = self._next(
            **dict(standing),
            state=state,
            expires_at=expires_at,
            lost=bool(standing.missing_paths) and not isinstance(event, events.PathRefused),
            sequence=event.sequence,
            revision=event.revision,
            answered_at=self.answered_at or now,
        )
        return record, events.RequestAnswered(**record._told(), news=news)

    def _news(self, standing: PathAllocation) -> News:
        if not self.holds_path:
            return "offered" if standing.runs else "refused"
        return (
            "lost"
            if standing.missing_paths > PathAllocation(path=self.path, variants=self.variants).missing_paths
            or not standing.runs
            else "moved"
        )

    def accepted(self, now: datetime) -> Transition:
        if self.state != "offered":
            raise ProblemError(409, f"Only an offer can be accepted, and this request is {self.state}.")
        if self.expires_at is not None and now >= self.expires_at:
            raise ProblemError(409, "The offer has expired. File the request again.")
        record, terms = self._next(state="booked", expires_at=None, took_over=True), self.train or self.booking
        assert terms is not None
        return record, events.RequestBooked(**record._told(), number=terms.id, alters=self.alters)

    def ended(self, state: RequestState, reason: str) -> Transition:
        record = self._next(state=state, reason=reason, path=None, variants=(), nearest=(), lost=False, expires_at=None)
        return record, events.RequestWithdrawn(**record._told())
