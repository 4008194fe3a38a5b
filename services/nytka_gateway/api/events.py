"""One's own events, as pages and as a stream."""

import time
from collections.abc import AsyncIterator
from contextlib import suppress
from typing import Annotated

from fastapi import APIRouter, Header, Query, Request
from starlette.responses import StreamingResponse

from nytka_gateway import feed, tables
from nytka_gateway.api.common import Here
from nytka_gateway.feed import FeedEvent
from nytka_gateway.lodge import Lodge
from nytka_platform.identity import Anyone, Principal
from nytka_platform.problems import ProblemError
from nytka_platform.routing import Page, Pages, position

router = APIRouter(prefix="/v1/events", tags=["Events"])

_MOST_STREAMS = 20
_PAGE = 200
_QUIET_S = 15


class EventStream(StreamingResponse):
    media_type = "text/event-stream"


@router.get("")
async def list_events(caller: Anyone, here: Here, paging: Pages) -> Page[FeedEvent]:
    """A carrier's events of its own requests, or for a planner all of them; the oldest first."""
    return await paging.of_rows(here.database, feed.visible_to(caller), tables.feed.c.position, feed.event_of)


@router.get("/stream", response_class=EventStream)
async def stream_events(
    caller: Anyone,
    here: Here,
    request: Request,
    after: Annotated[
        str | None, Query(description="An event's id, or 0 for the oldest. By default, from now on.")
    ] = None,
    seconds: Annotated[float, Query(ge=0, le=3600, description="When to end the stream.")] = 600,
    last: Annotated[str | None, Header(alias="Last-Event-ID")] = None,
) -> EventStream:
    """The same as server-sent events. After a break, go on with `Last-Event-ID`."""
    if here.bell.streams[caller.id] >= _MOST_STREAMS:
        raise ProblemError(429, f"A key may have {_MOST_STREAMS} streams open. Close one.")
    seen = position(cursor) if (cursor := last or after) else await feed.head(here.database)
    return EventStream(
        _stream(here, caller, request, seen, time.monotonic() + seconds), headers={"X-Accel-Buffering": "no"}
    )


async def _stream(here: Lodge, caller: Principal, request: Request, seen: int, until: float) -> AsyncIterator[str]:
    here.bell.streams[caller.id] += 1
    try:
        yield f"retry: 1000\nid: {seen}\n\n"
        spoke = time.monotonic()
        # It ends if the key is revoked or the database is away, and the client then learns why as it resumes.
        with suppress(ProblemError):
            while True:
                head, column = await feed.head(here.database), tables.feed.c.position
                rows = await here.database.rows(
                    feed.visible_to(caller).where(column > seen, column <= head).order_by(column).limit(_PAGE)
                )
                if rows or time.monotonic() > spoke + _QUIET_S:
                    await here.identify(request.scope)
                    events = map(feed.event_of, rows)
                    yield (
                        "".join(f"id: {own.id}\nevent: {own.type}\ndata: {own.model_dump_json()}\n\n" for own in events)
                        or ":\n\n"
                    )
                    spoke = time.monotonic()
                seen = rows[-1].position if len(rows) == _PAGE else max(seen, head)
                while (
                    here.bell.head <= seen >= head
                    and time.monotonic() < min(until, spoke + _QUIET_S)
                    and not here.platform.stopping.is_set()
                ):
                    await here.bell.wait(seen, min(0.5, until - time.monotonic()))
                if seen >= head and (time.monotonic() >= until or here.platform.stopping.is_set()):
                    return
    finally:
        here.bell.streams[caller.id] -= 1
