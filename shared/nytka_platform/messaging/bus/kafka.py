"""The distributed bus: Apache Kafka."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRebalanceListener, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import KafkaError, TopicAlreadyExistsError, for_code

from nytka_platform.http.problems import UnavailableError
from nytka_platform.http.tls import client_context
from nytka_platform.messaging.bus import Bus, BusMessage, GroupConsumer
from nytka_platform.messaging.bus.data_loss import DataLossDetector
from nytka_platform.messaging.topics import MESSAGE_BYTES, TOPICS, Topic
from nytka_platform.settings import Settings

SIGNATURE_HEADER = "nytka-signature"
_CONTENT_TYPE = ("content-type", b"application/cloudevents+json; charset=UTF-8")
_PATIENCE_S = 15
_COMMIT_EVERY_S = 0.5


def connection(settings: Settings) -> dict[str, Any]:
    """The arguments that every aiokafka client takes."""
    tls = "SSL" in settings.kafka_security_protocol
    files = settings.kafka_ca_file, settings.kafka_cert_file, settings.kafka_key_file
    return {
        "bootstrap_servers": [server.strip() for server in (settings.kafka_servers or "").split(",")],
        "client_id": settings.kafka_prefix,
        "security_protocol": settings.kafka_security_protocol,
        "ssl_context": client_context(*files) if tls else None,
        "sasl_mechanism": settings.kafka_sasl_mechanism,
        "sasl_plain_username": settings.kafka_username,
        "sasl_plain_password": settings.kafka_password and settings.kafka_password.get_secret_value(),
        "request_timeout_ms": 1000 * _PATIENCE_S,
    }


def topic_config(topic: Topic) -> dict[str, str]:
    return {"retention.ms": str(1000 * topic.retention_s), "max.message.bytes": str(MESSAGE_BYTES)}


@contextmanager
def _passing_failures() -> Iterator[None]:
    try:
        yield
    except (KafkaError, OSError) as error:
        raise UnavailableError("The broker") from error


class _KafkaConsumer(GroupConsumer):
    def __init__(self, consumer: AIOKafkaConsumer, prefix: str) -> None:
        self._consumer, self._prefix = consumer, prefix
        self._received: dict[TopicPartition, int] = {}
        self._handled: dict[TopicPartition, int] = {}
        self._committed_at = time.monotonic()

    async def receive(self, most: int) -> list[BusMessage]:
        if time.monotonic() > self._committed_at + _COMMIT_EVERY_S:
            await self.commit()
        with _passing_failures():
            batches = await self._consumer.getmany(timeout_ms=500, max_records=most)
        self._received.update((partition, records[-1].offset + 1) for partition, records in batches.items())
        return [
            BusMessage(
                record.topic.removeprefix(self._prefix),
                (record.key or b"").decode(errors="replace"),
                record.value or b"",
                (dict(record.headers).get(SIGNATURE_HEADER) or b"").decode(errors="replace"),
            )
            for records in batches.values()
            for record in records
        ]

    async def acknowledge(self) -> None:
        self._handled, self._received = self._handled | self._received, {}

    async def commit(self) -> None:
        """If it fails, or the partition has gone to another member, the messages merely come again."""
        mine = {
            partition: offset for partition, offset in self._handled.items() if partition in self._consumer.assignment()
        }
        if mine:
            with suppress(KafkaError, TimeoutError):
                await asyncio.wait_for(self._consumer.commit(mine), 2)
                self._handled = {}
            self._committed_at = time.monotonic()

    def forget(self) -> None:
        self._received, self._handled = {}, {}

    async def lag(self) -> int:
        waiting = 0
        for partition in self._consumer.assignment():
            with suppress(KafkaError, AssertionError, TimeoutError):
                if end := self._consumer.highwater(partition):
                    waiting += max(0, end - await asyncio.wait_for(self._consumer.position(partition), 0.1))
        return waiting


class _RebalanceListener(ConsumerRebalanceListener):  # type: ignore[misc]
    """An offset from before must not be committed after: the broker may have begun its log anew."""

    def __init__(self, inbox: _KafkaConsumer) -> None:
        self._inbox = inbox

    def on_partitions_revoked(self, revoked: object) -> None:
        pass

    def on_partitions_assigned(self, assigned: object) -> None:
        self._inbox.forget()


class KafkaBus(Bus):
    """It connects when first used, so a service can start, and take requests, while the broker is away."""

    def __init__(self, settings: Settings) -> None:
        self._connection, self._prefix = connection(settings), f"{settings.kafka_prefix}."
        self._producer: AIOKafkaProducer | None = None
        self._connecting = asyncio.Lock()
        self._marks: dict[str, DataLossDetector] = {}

    async def ensure_topics(self) -> None:
        """Create those that are missing, with the broker's own replication factor."""
        admin = AIOKafkaAdminClient(**self._connection)
        try:
            with _passing_failures():
                await admin.start()
                present = set(await admin.list_topics())
                missing = [
                    NewTopic(self._prefix + topic.name, topic.partitions, 1, topic_configs=topic_config(topic))
                    for topic in TOPICS
                    if self._prefix + topic.name not in present
                ]
                for topic in missing:
                    topic.replication_factor = -1  # which aiokafka's constructor refuses
                for _, code, *_ in (await admin.create_topics(missing)).topic_errors if missing else ():
                    if code not in (0, TopicAlreadyExistsError.errno):
                        raise for_code(code)
        finally:
            await admin.close()

    async def describe_topics(self) -> dict[str, tuple[int, int]]:
        """For each of our topics that exists, its partitions and the messages that it has ever taken."""
        reader = AIOKafkaConsumer(**self._connection)
        admin = AIOKafkaAdminClient(**self._connection)
        try:
            with _passing_failures():
                async with asyncio.timeout(_PATIENCE_S):
                    await admin.start()
                    await reader.start()
                    ours = {self._prefix + topic.name for topic in TOPICS}.intersection(await admin.list_topics())
                    found = {}
                    for topic in await admin.describe_topics(sorted(ours)) if ours else ():
                        places = [TopicPartition(topic["topic"], own["partition"]) for own in topic["partitions"]]
                        taken = sum((await reader.end_offsets(places)).values())
                        found[topic["topic"].removeprefix(self._prefix)] = len(places), taken
                    return found
        finally:
            await admin.close()
            await reader.stop()

    async def resend_lost(self, service: str, resend: Callable[[Collection[str]], Awaitable[None]]) -> None:
        marks = self._marks.setdefault(service, DataLossDetector(self._connection, self._prefix, service))
        with _passing_failures():
            async with asyncio.timeout(_PATIENCE_S):
                if not (lost := await marks.missing()):
                    return
                await self.ensure_topics()
            await resend(lost)
            async with asyncio.timeout(_PATIENCE_S):
                await marks.write_markers(lost)

    async def _connected(self) -> AIOKafkaProducer:
        async with self._connecting:
            if self._producer is None:
                await self.ensure_topics()
                producer = AIOKafkaProducer(**self._connection, acks="all", max_request_size=MESSAGE_BYTES)
                try:
                    await producer.start()
                except BaseException:
                    await producer.stop()
                    raise
                self._producer = producer
            return self._producer

    async def publish(self, messages: Sequence[BusMessage]) -> None:
        with _passing_failures():
            async with asyncio.timeout(_PATIENCE_S):
                producer, receipts = await self._connected(), []
                for topic, key, body, signature in messages:
                    headers = [_CONTENT_TYPE, (SIGNATURE_HEADER, signature.encode())]
                    receipts.append(await producer.send(self._prefix + topic, body, key.encode(), headers=headers))
                for receipt in await asyncio.gather(*receipts, return_exceptions=True):
                    if isinstance(receipt, BaseException):
                        raise receipt

    @asynccontextmanager
    async def subscribe(self, group: str, topics: Collection[str]) -> AsyncIterator[GroupConsumer]:
        with _passing_failures():
            await self._connected()
        consumer = AIOKafkaConsumer(
            **self._connection,
            group_id=self._prefix + group,
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            session_timeout_ms=6000,
            heartbeat_interval_ms=500,
            # A fetch that is under way keeps a busy partition waiting, so it must be short.
            fetch_max_wait_ms=100,
            # So that a topic which was lost is found again soon after it is made anew.
            metadata_max_age_ms=3000,
        )
        inbox = _KafkaConsumer(consumer, self._prefix)
        consumer.subscribe([self._prefix + topic for topic in topics], listener=_RebalanceListener(inbox))
        try:
            with _passing_failures():
                await consumer.start()
            yield inbox
        finally:
            await inbox.commit()
            with suppress(KafkaError, TimeoutError):
                await asyncio.wait_for(consumer.stop(), 5)

    async def close(self) -> None:
        for marks in self._marks.values():
            await marks.close()
        if self._producer is not None:
            with suppress(KafkaError, TimeoutError):
                await asyncio.wait_for(self._producer.stop(), 5)
            self._producer = None
