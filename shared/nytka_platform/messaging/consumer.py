"""Taking events from the bus to their handlers. None is acknowledged before its transaction has committed."""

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
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.bus import Bus, BusMessage
from nytka_platform.messaging.envelope import Envelope, Event, correlation, current_envelope, wrap
from nytka_platform.messaging.events import DeadLetter
from nytka_platform.messaging.topics import MESSAGE_BYTES
from nytka_platform.telemetry import tracing
from nytka_platform.telemetry.logs import cause_of, log
from nytka_platform.telemetry.metrics import CONSUMER_LAG, DEAD_LETTERS, EVENTS_HANDLED

U = TypeVar("U")

_TRIES = 3


@dataclass(frozen=True)
class Subscription(Generic[U]):
    group: str
    unit: Callable[[Any, str], AbstractAsyncContextManager[U]]
    """The service's unit of work for one timetable, such as a transaction. Events that wait together share one."""
    handlers: Mapping[type[Event], Callable[[U, Any], Awaitable[None]]]
    batch: int = 50


class _Named(Protocol):
    @property
    def name(self) -> str: ...


class _Delivery(NamedTuple):
    message: BusMessage
    envelope: Envelope
    event: Event


def signed_message(event: Event, service: str, seal: Signer) -> BusMessage:
    """For an event that goes with no change of state, and so needs no outbox."""
    body = wrap(event, service).model_dump_json(exclude_none=True).encode()
    return BusMessage(event.topic.name, event.key, body, seal.sign(body))


class Consumer:
    def __init__(self, subscription: Subscription[Any], service: _Named, bus: Bus, seal: Signer) -> None:
        self._service = service
        self._subscription, self._bus, self._seal, self.group = subscription, bus, seal, subscription.group
        self._types = {kind.type: kind for kind in subscription.handlers}
        self.joined = False
        DEAD_LETTERS.labels(self.group)

    async def run(self, stopping: asyncio.Event) -> None:
        topics, measured = {kind.topic.name for kind in self._subscription.handlers}, 0.0
        async with self._bus.subscribe(self.group, topics) as inbox:
            self.joined = True
            while not stopping.is_set():
                await self._handle(await inbox.receive(self._subscription.batch))
                await inbox.acknowledge()
                if time.monotonic() > measured + 1:
                    CONSUMER_LAG.labels(self.group).set(await inbox.lag())
                    measured = time.monotonic()

    async def _handle(self, messages: list[BusMessage]) -> None:
        by_timetable: dict[str, list[_Delivery]] = defaultdict(list)
        for message in messages:
            try:
                if delivery := self._open(message):
                    by_timetable[delivery.event.timetable].append(delivery)
            except ValueError as error:
                await self._dead_letter(message, error)
        async with asyncio.TaskGroup() as group:
            for deliveries in by_timetable.values():
                group.create_task(self._deliver(deliveries))

    def _open(self, message: BusMessage) -> _Delivery | None:
        if not self._seal.verify(message.body, message.signature):
            raise ValueError("it is not signed with the services' secret")
        try:
            envelope = Envelope.model_validate_json(message.body)
            kind = self._types.get(envelope.type)
            return None if kind is None else _Delivery(message, envelope, kind.model_validate(envelope.data))
        except ValidationError as error:
            first = error.errors(include_input=False)[0]
            raise ValueError(f"it is not a sound event: {first['msg']} at {first['loc']}") from None

    async def _deliver(self, deliveries: list[_Delivery]) -> None:
        """Together; failing that one by one, so that a poisoned event takes no other with it."""
        for attempt in range(1 if len(deliveries) > 1 else _TRIES):
            try:
                await retry_while_unavailable(lambda: self._in_one_unit(deliveries))
                return
            except Exception as error:
                log.exception("An event could not be handled.", consumer=self.group, events=len(deliveries))
                failure = error
                await asyncio.sleep(0.05 * attempt)
        if len(deliveries) == 1:
            await self._dead_letter(deliveries[0].message, failure)
            return
        for delivery in deliveries:
            await self._deliver([delivery])

    def _span(self, envelope: Envelope) -> AbstractContextManager[object]:
        return tracing.span(
            self._service.name, envelope.type, SpanKind.CONSUMER, envelope.correlationid, envelope.traceparent
        )

    async def _in_one_unit(self, deliveries: list[_Delivery]) -> None:
        first = deliveries[0].envelope
        correlation.set(first.correlationid)
        # The first event's span takes in the commit, which all of them share.
        with self._span(first):
            async with self._subscription.unit(self._service, deliveries[0].event.timetable) as unit:
                for _, envelope, event in deliveries:
                    correlation.set(envelope.correlationid)
                    current_envelope.set(envelope)
                    with nullcontext() if envelope is first else self._span(envelope):
                        await self._subscription.handlers[type(event)](unit, event)
        for _, envelope, _ in deliveries:
            EVENTS_HANDLED.labels(self.group, envelope.type).inc()
            log.info("Handled.", consumer=self.group, type=envelope.type, correlation_id=envelope.correlationid)

    async def _dead_letter(self, message: BusMessage, error: Exception) -> None:
        DEAD_LETTERS.labels(self.group).inc()
        log.error(
            "A message went to the dead letters.", consumer=self.group, topic=message.topic, cause=cause_of(error)
        )
        if message.topic == DeadLetter.topic.name and self._seal.verify(message.body, message.signature):
            return  # It is there already.
        letter = DeadLetter(
            timetable="",
            consumer=self.group,
            error=_plain_text(cause_of(error)),
            source_topic=message.topic,
            source_key=_plain_text(message.key[:500]),
            body_base64=base64.b64encode(message.body[: MESSAGE_BYTES // 2]).decode(),
            signature=_plain_text(message.signature[:200]),
        )
        await retry_while_unavailable(lambda: self._bus.publish([signed_message(letter, self.group, self._seal)]))


def _plain_text(text: str) -> str:
    return text.encode(errors="replace").decode().replace("\x00", "\ufffd")


async def retry_while_unavailable(work: Callable[[], Awaitable[U]]) -> U:
    """Try until what the work needs can be reached again."""
    pause = 0.1
    while True:
        try:
            return await work()
        except UnavailableError as error:
            log.warning(error.detail, cause=cause_of(error))
        await asyncio.sleep(pause)
        pause = min(2 * pause, 2)
