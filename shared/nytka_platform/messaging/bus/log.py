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

_WAIT_S = 0.5


class _LogConsumer(GroupConsumer):
    def __init__(self, database: Database, group: str, topics: Collection[str], position: int) -> None:
        self._database, self._group, self.topics = database, group, list(topics)
        self._received = self._handled = self._saved = position
        self._saved_at = time.monotonic()
        self.waiting = log.c.topic.in_(self.topics) & (
            log.c.position > sa.bindparam(None, callable_=self._last, type_=sa.BigInteger)
        )
        self._next = log.select().where(self.waiting).order_by(log.c.position).limit(sa.bindparam("most"))
        self.news = asyncio.Event()
        self.news.set()

    def _last(self) -> int:
        return self._received

    async def receive(self, most: int) -> list[BusMessage]:
        # Saving the position is a write of its own, and a repeat does no harm, so it is done only now and then.
        if time.monotonic() > self._saved_at + _WAIT_S:
            await self.save()
        with suppress(TimeoutError):
            async with asyncio.timeout(_WAIT_S):
                await self.news.wait()
        if not self.news.is_set():
            return []
        self.news.clear()
        rows = await self._database.rows(self._next, {"most": most})
        if len(rows) == most:
            self.news.set()
        self._received = rows[-1].position if rows else self._received
        return [BusMessage(row.topic, row.key, row.body, row.signature) for row in rows]

    async def acknowledge(self) -> None:
        self._handled = self._received

    async def save(self) -> None:
        if (position := self._handled) != self._saved:
            async with self._database.transaction() as writer:
                await writer.execute(
                    positions.update().where(positions.c.group == self._group).values(position=position)
                )
            self._saved, self._saved_at = position, time.monotonic()

    async def lag(self) -> int:
        return int(await self._database.value(sa.select(sa.func.count()).where(self.waiting)))


class LogBus(Bus):
    def __init__(self, database: Database) -> None:
        self._database = database
        self._inboxes: list[_LogConsumer] = []
        self._membership: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def publish(self, messages: Sequence[BusMessage]) -> None:
        async with self._database.transaction() as writer:
            await writer.insert(log, [message._asdict() | {"at": now()} for message in messages])
        for inbox in self._inboxes:
            if any(message.topic in inbox.topics for message in messages):
                inbox.news.set()

    @asynccontextmanager
    async def subscribe(self, group: str, topics: Collection[str]) -> AsyncIterator[GroupConsumer]:
        async with self._membership[group]:
            async with self._database.transaction() as writer:
                await writer.insert_new(positions, group=group, position=0)
                position = await writer.value(sa.select(positions.c.position).where(positions.c.group == group))
            self._inboxes.append(inbox := _LogConsumer(self._database, group, topics, position))
            try:
                yield inbox
            finally:
                self._inboxes.remove(inbox)
                await inbox.save()

    async def prune(self, before: datetime) -> None:
        """Drop old messages, but none that a member is still to get."""
        async with self._database.transaction() as writer:
            unread = [inbox.waiting for inbox in self._inboxes]
            await writer.execute(log.delete().where(log.c.at < before, ~sa.or_(sa.false(), *unread)))

    async def resend_lost(self, service: str, resend: Callable[[Collection[str]], Awaitable[None]]) -> None:
        """The log is in the same file as the outboxes, and cannot be lost without them."""

    async def close(self) -> None:
        """The database is not its own to close."""
