"""Routes for filing, following, accepting, altering and withdrawing requests."""

from typing import Annotated, Literal

from fastapi import APIRouter, Header, Query

from nytka.model.requests import PathRequest
from nytka.revisions.allocation import WhatIfResult
from nytka.revisions.catalogue import Booking
from nytka_platform.http.auth import Anyone, Carrier
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.schemas import REPEATABLE, TimetableId, example
from nytka_platform.messaging.events import Mode, RequestState
from nytka_requests import commands, repository
from nytka_requests.context import Context
from nytka_requests.lifecycle import RequestView
from nytka_requests.tables import requests

router = APIRouter(prefix="/v1", tags=["Requests"])

IdempotencyKey = Annotated[
    str | None,
    Header(alias="Idempotency-Key", max_length=255, description="Any text of your own. A repeat files nothing new."),
]

_EXAMPLE_ANCHOR = {"station": "A", "event": "departure", "time": "16:00", "earliest": "15:30", "latest": "18:00"}
_EXAMPLE_TRAIN = {"id": "3001", "class": "freight", "from": "A", "to": "D", "length_m": 700, "anchor": _EXAMPLE_ANCHOR}


@router.post("/timetables/{timetable}/requests", status_code=202, openapi_extra=example(_EXAMPLE_TRAIN))
async def file_request(
    carrier: Carrier,
    context: Context,
    timetable: TimetableId,
    asked: PathRequest,
    key: IdempotencyKey = None,
    mode: Annotated[
        Literal["individual", "annual"], Query(description="An annual request waits for the round's deadline.")
    ] = "individual",
) -> RequestView:
    """Ask for a path. Follow the request until it is offered or refused."""
    return await commands.file_request(context, carrier, timetable, asked, key, mode)


@router.post(
    "/timetables/{timetable}/bookings",
    status_code=202,
    tags=["Catalogue"],
    openapi_extra=example(
        {"path": "K1", "date": "2032-03-04", "id": "3003", "mass_t": 3200, "length_m": 700, "traction": "electric"}
    ),
)
async def book_catalogue_path(
    carrier: Carrier, context: Context, timetable: TimetableId, booking: Booking, key: IdempotencyKey = None
) -> RequestView:
    """Book a catalogue path for one date. The request becomes `booked`, or `refused` if another carrier was first."""
    return await commands.book(context, carrier, timetable, booking, key)


@router.post("/timetables/{timetable}/what-if", openapi_extra=example(_EXAMPLE_TRAIN) | REPEATABLE)
async def ask_what_if(carrier: Carrier, context: Context, timetable: TimetableId, asked: PathRequest) -> WhatIfResult:
    """Find the path that a request would be offered now, or why it would be refused. Nothing is held or stored."""
    return await commands.what_if(context, carrier, timetable, asked)


@router.get("/requests")
async def list_requests(
    caller: Anyone,
    context: Context,
    paging: Pagination,
    timetable: str | None = None,
    state: RequestState | None = None,
    mode: Mode | None = None,
    carrier: str | None = None,
) -> Page[RequestView]:
    """List a carrier's own requests, or for a planner everyone's, the newest first."""
    query = repository.visible_to(caller, timetable=timetable, state=state, mode=mode, carrier=carrier)
    return await paging.of_rows(context.database, query, requests.c.id, repository.parse_request, newest_first=True)


@router.get("/requests/{request}")
async def get_request(caller: Anyone, context: Context, request: str) -> RequestView:
    """Get a request's state, and its path or the reason why it has none."""
    return await repository.get(context.database, caller, request)


@router.post("/requests/{request}/accept", openapi_extra=REPEATABLE)
async def accept_offer(carrier: Carrier, context: Context, request: str) -> RequestView:
    """Book the offered path. If it is an alteration, the old path is given back."""
    return await commands.accept(context, carrier, request)


@router.delete("/requests/{request}")
async def withdraw_request(carrier: Carrier, context: Context, request: str) -> RequestView:
    """Give the path back, or turn the offer down. An alteration of it that is still open ends too."""
    return await commands.withdraw(context, carrier, request)


@router.post(
    "/requests/{request}/alterations",
    status_code=202,
    openapi_extra=example(_EXAMPLE_TRAIN | {"anchor": _EXAMPLE_ANCHOR | {"time": "16:10"}}),
)
async def alter_request(
    carrier: Carrier, context: Context, request: str, asked: PathRequest, key: IdempotencyKey = None
) -> RequestView:
    """Ask for a path in place of this one, as a new request. The old path stays until the new one is accepted."""
    return await commands.alter(context, carrier, request, asked, key)
