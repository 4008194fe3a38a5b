"""Routes for a caller's events, as a list and as a stream of server-sent events."""

import asyncio
import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from starlette.responses import StreamingResponse

from nytka.messages import plural_message
from nytka_gateway import feed, tables
from nytka_gateway.api.common import Context
from nytka_gateway.auth import authenticate
from nytka_gateway.context import GatewayContext
from nytka_gateway.feed import FeedEvent
from nytka_gateway.language import language_of
from nytka_gateway.translation import translate_body
from nytka_platform.http.auth import Anyone, Principal
from nytka_platform.http.pagination import Page, Pagination, parse_cursor
from nytka_platform.http.problems import ProblemError

router = APIRouter(prefix="/v1/events", tags=["Events"])

_MAX_STREAMS = 20
_BATCH_SIZE = 200
_KEEP_ALIVE_S = 15
_KEEP_ALIVE_FRAME = ":\n\n"


class EventStream(StreamingResponse):
    """A response that is a stream of server-sent events."""

    media_type = "text/event-stream"


@router.get("")
async def list_events(caller: Anyone, context: Context, paging: Pagination) -> Page[FeedEvent]:
    """List events, the oldest first. A carrier gets those of its own requests, and a planner gets all."""
    return await paging.of_rows(context.database, feed.visible_to(caller), tables.feed.c.position, feed.event_of)


@router.get("/stream", response_class=EventStream)
async def stream_events(
    caller: Anyone,
    context: Context,
    request: Request,
    after: Annotated[
        str | None, Query(description="An event's id, or 0 for the oldest. By default, from now on.")
    ] = None,
    seconds: Annotated[float, Query(ge=0, le=3600, description="When to end the stream.")] = 600,
    last: Annotated[str | None, Header(alias="Last-Event-ID")] = None,
) -> EventStream:
    """Stream the caller's events as server-sent events. After a break, go on with `Last-Event-ID`."""
    if context.notifier.count_streams(caller) >= _MAX_STREAMS:
        detail = plural_message(
            "api.too_many_streams",
            "A key may have {count} stream open. Close one.",
            "A key may have {count} streams open. Close one.",
            count=_MAX_STREAMS,
        )
        raise ProblemError(429, detail)
    cursor = last or after
    position = parse_cursor(cursor) if cursor else await feed.head(context.database)
    frames = _frames(context, caller, request, position, deadline=time.monotonic() + seconds)
    return EventStream(frames, headers={"X-Accel-Buffering": "no"})


async def _frames(
    context: GatewayContext, caller: Principal, request: Request, position: int, deadline: float
) -> AsyncIterator[str]:
    """Yield the frames of the caller's events after a position in the feed, until the deadline."""
    language = language_of(request)
    query = feed.unseen_by(caller, _BATCH_SIZE)
    wake_up = asyncio.Event()
    context.notifier.streams[wake_up] = caller
    try:
        yield f"retry: 1000\nid: {position}\n\n"
        # The stream ends if the key is revoked or the database is down. The client learns why when it resumes.
        with suppress(ProblemError):
            while True:
                wake_up.clear()
                rows = await context.database.rows(query, {"seen": position})
                await authenticate(context, request.scope)
                if rows:
                    yield "".join(_frame(feed.event_of(row), language) for row in rows)
                    position = rows[-1].position
                else:
                    yield _KEEP_ALIVE_FRAME
                if len(rows) < _BATCH_SIZE and not await _wait_for_events(context, wake_up, deadline):
                    return
    finally:
        del context.notifier.streams[wake_up]


def _frame(event: FeedEvent, language: str) -> str:
    data = translate_body(event.model_dump_json().encode(), language).decode()
    return f"id: {event.id}\nevent: {event.type}\ndata: {data}\n\n"


async def _wait_for_events(context: GatewayContext, wake_up: asyncio.Event, deadline: float) -> bool:
    """Wait until there may be new events or a keep-alive is due, and return whether the stream should go on."""
    # It waits a second at a time, so as to notice soon that the server is stopping.
    for _ in range(_KEEP_ALIVE_S):
        remaining_s = deadline - time.monotonic()
        if remaining_s <= 0 or context.platform.stopping.is_set():
            return False
        with suppress(TimeoutError):
            async with asyncio.timeout(min(1, remaining_s)):
                return await wake_up.wait()
    return True
