"""A signed-in browser. Sessions are in the database, so any replica knows them and one ends everywhere at once."""

import hmac
import secrets
from datetime import timedelta

import sqlalchemy as sa
from starlette.requests import HTTPConnection

from nytka_gateway.keys import digest
from nytka_gateway.tables import carriers, sessions, users
from nytka_platform.db.base import Reader, Writer
from nytka_platform.http.auth import Principal
from nytka_platform.messaging.envelope import now

COOKIE = "nytka_session"
CSRF_HEADER = "X-CSRF-Token"
LIFE = timedelta(hours=12)

_HOLDER = (
    sa.select(users.c.id, users.c.name, users.c.role, users.c.carrier, carriers.c.classes)
    .join_from(sessions, users, sessions.c.holder == users.c.id)
    .outerjoin(carriers, users.c.carrier == carriers.c.id)
    .where(sessions.c.digest == sa.bindparam("digest"), sessions.c.expires_at > sa.bindparam("now"), ~users.c.disabled)
)


async def begin(writer: Writer, user: str) -> str:
    token = secrets.token_urlsafe(32)
    await writer.insert(sessions, [{"digest": digest(token), "holder": user, "expires_at": now() + LIFE}])
    return token


async def end(writer: Writer, token: str) -> None:
    await writer.execute(sessions.delete().where(sessions.c.digest == digest(token)))


async def end_all(writer: Writer, user: str) -> None:
    await writer.execute(sessions.delete().where(sessions.c.holder == user))


async def find_principal(reader: Reader, token: str) -> Principal | None:
    row = await reader.row(_HOLDER, {"digest": digest(token), "now": now()})
    return row and Principal.model_validate(row, from_attributes=True)


def csrf_token(token: str) -> str:
    """What a page sends back to show that it is ours. Another site can make a browser send the cookie, but not this."""
    return hmac.new(token.encode(), b"proof", "sha256").hexdigest()


def verify_csrf(connection: HTTPConnection, token: str, given: str) -> bool:
    ours = connection.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")
    return ours and bool(token) and hmac.compare_digest(csrf_token(token).encode(), given.encode(errors="replace"))
