"""Filing, following, accepting, altering and withdrawing requests."""

import json
from datetime import datetime
from typing import Annotated, Any, Literal
from urllib.parse import quote

from fastapi import APIRouter, Depends, Header, Query

from nytka.model import Train
from nytka.model.requests import PathRequest
from nytka.revisions import Entry
from nytka.revisions.catalogue import Booking
from nytka.revisions.outcome import Wish
from nytka.revisions.standing import Prospect
from nytka_platform.envelope import now
from nytka_platform.events import Mode, RequestState
from nytka_platform.identity import Anyone, Carrier, Principal, new_id
from nytka_platform.outbox import Transaction
from nytka_platform.problems import ProblemError
from nytka_platform.routing import REPEATABLE, Page, Pages, TimetableId, example, own_service
from nytka_requests import store
from nytka_requests.filing import Office
from nytka_requests.lifecycle import Record, RequestView
from nytka_requests.tables import requests

router = APIRouter(prefix="/v1", tags=["Requests"])

Here = Annotated[Office, Depends(own_service)]
Key = Annotated[
    str | None,
    Header(alias="Idempotency-Key", max_length=255, description="Any text of your own. A repeat files nothing new."),
]

_ANCHOR = {"station": "A", "event": "departure", "time": "16:00", "earliest": "15:30", "latest": "18:00"}
_TRAIN = {"id": "3001", "class": "freight", "from": "A", "to": "D", "length_m": 700, "anchor": _ANCHOR}


def _new(carrier: Principal, timetable: str, mode: Mode, network: int, **terms: Any) -> Record:
    assert carrier.carrier is not None
    return Record(
        id=new_id(), timetable=timetable, carrier=carrier.carrier, mode=mode, network=network, filed_at=now(), **terms
    )


async def _from_joiner(here: Office, timetable: str, what: str) -> Any:
    return json.loads(await here.ask("joiner", "GET", f"/internal/timetables/{quote(timetable, safe='')}/{what}"))


@router.post("/timetables/{timetable}/requests", status_code=202, openapi_extra=example(_TRAIN))
async def file_request(
    carrier: Carrier,
    here: Here,
    timetable: TimetableId,
    asked: PathRequest,
    key: Key = None,
    mode: Annotated[
        Literal["individual", "annual"], Query(description="An annual request waits for the round's deadline.")
    ] = "individual",
) -> RequestView:
    """Ask for a path. Follow the request until it is offered or refused."""

    async def draft() -> Record:
        version, train, notices = await here.terms(carrier, timetable, asked)
        if mode == "annual":
            deadline = await _from_joiner(here, timetable, "annual-deadline")
            if deadline is None or datetime.fromisoformat(deadline) <= now():
                raise ProblemError(409, "No annual round is open for this timetable. Ask for an individual path.")
        return _new(carrier, timetable, mode, version, train=train, notices=notices)

    return await here.file(carrier, key, (f"{timetable} {mode}", asked), draft)


@router.post(
    "/timetables/{timetable}/bookings",
    status_code=202,
    tags=["Catalogue"],
    openapi_extra=example(
        {"path": "K1", "date": "2032-03-04", "id": "3003", "mass_t": 3200, "length_m": 700, "traction": "electric"}
    ),
)
async def book_catalogue_path(
    carrier: Carrier, here: Here, timetable: TimetableId, booking: Booking, key: Key = None
) -> RequestView:
    """Book a catalogue path for one date. The request becomes `booked`, or `refused` if another carrier was first."""

    async def draft() -> Record:
        version, network = await here.network(timetable)
        entry = Entry.model_validate(
            await _from_joiner(here, timetable, f"catalogue?path={quote(booking.path, safe='')}")
        )
        booking.require_within(entry.catalogue)
        train: Train = entry.train.model_copy(update={"dates": (booking.date,), "except_dates": ()})
        here.vet(carrier, train, network, ("date",))
        return _new(carrier, timetable, "catalogue", version, booking=booking)

    return await here.file(carrier, key, (f"{timetable} catalogue", booking), draft)


