"""State and its events in one transaction, and the relay that takes the events on to the bus."""

import asyncio
from collections.abc import AsyncIterator, Collection, Sequence
from contextlib import asynccontextmanager
from datetime import datetime, timedelta
from typing import Any

import sqlalchemy as sa

from nytka_platform.db.base import Database, UtcDateTime, Values, Writer
from nytka_platform.http.auth import Signer
from nytka_platform.messaging.bus import Bus, BusMessage
from nytka_platform.messaging.envelope import Event, now, wrap
from nytka_platform.messaging.topics import JOBS
from nytka_platform.telemetry.logs import log
from nytka_platform.telemetry.metrics import EVENTS_RESENT, OUTBOX_AGE

_STALE = timedelta(seconds=3)
_BATCH = 500


def outbox_table(service: str, metadata: sa.MetaData) -> sa.Table:
    return sa.Table(
        f"{service}_outbox",
        metadata,
        sa.Column("id", sa.Text, primary_key=True),
        sa.Column("topic", sa.Text, nullable=False),
        sa.Column("key", sa.Text, nullable=False),
        sa.Column("body", sa.Text, nullable=False),
        sa.Column("at", UtcDateTime, nullable=False),
        sa.Column("sent", sa.Boolean, nullable=False),
        sa.Index(f"{service}_outbox_by_age", "sent", "at"),
    )


class Transaction(Writer):
    def __init__(self, writer: Writer, service: str) -> None:
        self._writer, self._service, self.dialect = writer, service, writer.dialect
        self.announced: list[dict[str, Any]] = []

    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]:
        return await self._writer.execute(statement, values)

    def add_event(self, event: Event, correlation_id: str | None = None) -> None:
        """It is published if, and only if, the transaction commits."""
        envelope = wrap(event, self._service, correlation_id)
        row = {"id": envelope.id, "topic": event.topic.name, "key": event.key, "at": envelope.time, "sent": False}
        self.announced.append(row | {"body": envelope.model_dump_json(exclude_none=True)})


class Outbox:
    """A replica relays its own events straight from memory. Any replica sweeps up those that a dead one has left."""

    def __init__(self, service: str, table: sa.Table, database: Database, bus: Bus, seal: Signer) -> None:
        self._service, self._table, self._database, self._bus, self._seal = service, table, database, bus, seal
        self._fresh: list[dict[str, Any]] = []
        self._sent: list[str] = []
        self._news = asyncio.Event()
        EVENTS_RESENT.labels(service)

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        async with self._database.transaction() as writer:
            transaction = Transaction(writer, self._service)
            yield transaction
            await writer.insert(self._table, transaction.announced)
        if transaction.announced and len(self._fresh) < 10 * _BATCH:
            self._fresh += transaction.announced
            self._news.set()

    async def relay(self) -> None:
        """Wait for events, and publish them. Those that fail are left to the sweep."""
        await self._news.wait()
        self._news.clear()
        rows, self._fresh = self._fresh, []
        await self._publish(rows)

    async def _publish(self, rows: Sequence[Any]) -> None:
        await self._send(rows)
        self._sent += [row["id"] for row in rows]

    async def _send(self, rows: Sequence[Any]) -> None:
        bodies = [row["body"].encode() for row in rows]
        messages = [
            BusMessage(row["topic"], row["key"], body, self._seal.sign(body))
            for row, body in zip(rows, bodies, strict=True)
        ]
        if messages:
            await self._bus.publish(messages)

    async def sweep(self, stale: timedelta = _STALE) -> None:
        table = self._table
        while True:
            await self._mark_sent()
            unsent = table.select().where(table.c.sent == sa.false(), table.c.at < now() - stale)
            rows = await self._database.rows(unsent.order_by(table.c.at).limit(_BATCH))
            OUTBOX_AGE.labels(self._service).set((now() - rows[0].at).total_seconds() if rows else 0)
            if not rows:
                return
            await self._publish([row._mapping for row in rows])

    async def resend_after_data_loss(self) -> None:
        await self._bus.resend_lost(self._service, self._resend)

    async def _resend(self, topics: Collection[str]) -> None:
        """All that is still kept, since nobody knows which events had been handled. A repeat does no harm."""
        table, last, count = self._table, "", 0
        lost = table.select().where(table.c.topic.in_(set(topics) - {topic.name for topic in JOBS}))
        lost = lost.where(table.c.at < now()).order_by(table.c.id).limit(_BATCH)
        while rows := await self._database.rows(lost.where(table.c.id > last)):
            await self._send([row._mapping for row in rows])
            EVENTS_RESENT.labels(self._service).inc(len(rows))
            last, count = rows[-1].id, count + len(rows)
        if count:
            log.warning(
                "The broker is new, or has lost data. Events were sent again.", service=self._service, events=count
            )

    async def _mark_sent(self) -> None:
        while sent := self._sent[:_BATCH]:
            async with self._database.transaction() as writer:
                await writer.execute(self._table.update().where(self._table.c.id.in_(sent)).values(sent=True))
            del self._sent[: len(sent)]

    async def prune(self, before: datetime) -> None:
        async with self._database.transaction() as writer:
            await writer.execute(self._table.delete().where(self._table.c.sent == sa.true(), self._table.c.at < before))
