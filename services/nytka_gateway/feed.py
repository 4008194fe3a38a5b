"""The feed: the events that users may see, numbered in one series so that a stream can be resumed."""

import asyncio
from collections.abc import Mapping
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from nytka_gateway.tables import feed, feed_head
from nytka_platform.db.base import Reader, Row, Writer
from nytka_platform.http.auth import Principal
from nytka_platform.http.schemas import ResponseModel

NewRows = dict[str, Mapping[str, Any]]
"""Rows for the feed that have no position yet, by the id of their event."""

_SELECT_HEAD = sa.select(feed_head.c.position)
_LOCK_HEAD = _SELECT_HEAD.with_for_update()
_UPDATE_HEAD = feed_head.update()
_IS_UNSEEN = feed.c.position > sa.bindparam("seen")
_SELECT_UNSEEN = sa.select(feed.c.position, feed.c.carrier).where(_IS_UNSEEN)
_SELECT_STORED = sa.select(feed.c.event).where(feed.c.event.in_(sa.bindparam("events", expanding=True)))


class FeedEvent(ResponseModel):
    """Something that has happened. Events of one request may come out of order: the higher `version` is the newer."""

    id: str
    """Send it as `Last-Event-ID`, or as `after`, to go on from here."""
    type: str
    time: datetime
    correlation_id: str
    data: dict[str, Any]


class StreamNotifier:
    """The open streams of this replica, which it wakes when the feed has something new for them.

    Attributes:
        streams: The caller of each stream, by the event that wakes the stream.
    """

    def __init__(self) -> None:
        self.streams: dict[asyncio.Event, Principal] = {}
        self._seen_position: int | None = None

    async def poll(self, reader: Reader) -> None:
        """Look for new rows in the feed, and wake the streams that may see them."""
        if not self.streams:
            self._seen_position = None
        elif self._seen_position is None:
            # The feed was not watched while no stream was open, so any stream may have missed something.
            self._seen_position = await head(reader)
            for wake_up in self.streams:
                wake_up.set()
        elif rows := await reader.rows(_SELECT_UNSEEN, {"seen": self._seen_position}):
            self._seen_position = max(self._seen_position or 0, *(row.position for row in rows))
            carriers = {row.carrier for row in rows}
            for wake_up, caller in self.streams.items():
                if caller.sees_all or caller.carrier in carriers:
                    wake_up.set()

    def count_streams(self, caller: Principal) -> int:
        """Return how many streams a key or user has open."""
        return [principal.id for principal in self.streams.values()].count(caller.id)


async def head(reader: Reader) -> int:
    """Return the position of the newest event."""
    return int(await reader.value(_SELECT_HEAD))


async def append(writer: Writer, rows: NewRows) -> None:
    """Give rows the next positions and store them, except those whose events the feed already has."""
    last_position = await writer.value(_LOCK_HEAD)
    stored = {row.event for row in await writer.rows(_SELECT_STORED, {"events": list(rows)})}
    new_rows = [row for event_id, row in rows.items() if event_id not in stored]
    numbered = [{**row, "position": position} for position, row in enumerate(new_rows, last_position + 1)]
    await writer.insert(feed, numbered)
    await writer.execute(_UPDATE_HEAD, {"position": last_position + len(new_rows)})


def visible_to(principal: Principal) -> sa.Select[Any]:
    """Return the query for the events that a caller may see: all of them, or its carrier's."""
    query = sa.select(feed.c.position, feed.c.body)
    return query if principal.sees_all else query.where(feed.c.carrier == (principal.carrier or ""))


def unseen_by(principal: Principal, limit: int) -> sa.Select[Any]:
    """Return the query for a caller's next events, after the position in its bound parameter `seen`."""
    return visible_to(principal).where(_IS_UNSEEN).order_by(feed.c.position).limit(limit)


def event_of(row: Row) -> FeedEvent:
    """Return the event in a row of the feed, with its position as its id."""
    return FeedEvent.model_validate_json(row.body).model_copy(update={"id": str(row.position)})
