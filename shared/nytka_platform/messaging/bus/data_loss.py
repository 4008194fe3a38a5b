"""Detecting that Kafka has lost a topic's messages.

Each service leaves a marker on every topic: a committed offset, in a group that never reads. Kafka forgets a topic's
offsets along with its messages, whether its disks were wiped or the topic was deleted, and a new cluster never had any.
"""

import asyncio
import time
from collections.abc import Collection, Mapping
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError

from nytka.model.clock import HOUR
from nytka_platform.messaging.topics import TOPICS

_RENEW_EVERY_S = HOUR
"""Kafka drops an offset that has not been committed for some days."""


class DataLossDetector:
    """One service's markers on the topics."""

    def __init__(self, client_options: Mapping[str, Any], prefix: str, service: str) -> None:
        self._client_options = client_options
        self._group = f"{prefix}marks.{service}"
        self._partitions = {topic.name: TopicPartition(prefix + topic.name, 0) for topic in TOPICS}
        self._admin: AIOKafkaAdminClient | None = None
        self._renewed_at: float | None = None

    async def lost_topics(self) -> set[str]:
        """Return the topics that have no marker. While all have one, renew the markers now and then."""
        try:
            if self._admin is None:
                self._admin = AIOKafkaAdminClient(**self._client_options)
                await self._admin.start()
            offsets = await self._admin.list_consumer_group_offsets(self._group, partitions=self._partitions.values())
        except BaseException:
            await self.close()
            raise
        # aiokafka ignores the error of a broker that is still loading its offsets, and returns none at all.
        if len(offsets) < len(self._partitions):
            raise KafkaError("it has not yet read its groups' offsets")
        lost = {topic for topic, partition in self._partitions.items() if offsets[partition].offset < 0}
        renewal_due = self._renewed_at is None or time.monotonic() > self._renewed_at + _RENEW_EVERY_S
        if renewal_due and not lost:
            await self.write_markers(self._partitions)
        return lost

    async def write_markers(self, topics: Collection[str]) -> None:
        """Leave a marker on each of the topics."""
        partitions = [self._partitions[topic] for topic in topics]
        consumer = AIOKafkaConsumer(**self._client_options, group_id=self._group, enable_auto_commit=False)
        try:
            await consumer.start()
            consumer.assign(partitions)
            consumer.pause(*partitions)
            await consumer.commit(dict.fromkeys(partitions, 0))
            self._renewed_at = time.monotonic()
        finally:
            # It stops in a separate task, since stopping can raise a cancellation that is not ours.
            await asyncio.wait([asyncio.create_task(consumer.stop())], timeout=5)

    async def close(self) -> None:
        """Close the connection. The next check opens a new one."""
        admin, self._admin = self._admin, None
        if admin is not None:
            await admin.close()
