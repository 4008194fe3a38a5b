"""The base class of events, and the CloudEvents envelope in which they travel."""

from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict

from nytka.messages.fields import WithMessages
from nytka.model.serialisation import compact_dict
from nytka_platform.http.auth import new_id
from nytka_platform.messaging.topics import Topic
from nytka_platform.telemetry import tracing

correlation: ContextVar[str | None] = ContextVar("correlation", default=None)
"""The correlation id of the current work, which names the call that caused it."""


def now() -> datetime:
    """Return the current time in UTC."""
    return datetime.now(UTC)


class Event(WithMessages):
    """The payload of an event. Fields may be added to a type; any other change makes a new version of it."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)
    type: ClassVar[str]
    topic: ClassVar[Topic]

    timetable: str

    @property
    def key(self) -> str:
        """The partition key. Events with one key go to one replica, in order."""
        return self.timetable


class Envelope(BaseModel):
    """A CloudEvent in JSON, with a correlation id."""

    specversion: Literal["1.0"]
    id: str
    source: str
    type: str
    subject: str
    time: datetime
    datacontenttype: str = "application/json"
    correlationid: str
    traceparent: str | None = None
    data: dict[str, Any]


current_envelope: ContextVar[Envelope] = ContextVar("current_envelope")
"""The envelope of the event that is being handled."""


def wrap(event: Event, service: str, correlation_id: str | None = None) -> Envelope:
    """Return an event in a new envelope.

    Args:
        event: The payload.
        service: The service that publishes it.
        correlation_id: The call that caused it. By default, that of the current work.
    """
    return Envelope.model_construct(
        specversion="1.0",
        id=new_id(),
        source=f"/nytka/{service}",
        type=event.type,
        subject=event.timetable,
        time=now(),
        correlationid=correlation_id or correlation.get() or new_id(),
        traceparent=tracing.current_traceparent(),
        data=compact_dict(event),
    )
