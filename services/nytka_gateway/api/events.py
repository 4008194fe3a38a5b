"""One's own events, as pages and as a stream."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from starlette.responses import StreamingResponse

from nytka_gateway import feed, tables
from nytka_gateway.api.common import Context
from nytka_gateway.context import GatewayContext
from nytka_gateway.feed import FeedEvent
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Anyone, Principal
from nytka_platform.http.pagination import Page, Pagination, parse_cursor
from nytka_platform.http.problems import ProblemError

router = APIRouter(prefix="/v1/events", tags=["Events"])

_MOST_STREAMS = 20
_PAGE = 200
_QUIET_S = 15


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("")
async def list_events(caller: Anyone, here: Context, paging: Pagination) -> Page[FeedEvent]:
    """A carrier's events of its own requests, or for a planner all of them; the oldest first."""
    return await paging.of_rows(here.database, feed.visible_to(caller), tables.feed.c.position, feed.event_of)


@router.get("/stream", response_class=EventStream)
async def stream_events(
    caller: Anyone,
    here: Context,
    request: Request,
    after: Annotated[
        str | None, Query(description="An event's id, or 0 for the oldest. By default, from now on.")
    ] = None,
    seconds: Annotated[float, Query(ge=0, le=3600, description="When to end the stream.")] = 600,
    last: Annotated[str | None, Header(alias="Last-Event-ID")] = None,
) -> EventStream:
    """The same as server-sent events. After a break, go on with `Last-Event-ID`."""
    if sum(own.id == caller.id for own in here.bell.streams.values()) >= _MOST_STREAMS:
        raise ProblemError(429, f"A key may have {_MOST_STREAMS} streams open. Close one.")
    seen = parse_cursor(cursor) if (cursor := last or after) else await feed.head(here.database)
    return EventStream(
        _stream(here, caller, request, seen, time.monotonic() + seconds), headers={"X-Accel-Buffering": "no"}
    )


async def _stream(
    here: GatewayContext, caller: Principal, request: Request, seen: int, until: float
) -> AsyncIterator[str]:
    news, query = asyncio.Event(), feed.later_than_seen(caller, _PAGE)
    here.bell.streams[news] = caller
    try:
        yield f"retry: 1000\nid: {seen}\n\n"
        # It ends if the key is revoked or the database is away, and the client then learns why as it resumes.
        with suppress(ProblemError):
            while True:
                news.clear()
                rows = await here.database.rows(query, {"seen": seen})
                await here.identify(request.scope)
                yield "".join(map(_frame, rows)) or ":\n\n"
                seen = rows[-1].position if rows else seen
                if len(rows) < _PAGE and not await _wait(here, news, until):
                    return
    finally:
        del here.bell.streams[news]


def _frame(row: Row) -> str:
    event = feed.event_of(row)
    return f"id: {event.id}\nevent: {event.type}\ndata: {event.model_dump_json()}\n\n"


async def _wait(here: GatewayContext, news: asyncio.Event, until: float) -> bool:
    """For news, or until it is time for a sign of life. False if the stream is to end."""
    for _ in range(_QUIET_S):
        if (left := until - time.monotonic()) <= 0 or here.platform.stopping.is_set():
            return False
        with suppress(TimeoutError):
            async with asyncio.timeout(min(1, left)):
                return await news.wait()
    return True
