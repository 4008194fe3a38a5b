"""The distributed bus: Apache Kafka."""

import asyncio
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager, suppress
from typing import Any, NamedTuple

from aiokafka import AIOKafkaConsumer, AIOKafkaProducer, ConsumerRebalanceListener, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient, NewTopic
from aiokafka.errors import KafkaError, TopicAlreadyExistsError, for_code

from nytka.messages import message
from nytka_platform.http.problems import UnavailableError
from nytka_platform.http.tls import client_context
from nytka_platform.messaging.bus import Bus, BusMessage, GroupConsumer
from nytka_platform.messaging.bus.data_loss import DataLossDetector
from nytka_platform.messaging.topics import MESSAGE_BYTES, TOPICS, Topic
from nytka_platform.settings import Settings

SIGNATURE_HEADER = "nytka-signature"

_CONTENT_TYPE = ("content-type", b"application/cloudevents+json; charset=UTF-8")
_TIMEOUT_S = 15
_STOP_TIMEOUT_S = 5
_COMMIT_EVERY_S = 0.5
_NO_ERROR = 0
_BROKER_DEFAULT = -1


class TopicStatus(NamedTuple):
    """How many partitions a topic has, and how many messages have ever been written to it."""

    partitions: int
    messages_written: int


def client_options(settings: Settings) -> dict[str, Any]:
    """Return the arguments that every aiokafka client takes."""
    tls = None
    if "SSL" in settings.kafka_security_protocol:
        tls = client_context(settings.kafka_ca_file, settings.kafka_cert_file, settings.kafka_key_file)
    return {
        "bootstrap_servers": [server.strip() for server in (settings.kafka_servers or "").split(",")],
        "client_id": settings.kafka_prefix,
        "security_protocol": settings.kafka_security_protocol,
        "ssl_context": tls,
        "sasl_mechanism": settings.kafka_sasl_mechanism,
        "sasl_plain_username": settings.kafka_username,
        "sasl_plain_password": settings.kafka_password and settings.kafka_password.get_secret_value(),
        "request_timeout_ms": 1000 * _TIMEOUT_S,
    }


def topic_config(topic: Topic) -> dict[str, str]:
    """Return the Kafka configuration of a topic."""
    return {"retention.ms": str(1000 * topic.retention_s), "max.message.bytes": str(MESSAGE_BYTES)}


@contextmanager
def _transient_errors() -> Iterator[None]:
    """Turn errors of the broker and of the connection to it into `UnavailableError`."""
    try:
        yield
    except (KafkaError, OSError) as error:
        raise UnavailableError(message("dependency.broker", "The broker")) from error


class _KafkaConsumer(GroupConsumer):
    """A member of a Kafka consumer group, which commits the offsets of handled messages now and then."""

    def __init__(self, consumer: AIOKafkaConsumer, prefix: str) -> None:
        self._consumer = consumer
        self._prefix = prefix
        self._received_offsets: dict[TopicPartition, int] = {}
        self._handled_offsets: dict[TopicPartition, int] = {}
        self._committed_at = time.monotonic()

    async def receive(self, limit: int) -> list[BusMessage]:
        if time.monotonic() > self._committed_at + _COMMIT_EVERY_S:
            await self.commit()
        with _transient_errors():
            batches = await self._consumer.getmany(timeout_ms=500, max_records=limit)
        self._received_offsets.update((partition, records[-1].offset + 1) for partition, records in batches.items())
        return [
            BusMessage(
                topic=record.topic.removeprefix(self._prefix),
                key=(record.key or b"").decode(errors="replace"),
                body=record.value or b"",
                signature=(dict(record.headers).get(SIGNATURE_HEADER) or b"").decode(errors="replace"),
            )
            for records in batches.values()
            for record in records
        ]

    async def acknowledge(self) -> None:
        self._handled_offsets = self._handled_offsets | self._received_offsets
        self._received_offsets = {}

    async def lag(self) -> int:
        waiting = 0
        for partition in self._consumer.assignment():
            with suppress(KafkaError, AssertionError, TimeoutError):
                if end := self._consumer.highwater(partition):
                    waiting += max(0, end - await asyncio.wait_for(self._consumer.position(partition), 0.1))
        return waiting

    async def commit(self) -> None:
        """Commit the handled offsets. If that fails, or a partition has moved away, its messages merely come again."""
        assigned = self._consumer.assignment()
        offsets = {partition: offset for partition, offset in self._handled_offsets.items() if partition in assigned}
        if offsets:
            with suppress(KafkaError, TimeoutError):
                await asyncio.wait_for(self._consumer.commit(offsets), 2)
                self._handled_offsets = {}
            self._committed_at = time.monotonic()

    def forget_offsets(self) -> None:
        """Drop every offset that has not been committed."""
        self._received_offsets, self._handled_offsets = {}, {}


class _RebalanceListener(ConsumerRebalanceListener):  # type: ignore[misc]
    """A listener that keeps offsets from before a rebalance from being committed after it.

    The broker may have begun its log anew in between.
    """

    def __init__(self, member: _KafkaConsumer) -> None:
        self._member = member

    def on_partitions_revoked(self, revoked: object) -> None:
        pass

    def on_partitions_assigned(self, assigned: object) -> None:
        self._member.forget_offsets()


