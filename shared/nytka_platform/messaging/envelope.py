"""An event on its way: a CloudEvent in JSON, with a correlation id."""

from contextvars import ContextVar
from datetime import UTC, datetime
from typing import Any, ClassVar, Literal

from pydantic import BaseModel, ConfigDict

from nytka.messages.fields import WithMessages
from nytka_platform.http.auth import new_id
from nytka_platform.messaging.topics import Topic
from nytka_platform.telemetry import tracing

correlation: ContextVar[str | None] = ContextVar("correlation", default=None)
"""Names the call that set off the work in hand."""


def now() -> datetime:
    return datetime.now(UTC)


class Event(WithMessages):
    """A payload. Fields may be added to a type; any other change makes a new version of it."""

    model_config = ConfigDict(frozen=True, use_attribute_docstrings=True)
    type: ClassVar[str]
    topic: ClassVar[Topic]

    timetable: str

    @property
    def key(self) -> str:
        """Events with one key go to one replica."""
        return self.timetable


class Envelope(BaseModel):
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


current_envelope: ContextVar[Envelope] = ContextVar("handling")
"""The envelope of the event that is being handled."""


def wrap(event: Event, service: str, correlation_id: str | None = None) -> Envelope:
    return Envelope.model_construct(
        specversion="1.0",
        id=new_id(),
        source=f"/nytka/{service}",
        type=event.type,
        subject=event.timetable,
        time=now(),
        correlationid=correlation_id or correlation.get() or new_id(),
        traceparent=tracing.current(),
        data=event.model_dump(mode="json", by_alias=True, exclude_defaults=True),
    )
