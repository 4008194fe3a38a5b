"""What a carrier can do to its requests, whichever format it asks in."""

import json
from datetime import datetime
from typing import Any, Literal
from urllib.parse import quote

from nytka.formats.taf.values import Header
from nytka.model.requests import PathRequest
from nytka.revisions import Entry
from nytka.revisions.allocation import WhatIfResult
from nytka.revisions.catalogue import Booking
from nytka.revisions.proposal import ThreadingTask
from nytka_platform.http.auth import Principal, new_id
from nytka_platform.http.problems import ProblemError
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import Mode
from nytka_platform.messaging.outbox import Transaction
from nytka_requests import repository
from nytka_requests.context import RequestsContext
from nytka_requests.lifecycle import StoredRequest
from nytka_requests.tables import requests


def _new(carrier: Principal, timetable: str, mode: Mode, network: int, **terms: Any) -> StoredRequest:
    assert carrier.carrier is not None
    return StoredRequest(
        id=new_id(), timetable=timetable, carrier=carrier.carrier, mode=mode, network=network, filed_at=now(), **terms
    )


async def _from_joiner(here: RequestsContext, timetable: str, what: str) -> Any:
    return json.loads(await here.call("joiner", "GET", f"/internal/timetables/{quote(timetable, safe='')}/{what}"))


async def file(
    here: RequestsContext,
    carrier: Principal,
    timetable: str,
    asked: PathRequest,
    key: str | None,
    mode: Literal["individual", "annual"] = "individual",
    taf: Header | None = None,
) -> StoredRequest:
    async def draft() -> StoredRequest:
        version, train, notices = await here.terms(carrier, timetable, asked)
        if mode == "annual":
            deadline = await _from_joiner(here, timetable, "annual-deadline")
            if deadline is None or datetime.fromisoformat(deadline) <= now():
                raise ProblemError(409, "No annual round is open for this timetable. Ask for an individual path.")
        return _new(carrier, timetable, mode, version, train=train, notices=notices, taf=taf)

    return await here.file(carrier, key, (f"{timetable} {mode}", asked), draft)


async def book(
    here: RequestsContext, carrier: Principal, timetable: str, booking: Booking, key: str | None
) -> StoredRequest:
    async def draft() -> StoredRequest:
        version, network = await here.network(timetable)
        entry = Entry.model_validate(
            await _from_joiner(here, timetable, f"catalogue?path={quote(booking.path, safe='')}")
        )
        booking.require_within(entry.catalogue)
        here.vet(
            carrier, entry.train.model_copy(update={"dates": (booking.date,), "except_dates": ()}), network, ("date",)
        )
        return _new(carrier, timetable, "catalogue", version, booking=booking)

    return await here.file(carrier, key, (f"{timetable} catalogue", booking), draft)


async def what_if(here: RequestsContext, carrier: Principal, timetable: str, asked: PathRequest) -> WhatIfResult:
    _, train, _ = await here.terms(carrier, timetable, asked)
    wish, target = (
        ThreadingTask(key="what-if", entry=Entry(train=train, request="what-if")),
        f"/internal/timetables/{quote(timetable, safe='')}/what-if",
    )
    return WhatIfResult.model_validate_json(await here.call("scheduler", "POST", target, wish))


async def _with_relatives(transaction: Transaction, record: StoredRequest) -> dict[str, StoredRequest]:
    """Lock the request, the one that it alters, and those that alter it."""
    related = requests.c.id.in_([record.id, record.alters or record.id]) | (requests.c.alters == record.id)
    return {own.id: own for own in await repository.locked(transaction, related)}


async def _drop_open_alterations(transaction: Transaction, original: str, reason: str) -> None:
    for other in await repository.locked(transaction, requests.c.alters == original):
        if other.alive and not other.took_over:
            await repository.save_transition(transaction, other.ended("withdrawn", reason))


async def accept(here: RequestsContext, carrier: Principal, request: str) -> StoredRequest:
    seen = await repository.get(here.database, carrier, request)
    async with here.transaction() as transaction:
        records = await _with_relatives(transaction, seen)
        if records[request].state == "booked":
            return records[request]
        booked = await repository.save_transition(transaction, records[request].accepted(now()))
        if booked.alters and records[booked.alters].alive:
            await repository.save_transition(
                transaction, records[booked.alters].ended("withdrawn", f"Request {request} has replaced it.")
            )
        return booked


async def withdraw(here: RequestsContext, carrier: Principal, request: str) -> StoredRequest:
    seen = await repository.get(here.database, carrier, request)
    async with here.transaction() as transaction:
        record = (await _with_relatives(transaction, seen))[request]
        if not record.alive:
            return record
        await _drop_open_alterations(transaction, request, "The request that it would have altered was withdrawn.")
        return await repository.save_transition(transaction, record.ended("withdrawn", "Its carrier gave it back."))


async def alter(
    here: RequestsContext,
    carrier: Principal,
    request: str,
    asked: PathRequest,
    key: str | None,
    taf: Header | None = None,
) -> StoredRequest:
    async def draft() -> StoredRequest:
        timetable = (await repository.get(here.database, carrier, request)).timetable
        version, train, notices = await here.terms(carrier, timetable, asked)
        return _new(carrier, timetable, "individual", version, train=train, notices=notices, alters=request, taf=taf)

    async def make_way(transaction: Transaction) -> None:
        original = await repository.lock(transaction, request)
        assert original is not None
        if not (original.holds_path or original.lost):
            raise ProblemError(409, f"Only a request with a path can be altered, and this one is {original.state}.")
        if original.alters and not original.took_over:
            raise ProblemError(
                409, f"This is itself an alteration. Accept it first, or alter request {original.alters}."
            )
        await _drop_open_alterations(transaction, request, "A newer alteration has taken its place.")

    return await here.file(carrier, key, (f"{request} alteration", asked), draft, make_way)