class KafkaBus(Bus):
    """A bus on Kafka. It connects on first use, so a service can start, and take requests, while the broker is down."""

    def __init__(self, settings: Settings) -> None:
        self._client_options = client_options(settings)
        self._prefix = f"{settings.kafka_prefix}."
        self._producer: AIOKafkaProducer | None = None
        self._connect_lock = asyncio.Lock()
        self._detectors: dict[str, DataLossDetector] = {}

    async def publish(self, messages: Sequence[BusMessage]) -> None:
        """Publish messages, and return when every in-sync replica of the broker has them."""
        with _transient_errors():
            async with asyncio.timeout(_TIMEOUT_S):
                producer = await self._connected_producer()
                receipts = []
                for topic, key, body, signature in messages:
                    headers = [_CONTENT_TYPE, (SIGNATURE_HEADER, signature.encode())]
                    receipts.append(await producer.send(self._prefix + topic, body, key.encode(), headers=headers))
                for receipt in await asyncio.gather(*receipts, return_exceptions=True):
                    if isinstance(receipt, BaseException):
                        raise receipt

    @asynccontextmanager
    async def subscribe(self, group: str, topics: Collection[str]) -> AsyncIterator[GroupConsumer]:
        """Join a consumer group, and commit the handled offsets on leaving it."""
        with _transient_errors():
            await self._connected_producer()  # Connecting creates the topics.
        consumer = AIOKafkaConsumer(
            **self._client_options,
            group_id=self._prefix + group,
            enable_auto_commit=False,
            auto_offset_reset="earliest",
            session_timeout_ms=6000,
            heartbeat_interval_ms=500,
            # A fetch that is under way keeps a busy partition waiting, so it must be short.
            fetch_max_wait_ms=100,
            # A topic that was lost must be found soon after it is created again.
            metadata_max_age_ms=3000,
        )
        member = _KafkaConsumer(consumer, self._prefix)
        consumer.subscribe([self._prefix + topic for topic in topics], listener=_RebalanceListener(member))
        try:
            with _transient_errors():
                await consumer.start()
            yield member
        finally:
            await member.commit()
            with suppress(KafkaError, TimeoutError):
                await asyncio.wait_for(consumer.stop(), _STOP_TIMEOUT_S)

    async def resend_lost(self, service: str, resend: Callable[[Collection[str]], Awaitable[None]]) -> None:
        """Create any topics that have lost the service's markers again, have them refilled, and mark them."""
        detector = self._detectors.setdefault(service, DataLossDetector(self._client_options, self._prefix, service))
        with _transient_errors():
            async with asyncio.timeout(_TIMEOUT_S):
                lost = await detector.lost_topics()
                if not lost:
                    return
                await self.ensure_topics()
            await resend(lost)
            async with asyncio.timeout(_TIMEOUT_S):
                await detector.write_markers(lost)

    async def ensure_topics(self) -> None:
        """Create the topics that are missing, with the broker's default replication factor."""
        admin = AIOKafkaAdminClient(**self._client_options)
        try:
            with _transient_errors():
                await admin.start()
                existing = set(await admin.list_topics())
                missing = [self._new_topic(topic) for topic in TOPICS if self._prefix + topic.name not in existing]
                if not missing:
                    return
                for _, error_code, *_ in (await admin.create_topics(missing)).topic_errors:
                    if error_code not in (_NO_ERROR, TopicAlreadyExistsError.errno):
                        raise for_code(error_code)
        finally:
            await admin.close()

    async def describe_topics(self) -> dict[str, TopicStatus]:
        """Return the status of each of Nytka's topics that exists, by its name without the prefix."""
        consumer = AIOKafkaConsumer(**self._client_options)
        admin = AIOKafkaAdminClient(**self._client_options)
        try:
            with _transient_errors():
                async with asyncio.timeout(_TIMEOUT_S):
                    await admin.start()
                    await consumer.start()
                    names = {self._prefix + topic.name for topic in TOPICS}.intersection(await admin.list_topics())
                    descriptions = await admin.describe_topics(sorted(names)) if names else []
                    return {
                        description["topic"].removeprefix(self._prefix): await _topic_status(consumer, description)
                        for description in descriptions
                    }
        finally:
            await admin.close()
            await consumer.stop()

    async def close(self) -> None:
        """Close the connections to the broker."""
        for detector in self._detectors.values():
            await detector.close()
        if self._producer is not None:
            with suppress(KafkaError, TimeoutError):
                await asyncio.wait_for(self._producer.stop(), _STOP_TIMEOUT_S)
            self._producer = None

    def _new_topic(self, topic: Topic) -> NewTopic:
        new_topic = NewTopic(self._prefix + topic.name, topic.partitions, 1, topic_configs=topic_config(topic))
        new_topic.replication_factor = _BROKER_DEFAULT  # aiokafka's constructor refuses this value.
        return new_topic

    async def _connected_producer(self) -> AIOKafkaProducer:
        """Return the producer. On first use, create the topics and connect."""
        async with self._connect_lock:
            if self._producer is None:
                await self.ensure_topics()
                producer = AIOKafkaProducer(**self._client_options, acks="all", max_request_size=MESSAGE_BYTES)
                try:
                    await producer.start()
                except BaseException:
                    await producer.stop()
                    raise
                self._producer = producer
            return self._producer


async def _topic_status(consumer: AIOKafkaConsumer, description: dict[str, Any]) -> TopicStatus:
    partitions = [TopicPartition(description["topic"], entry["partition"]) for entry in description["partitions"]]
    end_offsets = await consumer.end_offsets(partitions)
    return TopicStatus(len(partitions), sum(end_offsets.values()))
