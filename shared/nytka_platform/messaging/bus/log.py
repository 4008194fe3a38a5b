"""The embedded bus: a durable log in SQLite. Each group has one member at a time."""

import asyncio
import time
from collections import defaultdict
from collections.abc import AsyncIterator, Awaitable, Callable, Collection, Sequence
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from pathlib import Path

import sqlalchemy as sa

from nytka_platform.db.base import Database, Serial, UtcDateTime
from nytka_platform.messaging.bus import Bus, BusMessage, GroupConsumer
from nytka_platform.messaging.envelope import now

MIGRATIONS = Path(__file__).parent / "migrations"

metadata = sa.MetaData()
log = sa.Table(
    "bus_log",
    metadata,
    sa.Column("position", Serial, primary_key=True),
    sa.Column("topic", sa.Text, nullable=False),
    sa.Column("key", sa.Text, nullable=False),
    sa.Column("body", sa.LargeBinary, nullable=False),
    sa.Column("signature", sa.Text, nullable=False),
    sa.Column("at", UtcDateTime, nullable=False),
    sa.Index("bus_log_by_topic", "topic", "position"),
    sqlite_autoincrement=True,
)
positions = sa.Table(
    "bus_positions",
    metadata,
    sa.Column("group", sa.Text, primary_key=True),
    sa.Column("position", sa.BigInteger, nullable=False),
)

_RECEIVE_TIMEOUT_S = 0.5
_SAVE_EVERY_S = 0.5


class _LogConsumer(GroupConsumer):
    """The one member of a group, which reads the log from a position onwards.

    Attributes:
        topics: The topics that it reads.
        unread: The SQL condition for the messages that it has still to receive.
        has_messages: Is set when there may be some.
    """

    def __init__(self, database: Database, group: str, topics: Collection[str], position: int) -> None:
        self._database = database
        self._group = group
        self._received_position = self._handled_position = self._saved_position = position
        self._saved_at = time.monotonic()
        self.topics = list(topics)
        last_received = sa.bindparam(None, callable_=lambda: self._received_position, type_=sa.BigInteger)
        self.unread = log.c.topic.in_(self.topics) & (log.c.position > last_received)
        self._next_batch = log.select().where(self.unread).order_by(log.c.position).limit(sa.bindparam("limit"))
        self.has_messages = asyncio.Event()
        self.has_messages.set()

    async def receive(self, limit: int) -> list[BusMessage]:
        # Saving the position costs a write, and a repeat does no harm, so it is done only now and then.
        if time.monotonic() > self._saved_at + _SAVE_EVERY_S:
            await self.save_position()
        with suppress(TimeoutError):
            async with asyncio.timeout(_RECEIVE_TIMEOUT_S):
                await self.has_messages.wait()
        if not self.has_messages.is_set():
            return []
        self.has_messages.clear()
        rows = await self._database.rows(self._next_batch, {"limit": limit})
        if len(rows) == limit:
            self.has_messages.set()
        if rows:
            self._received_position = rows[-1].position
        return [BusMessage(row.topic, row.key, row.body, row.signature) for row in rows]

    async def acknowledge(self) -> None:
        self._handled_position = self._received_position

    async def lag(self) -> int:
        return int(await self._database.value(sa.select(sa.func.count()).where(self.unread)))

    async def save_position(self) -> None:
        """Store how far the group has handled the log."""
        position = self._handled_position
        if position == self._saved_position:
            return
        async with self._database.transaction() as writer:
            await writer.execute(positions.update().where(positions.c.group == self._group).values(position=position))
        self._saved_position, self._saved_at = position, time.monotonic()


class LogBus(Bus):
    """A bus for one process, which keeps its messages in a table."""

    def __init__(self, database: Database) -> None:
        self._database = database
        self._consumers: list[_LogConsumer] = []
        self._group_locks: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def publish(self, messages: Sequence[BusMessage]) -> None:
        """Append messages to the log, and wake the consumers of their topics."""
        async with self._database.transaction() as writer:
            await writer.insert(log, [message._asdict() | {"at": now()} for message in messages])
        for consumer in self._consumers:
            if any(message.topic in consumer.topics for message in messages):
                consumer.has_messages.set()

    @asynccontextmanager
    async def subscribe(self, group: str, topics: Collection[str]) -> AsyncIterator[GroupConsumer]:
        """Become a group's member, once any earlier member has left."""
        async with self._group_locks[group]:
            async with self._database.transaction() as writer:
                await writer.insert_new(positions, group=group, position=0)
                position = await writer.value(sa.select(positions.c.position).where(positions.c.group == group))
            consumer = _LogConsumer(self._database, group, topics, position)
            self._consumers.append(consumer)
            try:
                yield consumer
            finally:
                self._consumers.remove(consumer)
                await consumer.save_position()

    async def prune(self, before: datetime) -> None:
        """Delete the messages that are older than the given time, except those that a member has still to receive."""
        async with self._database.transaction() as writer:
            unread = sa.or_(sa.false(), *(consumer.unread for consumer in self._consumers))
            await writer.execute(log.delete().where(log.c.at < before, ~unread))

    async def resend_lost(self, service: str, resend: Callable[[Collection[str]], Awaitable[None]]) -> None:
        """Do nothing: the log is in the same file as the outboxes, and cannot be lost without them."""

    async def close(self) -> None:
        """Do nothing: the database belongs to the caller."""
