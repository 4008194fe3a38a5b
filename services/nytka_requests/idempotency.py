"""Filing a request only once, however often it is sent with the same Idempotency-Key."""

import hashlib
from collections.abc import Awaitable, Callable
from datetime import datetime
from typing import NamedTuple

import sqlalchemy as sa
from pydantic import BaseModel

from nytka.messages import message
from nytka_platform.db.base import Reader
from nytka_platform.http.auth import Principal
from nytka_platform.http.problems import ProblemError
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.outbox import Transaction
from nytka_requests import repository
from nytka_requests.context import RequestsContext
from nytka_requests.lifecycle import StoredRequest
from nytka_requests.tables import idempotency_keys

_USED_KEY = idempotency_keys.select().where(
    idempotency_keys.c.carrier == sa.bindparam("carrier"), idempotency_keys.c.key == sa.bindparam("key")
)


class Filing(NamedTuple):
    """A call that files a request.

    Attributes:
        carrier: Who makes it.
        key: Its Idempotency-Key, if it has one.
        scope: Where it was sent, such as a timetable's id and the mode. Its hash is stored, so it must not change.
        body: What was sent.
    """

    carrier: Principal
    key: str | None
    scope: str
    body: BaseModel


async def file_once(
    context: RequestsContext,
    filing: Filing,
    make_request: Callable[[], Awaitable[StoredRequest]],
    before_adding: Callable[[Transaction], Awaitable[None]] | None = None,
) -> StoredRequest:
    """File a request and return it, or return the one that an earlier call with the same key has filed.

    Args:
        context: The service.
        filing: The call.
        make_request: Validates the call and returns the new request. A repeat is not validated again, since its
            notice period may have run out.
        before_adding: Other work to do in the transaction that adds the request.

    Raises:
        ProblemError: The key was used for a different call.
    """
    carrier = filing.carrier
    key_hash = _sha256(filing.key) if filing.key else None
    call_hash = _sha256(filing.scope + filing.body.model_dump_json())
    if key_hash and (earlier := await _earlier_request(context.database, carrier, key_hash, call_hash)):
        return earlier
    request = await make_request()
    async with context.transaction() as transaction:
        if key_hash:
            is_first_use = await transaction.insert_new(
                idempotency_keys, carrier=request.carrier, key=key_hash, call=call_hash, request=request.id, at=now()
            )
            if not is_first_use:
                return await _earlier_request(transaction, carrier, key_hash, call_hash) or request
        if before_adding:
            await before_adding(transaction)
        await repository.add(transaction, request)
    return request


async def prune_keys(context: RequestsContext, before: datetime) -> None:
    """Forget the keys that were used before the given time."""
    async with context.transaction() as transaction:
        await transaction.execute(idempotency_keys.delete().where(idempotency_keys.c.at < before))


async def _earlier_request(reader: Reader, carrier: Principal, key_hash: str, call_hash: str) -> StoredRequest | None:
    """Return the request that was filed under a key, or None if the key is unused."""
    row = await reader.row(_USED_KEY, {"carrier": carrier.carrier, "key": key_hash})
    if row is None:
        return None
    if row.call != call_hash:
        detail = message(
            "request.idempotency_key_reused",
            "This Idempotency-Key was used for a different request. Give each its own key.",
        )
        raise ProblemError(422, detail)
    return await repository.get(reader, carrier, row.request)


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
