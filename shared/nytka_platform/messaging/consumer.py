"""Delivering events from the bus to their handlers. None is acknowledged before its transaction has committed."""

import asyncio
import base64
import time
from collections import defaultdict
from collections.abc import Awaitable, Callable, Mapping
from contextlib import AbstractAsyncContextManager, AbstractContextManager, nullcontext
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple, Protocol, TypeVar

from opentelemetry.trace import SpanKind
from pydantic import ValidationError

from nytka_platform.http.auth import Signer
from nytka_platform.messaging.bus import Bus, BusMessage
from nytka_platform.messaging.envelope import Envelope, Event, correlation, current_envelope, wrap
from nytka_platform.messaging.events import DeadLetter
from nytka_platform.messaging.topics import MESSAGE_BYTES
from nytka_platform.retrying import retry_on_error, retry_while_unavailable
from nytka_platform.telemetry import tracing
from nytka_platform.telemetry.logs import cause_of, log
from nytka_platform.telemetry.metrics import CONSUMER_LAG, DEAD_LETTERS, EVENTS_HANDLED

UnitOfWork = TypeVar("UnitOfWork")

_ATTEMPTS = 3
_MEASURE_LAG_EVERY_S = 1


@dataclass(frozen=True)
class Subscription(Generic[UnitOfWork]):
    """The events that a service handles as one consumer group.

    Attributes:
        group: The name of the consumer group. The service's replicas share its events.
        unit: Takes the service and a timetable's id, and opens a unit of work, such as a transaction. The events of
            one timetable that arrive together share one.
        handlers: The handler of each class of event, which takes the unit of work and the event.
        batch: The most events to take from the bus at a time.
    """

    group: str
    unit: Callable[[Any, str], AbstractAsyncContextManager[UnitOfWork]]
    handlers: Mapping[type[Event], Callable[[UnitOfWork, Any], Awaitable[None]]]
    batch: int = 50


class _NamedService(Protocol):
    @property
    def name(self) -> str: ...


class _Delivery(NamedTuple):
    """A message from the bus, with the envelope and the event that were read from it."""

    message: BusMessage
    envelope: Envelope
    event: Event


def signed_message(event: Event, service: str, signer: Signer) -> BusMessage:
    """Return an event ready for the bus. This is for one that goes with no change of state, and so needs no outbox."""
    body = wrap(event, service).model_dump_json(exclude_none=True).encode()
    return BusMessage(event.topic.name, event.key, body, signer.sign(body))


