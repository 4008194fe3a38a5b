"""Users' own events, numbered in one series so that a stream can be resumed."""

import asyncio
from collections import Counter
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, suppress
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from nytka_gateway.tables import feed, feed_head
from nytka_platform.database import Reader, Row, Writer
from nytka_platform.envelope import Event, handling
from nytka_platform.events import RequestEvent
from nytka_platform.identity import Principal
from nytka_platform.routing import View

_HEAD = sa.select(feed_head.c.position)
_LEFT_OUT = {"train", "booking", "network", "number"}


class FeedEvent(View):
    """Something that has happened. Events of one request may come out of order: the higher `version` is the newer."""

    id: str
    """Send it as `Last-Event-ID`, or as `after`, to go on from here."""
    type: str
    time: datetime
    correlation_id: str
    data: dict[str, Any]


class Bell:
    """Wakes this replica's streams when the feed has grown."""

    def __init__(self) -> None:
        self.head = 0
        self.streams: Counter[str] = Counter()
        self._rung = asyncio.Event()

    def ring(self, head: int) -> None:
        if head > self.head:
            self.head, rung, self._rung = head, self._rung, asyncio.Event()
            rung.set()

    async def wait(self, seen: int, seconds: float) -> None:
        if self.head <= seen:
            with suppress(TimeoutError):
                await asyncio.wait_for(self._rung.wait(), seconds)

    async def listen(self, reader: Reader) -> None:
        """For what other replicas have written."""
        if self.streams.total():
            self.ring(await head(reader))


async def head(reader: Reader) -> int:
    return int(await reader.value(_HEAD))


@asynccontextmanager
async def appending(writer: Writer) -> AsyncIterator[dict[str, dict[str, Any]]]:
    """Gives rows to fill, by event id. Those that the feed has already are dropped."""
    rows: dict[str, dict[str, Any]] = {}
    yield rows
    last = await writer.value(_HEAD.with_for_update())
    known = {row.event for row in await writer.rows(sa.select(feed.c.event).where(feed.c.event.in_(list(rows))))}
    new = [row for event, row in rows.items() if event not in known]
    await writer.insert(feed, [row | {"position": position} for position, row in enumerate(new, last + 1)])
    await writer.execute(feed_head.update().values(position=last + len(new)))


async def add(rows: dict[str, dict[str, Any]], event: Event) -> None:
    """A request's events are for its carrier and for planners. All others are for planners alone."""
    envelope, own = handling.get(), isinstance(event, RequestEvent)
    data = event.model_dump(mode="json", exclude=_LEFT_OUT if own else None)
    item = FeedEvent(id="", type=envelope.type, time=envelope.time, correlation_id=envelope.correlationid, data=data)
    carrier = event.carrier if isinstance(event, RequestEvent) else None
    rows[envelope.id] = {"event": envelope.id, "carrier": carrier, "at": envelope.time, "body": item.model_dump_json()}


def visible_to(principal: Principal) -> sa.Select[Any]:
    query = sa.select(feed.c.position, feed.c.body)
    return query if principal.role in ("planner", "admin") else query.where(feed.c.carrier == (principal.carrier or ""))


def event_of(row: Row) -> FeedEvent:
    return FeedEvent.model_validate_json(row.body).model_copy(update={"id": str(row.position)})
