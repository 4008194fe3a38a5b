"""Users' own events, numbered in one series so that a stream can be resumed."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from nytka_gateway.tables import feed, feed_head
from nytka_platform.db.base import Reader, Row, Writer
from nytka_platform.http.auth import Principal
from nytka_platform.http.schemas import ResponseModel
from nytka_platform.messaging.envelope import Event, current_envelope
from nytka_platform.messaging.events import RequestEvent

_HEAD = sa.select(feed_head.c.position)
_LOCK = _HEAD.with_for_update()
_MOVE_HEAD = feed_head.update()
_LATER = feed.c.position > sa.bindparam("seen")
_NEWS = sa.select(feed.c.position, feed.c.carrier).where(_LATER)
_KNOWN = sa.select(feed.c.event).where(feed.c.event.in_(sa.bindparam("events", expanding=True)))
_LEFT_OUT = {"train", "booking", "network", "number"}


class FeedEvent(ResponseModel):
    """Something that has happened. Events of one request may come out of order: the higher `version` is the newer."""

    id: str
    """Send it as `Last-Event-ID`, or as `after`, to go on from here."""
    type: str
    time: datetime
    correlation_id: str
    data: dict[str, Any]


class StreamNotifier:
    """Wakes those of this replica's streams for which the feed has something new."""

    def __init__(self) -> None:
        self.streams: dict[asyncio.Event, Principal] = {}
        self._head: int | None = None

    async def listen(self, reader: Reader) -> None:
        if not self.streams or self._head is None:
            self._head, carriers = await head(reader) if self.streams else None, None
        else:
            rows = await reader.rows(_NEWS, {"seen": self._head})
            self._head, carriers = (
                max([self._head or 0, *(row.position for row in rows)]),
                {row.carrier for row in rows},
            )
        for news, reading in self.streams.items():
            if carriers is None or reading.carrier in carriers or (carriers and reading.sees_all):
                news.set()


async def head(reader: Reader) -> int:
    return int(await reader.value(_HEAD))


@asynccontextmanager
async def appending(writer: Writer) -> AsyncIterator[dict[str, dict[str, Any]]]:
    """Gives rows to fill, by event id. Those that the feed has already are dropped."""
    rows: dict[str, dict[str, Any]] = {}
    yield rows
    last = await writer.value(_LOCK)
    known = {row.event for row in await writer.rows(_KNOWN, {"events": list(rows)})}
    new = [row for event, row in rows.items() if event not in known]
    await writer.insert(feed, [row | {"position": position} for position, row in enumerate(new, last + 1)])
    await writer.execute(_MOVE_HEAD, {"position": last + len(new)})


async def add(rows: dict[str, dict[str, Any]], event: Event) -> None:
    """A request's events are for its carrier and for planners. All others are for planners alone."""
    envelope, own = current_envelope.get(), isinstance(event, RequestEvent)
    data = event.model_dump(mode="json", exclude=_LEFT_OUT if own else None)
    item = FeedEvent(id="", type=envelope.type, time=envelope.time, correlation_id=envelope.correlationid, data=data)
    carrier = event.carrier if isinstance(event, RequestEvent) else None
    rows[envelope.id] = {"event": envelope.id, "carrier": carrier, "at": envelope.time, "body": item.model_dump_json()}


def visible_to(principal: Principal) -> sa.Select[Any]:
    query = sa.select(feed.c.position, feed.c.body)
    return query if principal.sees_all else query.where(feed.c.carrier == (principal.carrier or ""))


def later_than_seen(principal: Principal, most: int) -> sa.Select[Any]:
    return visible_to(principal).where(_LATER).order_by(feed.c.position).limit(most)


def event_of(row: Row) -> FeedEvent:
    return FeedEvent.model_validate_json(row.body).model_copy(update={"id": str(row.position)})
