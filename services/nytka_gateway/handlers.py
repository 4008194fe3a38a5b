"""The gateway keeps users' events for their streams, and dead letters for the admin."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Any

from nytka_gateway import feed
from nytka_gateway.context import GatewayContext
from nytka_gateway.tables import dead_letters
from nytka_platform.messaging.envelope import current_envelope
from nytka_platform.messaging.events import DeadLetter
from nytka_platform.messaging.outbox import Transaction


@asynccontextmanager
async def feed_transaction(lodge: GatewayContext, _timetable: str) -> AsyncIterator[dict[str, dict[str, Any]]]:
    async with lodge.transaction() as transaction, feed.appending(transaction) as rows:
        yield rows
    await lodge.bell.listen(lodge.database)


async def keep_dead_letter(transaction: Transaction, letter: DeadLetter) -> None:
    envelope = current_envelope.get()
    await transaction.insert_new(dead_letters, id=envelope.id, at=envelope.time, body=letter.model_dump_json())
