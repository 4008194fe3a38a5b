"""A request, and its transitions from one state to the next. Each gives the changed request and an event."""

from datetime import datetime, timedelta
from typing import Annotated, Any, NamedTuple, Self

from pydantic import ConfigDict

from nytka.formats.taf.values import Header
from nytka.messages import Message, message
from nytka.messages.fields import Text
from nytka.model import Path, Train
from nytka.revisions.allocation import AS_IN_FILES, REQUEST_STATE_NAMES, PathAllocation, Variant
from nytka.revisions.catalogue import Booking
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel
from nytka_platform.messaging import events
from nytka_platform.messaging.events import Mode, News, RequestEvent, RequestState


class Transition(NamedTuple):
    """A request after a change, and the event that announces the change."""

    request: "StoredRequest"
    event: RequestEvent


class RequestView(ResponseModel):
    """A carrier's request for a path."""

    id: str
    timetable: str
    carrier: str
    mode: Mode
    state: RequestState = "received"
    path: Annotated[Path, AS_IN_FILES] | None = None
    """The path for the train's ordinary days, while the request is offered or booked."""
    variants: tuple[Variant, ...] = ()
    """The days on which the train runs differently, or not at all."""
    reason: Text | None = None
    """Why the request was refused or has ended, or why its path last moved."""
    nearest: tuple[int, ...] = ()
    """The closest times for its anchor at which a refused train could run."""
    lost: bool = False
    """A change to the network has taken its path, on all days or on some. Nytka tries again at each later change."""
    expires_at: datetime | None = None
    """When an offer stops holding its capacity."""
    revision: int | None = None
    """The timetable's revision at which the request was last answered."""
    version: int = 1
    """A number that rises with each change to the request."""
    alters: str | None = None
    """The request whose path this one replaces once it is accepted."""
    train: Annotated[Train, AS_IN_FILES] | None = None
    """The train as it was filed, with its whole route."""
    booking: Annotated[Booking, AS_IN_FILES] | None = None
    notices: tuple[Text, ...] = ()
    """What was adjusted when the request was filed."""
    filed_at: datetime
    answered_at: datetime | None = None


class StoredRequest(RequestView):
    """A request with the fields that its carrier does not see, and with its transitions."""

    model_config = ConfigDict(frozen=True)

    network: int
    """The version of the network that it was checked against."""
    sequence: int = 0
    """The sequence number of the joiner's last event about it."""
    taf: Header | None = None
    """The header of its PathRequestMessage, if it came as one."""
    took_over: bool = False
    """It has been accepted, so if it was an alteration it now stands by itself."""

    @property
    def holds_path(self) -> bool:
        """Whether capacity is held for it."""
        return self.state in ("offered", "booked")

    @property
    def is_live(self) -> bool:
        """Whether the timetable has an entry for it, or may yet get one."""
        return self.state == "received" or self.holds_path or self.lost

    @property
    def allocation(self) -> PathAllocation:
        """The paths that it holds."""
        return PathAllocation(path=self.path, variants=self.variants, reason=self.reason)

    def filing_event(self) -> RequestEvent:
        """Return the event that announces a new request."""
        fields = self._event_fields()
        fields.update(mode=self.mode, network=self.network, train=self.train, booking=self.booking)
        return events.RequestAltered(**fields, alters=self.alters) if self.alters else events.RequestFiled(**fields)

    def answered(self, event: events.PathEvent, offer_hold: timedelta, now: datetime) -> Transition | None:
        """Return the transition for an answer of the joiner, or None if a newer answer or the request's end came first.

        Args:
            event: The offer, the refusal or the move.
            offer_hold: How long a new offer holds its capacity.
            now: The present time.
        """
        if event.sequence <= self.sequence or not self.is_live:
            return None
        allocation, news = event.standing, self.news_in(event.standing)
        state, expires_at = self.state, self.expires_at
        if not allocation.runs:
            state, expires_at = "refused", None
        elif news == "offered":
            state, expires_at = "offered", now + offer_hold
        request = self._next_version(
            **dict(allocation),
            state=state,
            expires_at=expires_at,
            lost=allocation.missing_paths > 0 and not isinstance(event, events.PathRefused),
            sequence=event.sequence,
            revision=event.revision,
            answered_at=self.answered_at or now,
        )
        return Transition(request, events.RequestAnswered(**request._event_fields(), news=news))

    def news_in(self, allocation: PathAllocation) -> News:
        """Return what a new allocation means for the carrier, given what the request holds now."""
        if not self.holds_path:
            return "offered" if allocation.runs else "refused"
        if not allocation.runs or allocation.missing_paths > self.allocation.missing_paths:
            return "lost"
        return "moved"

    def accepted(self, now: datetime) -> Transition:
        """Return the transition that books an offer. Raise a 409 if this is no offer, or if it has expired."""
        if self.state != "offered":
            detail = message(
                "request.not_an_offer",
                "Only an offer can be accepted, and this request is {state}.",
                state=REQUEST_STATE_NAMES[self.state],
            )
            raise ProblemError(409, detail)
        if self.expires_at is not None and now >= self.expires_at:
            raise ProblemError(409, message("request.offer_expired", "The offer has expired. File the request again."))
        request = self._next_version(state="booked", expires_at=None, took_over=True)
        train = self.train or self.booking
        assert train is not None
        return Transition(request, events.RequestBooked(**request._event_fields(), number=train.id, alters=self.alters))

    def ended(self, state: RequestState, reason: Message) -> Transition:
        """Return the transition that ends the request as withdrawn or expired, and gives up its paths."""
        request = self._next_version(
            state=state, reason=reason, path=None, variants=(), nearest=(), lost=False, expires_at=None
        )
        return Transition(request, events.RequestWithdrawn(**request._event_fields()))

    def _next_version(self, **fields: Any) -> Self:
        return self.model_copy(update=fields | {"version": self.version + 1})

    def _event_fields(self) -> dict[str, Any]:
        """Return the fields that every `RequestEvent` has."""
        return {
            "timetable": self.timetable,
            "request": self.id,
            "carrier": self.carrier,
            "state": self.state,
            "version": self.version,
            "reason": self.reason,
        }