class Consumer:
    """One replica's loop over the events of a subscription. What keeps failing goes to the dead-letter topic.

    Attributes:
        group: The name of the consumer group.
        joined: Whether it has reached the bus since it started.
    """

    def __init__(self, subscription: Subscription[Any], service: _NamedService, bus: Bus, signer: Signer) -> None:
        self.group = subscription.group
        self.joined = False
        self._subscription = subscription
        self._service = service
        self._bus = bus
        self._signer = signer
        self._event_classes = {event_class.type: event_class for event_class in subscription.handlers}
        DEAD_LETTERS.labels(self.group)  # Creates the series at zero.

    async def run(self, stopping: asyncio.Event) -> None:
        """Handle and acknowledge one batch after another, until `stopping` is set."""
        topics = {event_class.topic.name for event_class in self._subscription.handlers}
        lag_measured_at = 0.0
        async with self._bus.subscribe(self.group, topics) as member:
            self.joined = True
            while not stopping.is_set():
                await self._handle_batch(await member.receive(self._subscription.batch))
                await member.acknowledge()
                if time.monotonic() > lag_measured_at + _MEASURE_LAG_EVERY_S:
                    CONSUMER_LAG.labels(self.group).set(await member.lag())
                    lag_measured_at = time.monotonic()

    async def _handle_batch(self, messages: list[BusMessage]) -> None:
        """Deliver each timetable's events in order, and different timetables' concurrently."""
        by_timetable: dict[str, list[_Delivery]] = defaultdict(list)
        for message in messages:
            try:
                if delivery := self._parse(message):
                    by_timetable[delivery.event.timetable].append(delivery)
            except ValueError as error:
                await self._dead_letter(message, error)
        async with asyncio.TaskGroup() as tasks:
            for deliveries in by_timetable.values():
                tasks.create_task(self._deliver(deliveries))

    def _parse(self, message: BusMessage) -> _Delivery | None:
        """Return a message's event, or None if it has no handler here. Raise `ValueError` if it is not valid."""
        if not self._signer.verify(message.body, message.signature):
            raise ValueError("it is not signed with the services' secret")
        try:
            envelope = Envelope.model_validate_json(message.body)
            event_class = self._event_classes.get(envelope.type)
            if event_class is None:
                return None
            return _Delivery(message, envelope, event_class.model_validate(envelope.data))
        except ValidationError as error:
            first = error.errors(include_input=False)[0]
            raise ValueError(f"it is not a sound event: {first['msg']} at {first['loc']}") from None

    async def _deliver(self, deliveries: list[_Delivery]) -> None:
        """Handle events together or, if that fails, one by one, so that a bad event takes no other with it."""

        async def attempt() -> None:
            await retry_while_unavailable(lambda: self._handle_in_one_unit(deliveries))

        def log_failure(error: Exception) -> None:
            log.error("An event could not be handled.", consumer=self.group, events=len(deliveries), exc_info=error)

        is_single = len(deliveries) == 1
        try:
            await retry_on_error(attempt, _ATTEMPTS if is_single else 1, log_failure)
            return
        except Exception as error:
            failure = error
        if is_single:
            await self._dead_letter(deliveries[0].message, failure)
        else:
            for delivery in deliveries:
                await self._deliver([delivery])

    async def _handle_in_one_unit(self, deliveries: list[_Delivery]) -> None:
        """Run the handlers of one timetable's events in a single unit of work."""
        first = deliveries[0]
        correlation.set(first.envelope.correlationid)
        # The first event's span includes the commit, which all of them share.
        with self._span(first.envelope):
            async with self._subscription.unit(self._service, first.event.timetable) as unit_of_work:
                for _, envelope, event in deliveries:
                    correlation.set(envelope.correlationid)
                    current_envelope.set(envelope)
                    with nullcontext() if envelope is first.envelope else self._span(envelope):
                        await self._subscription.handlers[type(event)](unit_of_work, event)
        for _, envelope, _ in deliveries:
            EVENTS_HANDLED.labels(self.group, envelope.type).inc()
            log.info("Handled.", consumer=self.group, type=envelope.type, correlation_id=envelope.correlationid)

    def _span(self, envelope: Envelope) -> AbstractContextManager[object]:
        return tracing.span(
            self._service.name, envelope.type, SpanKind.CONSUMER, envelope.correlationid, envelope.traceparent
        )

    async def _dead_letter(self, message: BusMessage, error: Exception) -> None:
        """Publish a message that cannot be handled on the dead-letter topic, with the reason."""
        DEAD_LETTERS.labels(self.group).inc()
        log.error(
            "A message went to the dead letters.", consumer=self.group, topic=message.topic, cause=cause_of(error)
        )
        if message.topic == DeadLetter.topic.name and self._signer.verify(message.body, message.signature):
            return  # It is there already.
        letter = DeadLetter(
            timetable="",
            consumer=self.group,
            error=_storable(cause_of(error)),
            source_topic=message.topic,
            source_key=_storable(message.key[:500]),
            body_base64=base64.b64encode(message.body[: MESSAGE_BYTES // 2]).decode(),
            signature=_storable(message.signature[:200]),
        )
        await retry_while_unavailable(lambda: self._bus.publish([signed_message(letter, self.group, self._signer)]))


def _storable(text: str) -> str:
    """Replace lone surrogates and NUL characters, which PostgreSQL's text cannot hold."""
    return text.encode(errors="replace").decode().replace("\x00", "\ufffd")
