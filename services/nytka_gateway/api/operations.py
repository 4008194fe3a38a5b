"""For the admin: the audit log, and dead letters."""

import base64
from datetime import datetime
from functools import partial

from fastapi import APIRouter

from nytka_gateway.api.common import Context
from nytka_gateway.tables import audit, dead_letters
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Admin
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import ResponseModel
from nytka_platform.messaging.bus import BusMessage
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import DeadLetter

router = APIRouter(prefix="/v1", tags=["Operations"])


class AuditEntry(ResponseModel):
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
    id: str
    at: datetime
    consumer: str
    topic: str
    error: str
    excerpt: str
    """The beginning of the message."""
    replayed_at: datetime | None


def _letter(row: Row) -> DeadLetterView:
    letter = DeadLetter.model_validate_json(row.body)
    return DeadLetterView(
        id=row.id,
        at=row.at,
        consumer=letter.consumer,
        topic=letter.source_topic,
        error=letter.error,
        excerpt=base64.b64decode(letter.body_base64[:1000]).decode(errors="replace"),
        replayed_at=row.replayed_at,
    )


@router.get("/audit")
async def list_audit(_: Admin, here: Context, paging: Pagination, carrier: str | None = None) -> Page[AuditEntry]:
    """Every call that could change something, and every one that was forbidden; the newest first."""
    query = audit.select().where(audit.c.carrier == carrier) if carrier else audit.select()
    return await paging.of_rows(
        here.database, query, audit.c.id, partial(AuditEntry.model_validate, from_attributes=True), newest_first=True
    )


@router.get("/dead-letters")
async def list_dead_letters(_: Admin, here: Context, paging: Pagination) -> Page[DeadLetterView]:
    """Messages that a service could not handle, the newest first."""
    return await paging.of_rows(here.database, dead_letters.select(), dead_letters.c.id, _letter, newest_first=True)


@router.post("/dead-letters/{letter}/replay", status_code=202)
async def replay_dead_letter(_: Admin, here: Context, letter: str) -> DeadLetterView:
    """Put it on its topic again. Services that handled it the first time take no notice."""
    own = dead_letters.c.id == letter
    if (row := await here.database.row(dead_letters.select().where(own))) is None:
        raise not_found("dead letter")
    dead = DeadLetter.model_validate_json(row.body)
    message = BusMessage(dead.source_topic, dead.source_key, base64.b64decode(dead.body_base64), dead.signature)
    if not here.platform.signer.verify(message.body, message.signature):
        raise ProblemError(409, "It was not signed by one of the services, so it would only be refused again.")
    await here.platform.bus.publish([message])
    async with here.transaction() as transaction:
        return _letter(
            await transaction.row(dead_letters.update().where(own).values(replayed_at=now()).returning(dead_letters))
        )
