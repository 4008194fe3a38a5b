"""Noticing that Kafka has lost a topic's messages.

Each service leaves a mark on every topic: a committed offset, in a group that never reads. Kafka forgets a topic's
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


class DataLossDetector:
    def __init__(self, connection: Mapping[str, Any], prefix: str, service: str) -> None:
        self._connection, self._group = connection, f"{prefix}marks.{service}"
        self._places = {topic.name: TopicPartition(prefix + topic.name, 0) for topic in TOPICS}
        self._admin: AIOKafkaAdminClient | None = None
        self._renewed_at: float | None = None

    async def missing(self) -> set[str]:
        """The topics without a mark."""
        try:
            if self._admin is None:
                self._admin = AIOKafkaAdminClient(**self._connection)
                await self._admin.start()
            offsets = await self._admin.list_consumer_group_offsets(self._group, partitions=self._places.values())
        except BaseException:
            await self.close()
            raise
        # aiokafka passes over the error of a broker that is still reading its offsets, and gives none at all.
        if len(offsets) < len(self._places):
            raise KafkaError("it has not yet read its groups' offsets")
        lost = {topic for topic, place in self._places.items() if offsets[place].offset < 0}
        # Kafka drops an offset that has not been committed for some days.
        if not lost and (self._renewed_at is None or time.monotonic() > self._renewed_at + HOUR):
            await self.write_markers(self._places)
        return lost

    async def write_markers(self, topics: Collection[str]) -> None:
        places = [self._places[topic] for topic in topics]
        marker = AIOKafkaConsumer(**self._connection, group_id=self._group, enable_auto_commit=False)
        try:
            await marker.start()
            marker.assign(places)
            marker.pause(*places)
            await marker.commit(dict.fromkeys(places, 0))
            self._renewed_at = time.monotonic()
        finally:
            # In a task of its own, since stopping can raise a cancellation that is not ours.
            await asyncio.wait([asyncio.create_task(marker.stop())], timeout=5)

    async def close(self) -> None:
        admin, self._admin = self._admin, None
        if admin is not None:
            await admin.close()
