"""Filing, following, accepting, altering and withdrawing requests."""

from typing import Annotated, Literal

from fastapi import APIRouter, Depends, Header, Query

from nytka.model.requests import PathRequest
from nytka.revisions.allocation import WhatIfResult
from nytka.revisions.catalogue import Booking
from nytka_platform.http.auth import Anyone, Carrier
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.schemas import REPEATABLE, TimetableId, example
from nytka_platform.messaging.events import Mode, RequestState
from nytka_platform.service import get_context
from nytka_requests import commands, repository
from nytka_requests.context import RequestsContext
from nytka_requests.lifecycle import RequestView
from nytka_requests.tables import requests

router = APIRouter(prefix="/v1", tags=["Requests"])

Context = Annotated[RequestsContext, Depends(get_context)]
Key = Annotated[
    str | None,
    Header(alias="Idempotency-Key", max_length=255, description="Any text of your own. A repeat files nothing new."),
]

_ANCHOR = {"station": "A", "event": "departure", "time": "16:00", "earliest": "15:30", "latest": "18:00"}
_TRAIN = {"id": "3001", "class": "freight", "from": "A", "to": "D", "length_m": 700, "anchor": _ANCHOR}


@router.post("/timetables/{timetable}/requests", status_code=202, openapi_extra=example(_TRAIN))
async def file_request(
    carrier: Carrier,
    here: Context,
    timetable: TimetableId,
    asked: PathRequest,
    key: Key = None,
    mode: Annotated[
        Literal["individual", "annual"], Query(description="An annual request waits for the round's deadline.")
    ] = "individual",
) -> RequestView:
    """Ask for a path. Follow the request until it is offered or refused."""
    return await commands.file(here, carrier, timetable, asked, key, mode)


@router.post(
    "/timetables/{timetable}/bookings",
    status_code=202,
    tags=["Catalogue"],
    openapi_extra=example(
        {"path": "K1", "date": "2032-03-04", "id": "3003", "mass_t": 3200, "length_m": 700, "traction": "electric"}
    ),
)
async def book_catalogue_path(
    carrier: Carrier, here: Context, timetable: TimetableId, booking: Booking, key: Key = None
) -> RequestView:
    """Book a catalogue path for one date. The request becomes `booked`, or `refused` if another carrier was first."""
    return await commands.book(here, carrier, timetable, booking, key)


@router.post("/timetables/{timetable}/what-if", openapi_extra=example(_TRAIN) | REPEATABLE)
async def ask_what_if(carrier: Carrier, here: Context, timetable: TimetableId, asked: PathRequest) -> WhatIfResult:
    """The path that a request would be offered now, or why it would be refused. Nothing is held or stored."""
    return await commands.what_if(here, carrier, timetable, asked)


@router.get("/requests")
async def list_requests(
    caller: Anyone,
    here: Context,
    paging: Pagination,
    timetable: str | None = None,
    state: RequestState | None = None,
    mode: Mode | None = None,
    carrier: str | None = None,
) -> Page[RequestView]:
    """A carrier's own requests, or for a planner everyone's, the newest first."""
    filters = {"timetable": timetable, "state": state, "mode": mode, "carrier": carrier}
    query = repository.visible_to(caller).where(
        *(requests.c[name] == value for name, value in filters.items() if value)
    )
    return await paging.of_rows(here.database, query, requests.c.id, repository.record_of, newest_first=True)


@router.get("/requests/{request}")
async def get_request(caller: Anyone, here: Context, request: str) -> RequestView:
    """Its state, and its path or the reason why it has none."""
    return await repository.get(here.database, caller, request)


@router.post("/requests/{request}/accept", openapi_extra=REPEATABLE)
async def accept_offer(carrier: Carrier, here: Context, request: str) -> RequestView:
    """Book the offered path. If it is an alteration, the old path is given back."""
    return await commands.accept(here, carrier, request)


@router.delete("/requests/{request}")
async def withdraw_request(carrier: Carrier, here: Context, request: str) -> RequestView:
    """Give the path back, or turn the offer down. An alteration of it that is still open ends too."""
    return await commands.withdraw(here, carrier, request)


@router.post(
    "/requests/{request}/alterations",
    status_code=202,
    openapi_extra=example(_TRAIN | {"anchor": _ANCHOR | {"time": "16:10"}}),
)
async def alter_request(
    carrier: Carrier, here: Context, request: str, asked: PathRequest, key: Key = None
) -> RequestView:
    """Ask for a path in place of this one, as a new request. The old path stays until the new one is accepted."""
    return await commands.alter(here, carrier, request, asked, key)
