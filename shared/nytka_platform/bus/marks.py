"""Noticing that Kafka has lost a topic's messages.

Each service leaves a mark on every topic: a committed offset, in a group that never reads. Kafka forgets a topic's
offsets along with its messages, whether its disks were wiped or the topic was deleted, and a new cluster never had any.
"""

import asyncio
import time
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

from aiokafka import AIOKafkaConsumer, TopicPartition
from aiokafka.admin import AIOKafkaAdminClient
from aiokafka.errors import KafkaError

from nytka.model.clock import HOUR
from nytka_platform.topics import TOPICS


class Marks:
    def __init__(self, connection: Mapping[str, Any], prefix: str, service: str) -> None:
        self._connection, self._prefix, self._group = connection, prefix, f"{prefix}marks.{service}"
        self._admin: AIOKafkaAdminClient | None = None
        self._renewed_at: float | None = None

    async def missing(self) -> set[str]:
        """The topics without a mark."""
        try:
            if self._admin is None:
                self._admin = AIOKafkaAdminClient(**self._connection)
                await self._admin.start()
            offsets = await self._admin.list_consumer_group_offsets(self._group)
        except BaseException:
            await self.close()
            raise
        marked = {place.topic.removeprefix(self._prefix) for place in offsets}
        # Kafka drops an offset that has not been committed for some days.
        if marked and (self._renewed_at is None or time.monotonic() > self._renewed_at + HOUR):
            await self.leave(marked)
        return {topic.name for topic in TOPICS} - marked

    async def leave(self, topics: Collection[str]) -> None:
        places = [TopicPartition(self._prefix + topic, 0) for topic in topics]
        marker = AIOKafkaConsumer(**self._connection, group_id=self._group, enable_auto_commit=False)
        try:
            await marker.start()
            marker.assign(places)
            marker.pause(*places)
            await marker.commit(dict.fromkeys(places, 0))
            self._renewed_at = time.monotonic()
        finally:
            with suppress(KafkaError, TimeoutError):
                await asyncio.wait_for(marker.stop(), 5)

    async def close(self) -> None:
        admin, self._admin = self._admin, None
        if admin is not None:
            await admin.close()