@router.post("/timetables/{timetable}/what-if", openapi_extra=example(_TRAIN) | REPEATABLE)
async def ask_what_if(carrier: Carrier, here: Here, timetable: TimetableId, asked: PathRequest) -> Prospect:
    """The path that a request would be offered now, or why it would be refused. Nothing is held or stored."""
    _, train, _ = await here.terms(carrier, timetable, asked)
    wish = Wish(key="what-if", entry=Entry(train=train, request="what-if"))
    target = f"/internal/timetables/{quote(timetable, safe='')}/what-if"
    return Prospect.model_validate_json(await here.ask("scheduler", "POST", target, wish))


@router.get("/requests")
async def list_requests(
    caller: Anyone,
    here: Here,
    paging: Pages,
    timetable: str | None = None,
    state: RequestState | None = None,
    mode: Mode | None = None,
    carrier: str | None = None,
) -> Page[RequestView]:
    """A carrier's own requests, or for a planner everyone's, the newest first."""
    filters = {"timetable": timetable, "state": state, "mode": mode, "carrier": carrier}
    query = store.visible_to(caller).where(*(requests.c[name] == value for name, value in filters.items() if value))
    return await paging.of_rows(here.database, query, requests.c.id, store.record_of, newest_first=True)


@router.get("/requests/{request}")
async def get_request(caller: Anyone, here: Here, request: str) -> RequestView:
    """Its state, and its path or the reason why it has none."""
    return await store.get(here.database, caller, request)


async def _with_relatives(transaction: Transaction, record: Record) -> dict[str, Record]:
    """Lock the request, the one that it alters, and those that alter it."""
    related = requests.c.id.in_([record.id, record.alters or record.id]) | (requests.c.alters == record.id)
    return {own.id: own for own in await store.locked(transaction, related)}


async def _drop_open_alterations(transaction: Transaction, original: str, reason: str) -> None:
    for other in await store.locked(transaction, requests.c.alters == original):
        if other.alive and not other.took_over:
            await store.take(transaction, other.ended("withdrawn", reason))


@router.post("/requests/{request}/accept", openapi_extra=REPEATABLE)
async def accept_offer(carrier: Carrier, here: Here, request: str) -> RequestView:
    """Book the offered path. If it is an alteration, the old path is given back."""
    seen = await store.get(here.database, carrier, request)
    async with here.transaction() as transaction:
        records = await _with_relatives(transaction, seen)
        if records[request].state == "booked":
            return records[request]
        booked = await store.take(transaction, records[request].accepted(now()))
        if booked.alters and records[booked.alters].alive:
            await store.take(
                transaction, records[booked.alters].ended("withdrawn", f"Request {request} has replaced it.")
            )
        return booked


@router.delete("/requests/{request}")
async def withdraw_request(carrier: Carrier, here: Here, request: str) -> RequestView:
    """Give the path back, or turn the offer down. An alteration of it that is still open ends too."""
    seen = await store.get(here.database, carrier, request)
    async with here.transaction() as transaction:
        record = (await _with_relatives(transaction, seen))[request]
        if not record.alive:
            return record
        await _drop_open_alterations(transaction, request, "The request that it would have altered was withdrawn.")
        return await store.take(transaction, record.ended("withdrawn", "Its carrier gave it back."))


@router.post(
    "/requests/{request}/alterations",
    status_code=202,
    openapi_extra=example(_TRAIN | {"anchor": _ANCHOR | {"time": "16:10"}}),
)
async def alter_request(carrier: Carrier, here: Here, request: str, asked: PathRequest, key: Key = None) -> RequestView:
    """Ask for a path in place of this one, as a new request. The old path stays until the new one is accepted."""

    async def draft() -> Record:
        timetable = (await store.get(here.database, carrier, request)).timetable
        version, train, notices = await here.terms(carrier, timetable, asked)
        return _new(carrier, timetable, "individual", version, train=train, notices=notices, alters=request)

    async def make_way(transaction: Transaction) -> None:
        original = await store.lock(transaction, request)
        assert original is not None
        if not (original.holds_path or original.lost):
            raise ProblemError(409, f"Only a request with a path can be altered, and this one is {original.state}.")
        if original.alters and not original.took_over:
            raise ProblemError(
                409, f"This is itself an alteration. Accept it first, or alter request {original.alters}."
            )
        await _drop_open_alterations(transaction, request, "A newer alteration has taken its place.")

    return await here.file(carrier, key, (f"{request} alteration", asked), draft, make_way)
