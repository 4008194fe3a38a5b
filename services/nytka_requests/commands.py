"""The commands with which a carrier files and changes path requests, shared by the JSON and the TAF TSI routes."""

import json
from datetime import datetime
from typing import Any, Literal
from urllib.parse import quote

from nytka.formats.taf.values import Header
from nytka.messages import Message, message
from nytka.model.requests import PathRequest
from nytka.revisions import Entry
from nytka.revisions.allocation import REQUEST_STATE_NAMES, WhatIfResult
from nytka.revisions.catalogue import Booking
from nytka.revisions.proposal import ThreadingTask
from nytka_platform.http.auth import Principal, new_id
from nytka_platform.http.problems import ProblemError
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import Mode
from nytka_platform.messaging.outbox import Transaction
from nytka_requests import repository
from nytka_requests.context import RequestsContext
from nytka_requests.idempotency import Filing, file_once
from nytka_requests.lifecycle import StoredRequest
from nytka_requests.validation import check_allowed, validate


async def file_request(
    context: RequestsContext,
    carrier: Principal,
    timetable: str,
    path_request: PathRequest,
    idempotency_key: str | None,
    mode: Literal["individual", "annual"] = "individual",
    taf: Header | None = None,
) -> StoredRequest:
    """File a request for a path. If it came in a TAF TSI message, `taf` is that message's header."""

    async def make_request() -> StoredRequest:
        network_version, train, notices = await validate(context, carrier, timetable, path_request)
        if mode == "annual":
            await _require_open_annual_round(context, timetable)
        return _new_request(carrier, timetable, mode, network_version, train=train, notices=notices, taf=taf)

    return await file_once(context, Filing(carrier, idempotency_key, f"{timetable} {mode}", path_request), make_request)


async def book(
    context: RequestsContext, carrier: Principal, timetable: str, booking: Booking, idempotency_key: str | None
) -> StoredRequest:
    """File a request for one date of a catalogue path. The joiner decides whether that date is still free."""

    async def make_request() -> StoredRequest:
        network_version, network = await context.newest_network(timetable)
        resource = f"catalogue?path={quote(booking.path, safe='')}"
        entry = Entry.model_validate(await _get_from_joiner(context, timetable, resource))
        booking.require_within(entry.catalogue)
        train = entry.train.model_copy(update={"dates": (booking.date,), "except_dates": ()})
        check_allowed(context, carrier, train, network, dates_location=("date",))
        return _new_request(carrier, timetable, "catalogue", network_version, booking=booking)

    return await file_once(context, Filing(carrier, idempotency_key, f"{timetable} catalogue", booking), make_request)


async def what_if(
    context: RequestsContext, carrier: Principal, timetable: str, path_request: PathRequest
) -> WhatIfResult:
    """Ask a scheduler how a request would be answered now, without filing it."""
    validated = await validate(context, carrier, timetable, path_request)
    task = ThreadingTask(key="what-if", entry=Entry(train=validated.train, request="what-if"))
    target = f"/internal/timetables/{quote(timetable, safe='')}/what-if"
    return WhatIfResult.model_validate_json(await context.call("scheduler", "POST", target, task))


async def accept(context: RequestsContext, carrier: Principal, request_id: str) -> StoredRequest:
    """Book an offer, unless it is booked already. Booking an alteration withdraws the request that it replaces."""
    request = await repository.get(context.database, carrier, request_id)
    async with context.transaction() as transaction:
        locked_by_id = await repository.lock_with_relatives(transaction, request)
        request = locked_by_id[request_id]
        if request.state == "booked":
            return request
        booked = await repository.save_transition(transaction, request.accepted(now()))
        if booked.alters and locked_by_id[booked.alters].is_live:
            reason = message("request.replaced", "Request {request} has replaced it.", request=request_id)
            await repository.save_transition(transaction, locked_by_id[booked.alters].ended("withdrawn", reason))
        return booked


async def withdraw(context: RequestsContext, carrier: Principal, request_id: str) -> StoredRequest:
    """Withdraw a request and its open alterations, unless it has ended already."""
    request = await repository.get(context.database, carrier, request_id)
    async with context.transaction() as transaction:
        request = (await repository.lock_with_relatives(transaction, request))[request_id]
        if not request.is_live:
            return request
        reason = message("request.original_withdrawn", "The request that it would have altered was withdrawn.")
        await _end_open_alterations(transaction, request_id, reason)
        reason = message("request.given_back", "Its carrier gave it back.")
        return await repository.save_transition(transaction, request.ended("withdrawn", reason))


async def alter(
    context: RequestsContext,
    carrier: Principal,
    original_id: str,
    path_request: PathRequest,
    idempotency_key: str | None,
    taf: Header | None = None,
) -> StoredRequest:
    """File an alteration, which requests a new path in place of an earlier request's and supersedes any open one."""

    async def make_request() -> StoredRequest:
        timetable = (await repository.get(context.database, carrier, original_id)).timetable
        network_version, train, notices = await validate(context, carrier, timetable, path_request)
        return _new_request(
            carrier, timetable, "individual", network_version, train=train, notices=notices, alters=original_id, taf=taf
        )

    async def supersede_open_alterations(transaction: Transaction) -> None:
        original = await repository.lock(transaction, original_id)
        assert original is not None
        _require_alterable(original)
        reason = message("request.superseded", "A newer alteration has taken its place.")
        await _end_open_alterations(transaction, original_id, reason)

    filing = Filing(carrier, idempotency_key, f"{original_id} alteration", path_request)
    return await file_once(context, filing, make_request, supersede_open_alterations)


def _new_request(carrier: Principal, timetable: str, mode: Mode, network_version: int, **fields: Any) -> StoredRequest:
    assert carrier.carrier is not None
    return StoredRequest(
        id=new_id(),
        timetable=timetable,
        carrier=carrier.carrier,
        mode=mode,
        network=network_version,
        filed_at=now(),
        **fields,
    )


async def _get_from_joiner(context: RequestsContext, timetable: str, resource: str) -> Any:
    target = f"/internal/timetables/{quote(timetable, safe='')}/{resource}"
    return json.loads(await context.call("joiner", "GET", target))


async def _require_open_annual_round(context: RequestsContext, timetable: str) -> None:
    deadline = await _get_from_joiner(context, timetable, "annual-deadline")
    if deadline is None or datetime.fromisoformat(deadline) <= now():
        detail = message(
            "request.no_annual_round", "No annual round is open for this timetable. Ask for an individual path."
        )
        raise ProblemError(409, detail)


def _require_alterable(request: StoredRequest) -> None:
    """Raise a 409 unless the request has a path, or has lost one, and is not itself an open alteration."""
    if not (request.holds_path or request.lost):
        detail = message(
            "request.no_path_to_alter",
            "Only a request with a path can be altered, and this one is {state}.",
            state=REQUEST_STATE_NAMES[request.state],
        )
        raise ProblemError(409, detail)
    if request.alters and not request.took_over:
        detail = message(
            "request.is_an_alteration",
            "This is itself an alteration. Accept it first, or alter request {request}.",
            request=request.alters,
        )
        raise ProblemError(409, detail)


async def _end_open_alterations(transaction: Transaction, original_id: str, reason: Message) -> None:
    for alteration in await repository.lock_alterations(transaction, original_id):
        if alteration.is_live and not alteration.took_over:
            await repository.save_transition(transaction, alteration.ended("withdrawn", reason))
