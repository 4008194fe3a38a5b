"""Routes for the admin: the audit log, and dead letters."""

import base64
from datetime import datetime
from functools import partial

from fastapi import APIRouter

from nytka.messages import message
from nytka_gateway import repository
from nytka_gateway.api.common import Context
from nytka_gateway.tables import audit, dead_letters
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Admin
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel
from nytka_platform.messaging.bus import BusMessage
from nytka_platform.messaging.events import DeadLetter

router = APIRouter(prefix="/v1", tags=["Operations"])

_EXCERPT_BASE64_LENGTH = 1000


class AuditEntry(ResponseModel):
    """A call in the audit log."""

    id: str
    at: datetime
    caller: str
    name: str
    role: str
    carrier: str | None
    method: str
    target: str
    status: int
    correlation_id: str | None


class DeadLetterView(ResponseModel):
    """A message that a service could not handle."""

    id: str
    at: datetime
    consumer: str
    topic: str
    error: str
    excerpt: str
    """The beginning of the message."""
    replayed_at: datetime | None


def _dead_letter_view(row: Row) -> DeadLetterView:
    letter = DeadLetter.model_validate_json(row.body)
    return DeadLetterView(
        id=row.id,
        at=row.at,
        consumer=letter.consumer,
        topic=letter.source_topic,
        error=letter.error,
        excerpt=base64.b64decode(letter.body_base64[:_EXCERPT_BASE64_LENGTH]).decode(errors="replace"),
        replayed_at=row.replayed_at,
    )


@router.get("/audit")
async def list_audit(_: Admin, context: Context, paging: Pagination, carrier: str | None = None) -> Page[AuditEntry]:
    """List every call that could change something, and every one that was forbidden, the newest first."""
    query = audit.select().where(audit.c.carrier == carrier) if carrier else audit.select()
    view = partial(AuditEntry.model_validate, from_attributes=True)
    return await paging.of_rows(context.database, query, audit.c.id, view, newest_first=True)


@router.get("/dead-letters")
async def list_dead_letters(_: Admin, context: Context, paging: Pagination) -> Page[DeadLetterView]:
    """List the messages that a service could not handle, the newest first."""
    query = dead_letters.select()
    return await paging.of_rows(context.database, query, dead_letters.c.id, _dead_letter_view, newest_first=True)


@router.post("/dead-letters/{letter}/replay", status_code=202)
async def replay_dead_letter(_: Admin, context: Context, letter: str) -> DeadLetterView:
    """Put a dead letter on its topic again. Services that handled it the first time ignore it."""
    row = await repository.get_dead_letter(context.database, letter)
    stored = DeadLetter.model_validate_json(row.body)
    original = BusMessage(
        stored.source_topic, stored.source_key, base64.b64decode(stored.body_base64), stored.signature
    )
    if not context.platform.signer.verify(original.body, original.signature):
        detail = message(
            "dead_letter.unsigned", "It was not signed by one of the services, so it would only be refused again."
        )
        raise ProblemError(409, detail)
    await context.platform.bus.publish([original])
    async with context.transaction() as transaction:
        return _dead_letter_view(await repository.mark_replayed(transaction, letter))
