"""Reading and writing requests. This is the one place that keeps carriers from seeing each other's."""

import json
from collections.abc import Collection
from datetime import datetime
from typing import Any

import sqlalchemy as sa

from nytka.messages import message
from nytka.messages.fields import attach_messages
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.auth import Principal, first_id_at
from nytka_platform.http.problems import not_found
from nytka_platform.messaging.outbox import Transaction
from nytka_requests.lifecycle import StoredRequest, Transition
from nytka_requests.tables import requests

FLOW_PLAN_CARRIER = "flow-plan"
"""The carrier of the requests that a flow plan files. They are the railway's own."""

_MAX_REQUESTS_PER_REFERENCE = 100

_ALL = sa.select(requests.c.id, requests.c.body, requests.c.messages)
_HAS_ID = requests.c.id == sa.bindparam("request")
_GET = _ALL.where(_HAS_ID)
_LOCK = _GET.with_for_update()
_UPDATE = requests.update().where(_HAS_ID)
_OF_FLOW_PLAN = requests.c.carrier == FLOW_PLAN_CARRIER


def parse_request(row: Row) -> StoredRequest:
    """Return the request in a row, with the codes of its messages."""
    fields = json.loads(row.body)
    # A replica of a release without codes rewrites the body alone, which leaves the codes of an older version.
    if row.messages and row.messages["version"] == fields.get("version", 1):
        fields = attach_messages(fields, row.messages["codes"])
    return StoredRequest.model_validate(fields)


def visible_to(principal: Principal, **filters: str | None) -> sa.Select[Any]:
    """Return the query for the requests that a caller may see, with the given values in their columns."""
    query = _ALL if principal.sees_all else _ALL.where(requests.c.carrier == principal.carrier)
    return query.where(*(requests.c[column] == value for column, value in filters.items() if value))


async def get(reader: Reader, principal: Principal, request_id: str) -> StoredRequest:
    """Return a request. Raise a 404 if there is none, or if it is another carrier's."""
    if row := await reader.row(_GET, {"request": request_id}):
        request = parse_request(row)
        if principal.sees_all or request.carrier == principal.carrier:
            return request
    raise not_found(message("noun.request", "request"))


async def by_reference(reader: Reader, carrier: Principal, timetable: str, reference: str) -> list[StoredRequest]:
    """Return a carrier's requests under one TAF TSI reference, the newest first."""
    query = visible_to(carrier).where(requests.c.timetable == timetable, requests.c.reference == reference)
    rows = await reader.rows(query.order_by(requests.c.id.desc()).limit(_MAX_REQUESTS_PER_REFERENCE))
    return [parse_request(row) for row in rows]


async def of_flow_plan(reader: Reader, timetable: str) -> list[StoredRequest]:
    """Return the requests that flow plans have filed in a timetable."""
    rows = await reader.rows(_ALL.where(_OF_FLOW_PLAN, requests.c.timetable == timetable))
    return [parse_request(row) for row in rows]


async def expired_offer_ids(reader: Reader, now: datetime, limit: int) -> list[str]:
    """Return the ids of some offers whose time is up."""
    rows = await reader.rows(sa.select(requests.c.id).where(requests.c.expires_at <= now).limit(limit))
    return [row.id for row in rows]


async def count_by_state(reader: Reader, since: datetime) -> dict[str, int]:
    """Return how many of the individual requests filed since a time are in each state."""
    query = sa.select(requests.c.state, sa.func.count().label("total")).where(_individual_since(since))
    return {row.state: row.total for row in await reader.rows(query.group_by(requests.c.state))}


async def oldest_unanswered(reader: Reader, since: datetime) -> StoredRequest | None:
    """Return the first of the individual requests filed since a time that still has no answer."""
    query = _ALL.where(_individual_since(since), requests.c.state == "received").order_by(requests.c.id)
    row = await reader.row(query.limit(1))
    return parse_request(row) if row else None


def _individual_since(since: datetime) -> sa.ColumnElement[bool]:
    # Ids sort by time, so the recent requests are found without reading the others.
    return (requests.c.id >= first_id_at(int(since.timestamp() * 1e6))) & (requests.c.mode == "individual")


async def lock(transaction: Transaction, request_id: str) -> StoredRequest | None:
    """Lock a request until the transaction ends, and return it."""
    row = await transaction.row(_LOCK, {"request": request_id})
    return parse_request(row) if row else None


async def lock_with_relatives(transaction: Transaction, request: StoredRequest) -> dict[str, StoredRequest]:
    """Lock a request, the one that it alters and those that alter it, and return them by id."""
    is_related = requests.c.id.in_([request.id, request.alters or request.id]) | (requests.c.alters == request.id)
    return {relative.id: relative for relative in await _lock_all(transaction, is_related)}


async def lock_alterations(transaction: Transaction, original_id: str) -> list[StoredRequest]:
    """Lock and return the requests that alter one."""
    return await _lock_all(transaction, requests.c.alters == original_id)


async def lock_flow_plan(transaction: Transaction, timetable: str) -> list[StoredRequest]:
    """Lock and return the requests that flow plans have filed in a timetable."""
    return await _lock_all(transaction, _OF_FLOW_PLAN, requests.c.timetable == timetable)


async def lock_expired(transaction: Transaction, request_ids: Collection[str], now: datetime) -> list[StoredRequest]:
    """Lock and return those of the requests that are still offers whose time is up."""
    return await _lock_all(transaction, requests.c.expires_at <= now, requests.c.id.in_(request_ids))


async def _lock_all(transaction: Transaction, *conditions: sa.ColumnElement[bool]) -> list[StoredRequest]:
    """Lock requests in order of id, so that an original comes before its alterations and nothing can deadlock."""
    query = _ALL.where(*conditions).order_by(requests.c.id).with_for_update()
    return [parse_request(row) for row in await transaction.rows(query)]


async def add(transaction: Transaction, request: StoredRequest) -> None:
    """Store a new request, with the event that announces it."""
    constant_columns = {
        "id": request.id,
        "carrier": request.carrier,
        "timetable": request.timetable,
        "mode": request.mode,
        "alters": request.alters,
        "reference": request.taf.reference if request.taf else None,
    }
    await transaction.insert(requests, [constant_columns | _changing_columns(request)])
    transaction.add_event(request.filing_event())


async def save_transition(transaction: Transaction, transition: Transition) -> StoredRequest:
    """Store a changed request with its event, and return the request."""
    request = transition.request
    await transaction.execute(_UPDATE, _changing_columns(request) | {"request": request.id})
    transaction.add_event(transition.event)
    return request


def _changing_columns(request: StoredRequest) -> dict[str, Any]:
    codes = request.messages
    return {
        "state": request.state,
        "expires_at": request.expires_at,
        "body": request.model_dump_json(by_alias=True, exclude_defaults=True, exclude={"messages"}),
        "messages": {"version": request.version, "codes": codes} if codes else None,
    }
