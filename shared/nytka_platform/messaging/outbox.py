"""The transactional outbox: state and its events are written in one transaction, and the events then go to the bus."""

import asyncio
from collections.abc import AsyncIterator, Collection, Mapping, Sequence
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

_OutboxRow = Mapping[str, Any]

_OVERDUE_AFTER = timedelta(seconds=3)
_BATCH_SIZE = 500
_MAX_PENDING = 10 * _BATCH_SIZE


def outbox_table(service: str, metadata: sa.MetaData) -> sa.Table:
    """Declare a service's outbox among its tables."""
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
    """A database transaction that can also publish events. `outbox_rows` holds those that have been added."""

    def __init__(self, writer: Writer, service: str) -> None:
        self.dialect = writer.dialect
        self.outbox_rows: list[_OutboxRow] = []
        self._writer = writer
        self._service = service

    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]:
        """Execute a statement in the transaction."""
        return await self._writer.execute(statement, values)

    def add_event(self, event: Event, correlation_id: str | None = None) -> None:
        """Add an event, which is published if, and only if, the transaction commits.

        Args:
            event: The event.
            correlation_id: The call that caused it, if that is not the one being handled.
        """
        envelope = wrap(event, self._service, correlation_id)
        self.outbox_rows.append(
            {
                "id": envelope.id,
                "topic": event.topic.name,
                "key": event.key,
                "at": envelope.time,
                "sent": False,
                "body": envelope.model_dump_json(exclude_none=True),
            }
        )


class Outbox:
    """One service's outbox.

    A replica relays its own events straight from memory. Any replica sweeps the table for those that were not sent,
    because the bus was down or their replica died.
    """

    def __init__(self, service: str, table: sa.Table, database: Database, bus: Bus, signer: Signer) -> None:
        self._service = service
        self._table = table
        self._database = database
        self._bus = bus
        self._signer = signer
        self._pending: list[_OutboxRow] = []
        self._has_pending = asyncio.Event()
        self._unmarked_ids: list[str] = []
        """The events that have been published, but are not yet marked as sent in the table."""
        EVENTS_RESENT.labels(service)  # Creates the series at zero.

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Transaction]:
        """Begin a transaction whose events are stored with it, and relayed once it has committed."""
        async with self._database.transaction() as writer:
            transaction = Transaction(writer, self._service)
            yield transaction
            await writer.insert(self._table, transaction.outbox_rows)
        if transaction.outbox_rows and len(self._pending) < _MAX_PENDING:
            self._pending += transaction.outbox_rows
            self._has_pending.set()

    async def relay(self) -> None:
        """Wait for this replica's new events, and publish them. Those that fail are left to `sweep`."""
        await self._has_pending.wait()
        self._has_pending.clear()
        rows, self._pending = self._pending, []
        await self._publish(rows)

    async def sweep(self, older_than: timedelta = _OVERDUE_AFTER) -> None:
        """Mark the published events as sent, and publish the unsent ones that are older than the given age."""
        table = self._table
        while True:
            await self._mark_sent()
            overdue = table.select().where(table.c.sent == sa.false(), table.c.at < now() - older_than)
            rows = await self._database.rows(overdue.order_by(table.c.at).limit(_BATCH_SIZE))
            OUTBOX_AGE.labels(self._service).set((now() - rows[0].at).total_seconds() if rows else 0)
            if not rows:
                return
            await self._publish([row._mapping for row in rows])

    async def resend_after_data_loss(self) -> None:
        """Publish the stored events again on any topic whose messages the broker has lost."""
        await self._bus.resend_lost(self._service, self._resend)

    async def prune(self, before: datetime) -> None:
        """Delete the sent events that are older than the given time."""
        async with self._database.transaction() as writer:
            await writer.execute(self._table.delete().where(self._table.c.sent == sa.true(), self._table.c.at < before))

    async def _publish(self, rows: Sequence[_OutboxRow]) -> None:
        await self._send(rows)
        self._unmarked_ids += [row["id"] for row in rows]

    async def _send(self, rows: Sequence[_OutboxRow]) -> None:
        if rows:
            await self._bus.publish([self._signed(row) for row in rows])

    def _signed(self, row: _OutboxRow) -> BusMessage:
        body = row["body"].encode()
        return BusMessage(row["topic"], row["key"], body, self._signer.sign(body))

    async def _resend(self, topics: Collection[str]) -> None:
        """Send every stored event of the topics, since nobody knows which had been handled. A repeat does no harm."""
        table = self._table
        resent_topics = set(topics) - {topic.name for topic in JOBS}
        stored = table.select().where(table.c.topic.in_(resent_topics), table.c.at < now())
        batch = stored.order_by(table.c.id).limit(_BATCH_SIZE)
        last_id, count = "", 0
        while rows := await self._database.rows(batch.where(table.c.id > last_id)):
            await self._send([row._mapping for row in rows])
            EVENTS_RESENT.labels(self._service).inc(len(rows))
            last_id = rows[-1].id
            count += len(rows)
        if count:
            log.warning(
                "The broker is new, or has lost data. Events were sent again.", service=self._service, events=count
            )

    async def _mark_sent(self) -> None:
        while ids := self._unmarked_ids[:_BATCH_SIZE]:
            async with self._database.transaction() as writer:
                await writer.execute(self._table.update().where(self._table.c.id.in_(ids)).values(sent=True))
            del self._unmarked_ids[: len(ids)]
