"""Reading and writing requests. This is the one place that keeps carriers apart."""

from typing import Any

import sqlalchemy as sa

from nytka_platform.db.base import Reader, Row
from nytka_platform.http.auth import Principal
from nytka_platform.http.problems import not_found
from nytka_platform.messaging.outbox import Transaction
from nytka_requests.lifecycle import StoredRequest, Transition
from nytka_requests.tables import requests

ALL = sa.select(requests.c.id, requests.c.body)
_NAMED = requests.c.id == sa.bindparam("request")
_ONE, _LOCK, _UPDATE = ALL.where(_NAMED), ALL.where(_NAMED).with_for_update(), requests.update().where(_NAMED)


def visible_to(principal: Principal) -> sa.Select[Any]:
    return ALL if principal.sees_all else ALL.where(requests.c.carrier == principal.carrier)


def record_of(row: Row) -> StoredRequest:
    return StoredRequest.model_validate_json(row.body)


async def get(reader: Reader, principal: Principal, request: str) -> StoredRequest:
    """Another carrier's request is not found."""
    row = await reader.row(_ONE, {"request": request})
    record = row and record_of(row)
    if not isinstance(record, StoredRequest) or not (principal.sees_all or record.carrier == principal.carrier):
        raise not_found("request")
    return record


async def locked(transaction: Transaction, *conditions: sa.ColumnElement[bool]) -> list[StoredRequest]:
    """In order of id, so an original before its alterations, and so that two transactions cannot deadlock."""
    query = ALL.where(*conditions).order_by(requests.c.id).with_for_update()
    return [record_of(row) for row in await transaction.rows(query)]


async def lock(transaction: Transaction, request: str) -> StoredRequest | None:
    row = await transaction.row(_LOCK, {"request": request})
    return row and record_of(row)


def _columns(record: StoredRequest) -> dict[str, Any]:
    body = record.model_dump_json(by_alias=True, exclude_defaults=True)
    return {"state": record.state, "expires_at": record.expires_at, "body": body}


async def add(transaction: Transaction, record: StoredRequest) -> None:
    fixed = {name: getattr(record, name) for name in ("id", "carrier", "timetable", "mode", "alters")}
    await transaction.insert(requests, [fixed | _columns(record) | {"reference": record.taf and record.taf.reference}])
    transaction.add_event(record.filed()[1])


async def save_transition(transaction: Transaction, step: Transition) -> StoredRequest:
    record, event = step
    await transaction.execute(_UPDATE, _columns(record) | {"request": record.id})
    transaction.add_event(event)
    return record
