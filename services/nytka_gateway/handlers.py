"""The gateway's event handlers, which keep events for users' streams and dead letters for the admin."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from nytka_gateway import feed, tables
from nytka_gateway.context import GatewayContext
from nytka_platform.messaging.envelope import Event, current_envelope
from nytka_platform.messaging.events import DeadLetter, RequestEvent
from nytka_platform.messaging.outbox import Transaction

_OMITTED_REQUEST_FIELDS = {"train", "booking", "network", "number"}


@asynccontextmanager
async def feed_transaction(context: GatewayContext, _timetable: str) -> AsyncIterator[feed.NewRows]:
    """Collect rows for the feed, append them in one transaction, and wake this replica's streams."""
    rows: feed.NewRows = {}
    async with context.transaction() as transaction:
        yield rows
        await feed.append(transaction, rows)
    await context.notifier.poll(context.database)


async def add_to_feed(rows: feed.NewRows, event: Event) -> None:
    """Add an event to the feed. A request's events are for its carrier and for planners; others, for planners alone."""
    envelope = current_envelope.get()
    if isinstance(event, RequestEvent):
        carrier, data = event.carrier, event.model_dump(mode="json", exclude=_OMITTED_REQUEST_FIELDS)
    else:
        carrier, data = None, event.model_dump(mode="json")
    # The id is the row's position, which `feed.event_of` fills in when the row is read.
    body = feed.FeedEvent(
        id="", type=envelope.type, time=envelope.time, correlation_id=envelope.correlationid, data=data
    )
    rows[envelope.id] = {"event": envelope.id, "carrier": carrier, "at": envelope.time, "body": body.model_dump_json()}


async def store_dead_letter(transaction: Transaction, letter: DeadLetter) -> None:
    """Store a dead letter, so that an admin can list and replay it."""
    envelope = current_envelope.get()
    await transaction.insert_new(tables.dead_letters, id=envelope.id, at=envelope.time, body=letter.model_dump_json())
