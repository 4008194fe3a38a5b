"""Sessions of signed-in browsers. They are in the database, so every replica sees one begin and end at once."""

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
LIFETIME = timedelta(hours=12)

_SELECT_PRINCIPAL = (
    sa.select(users.c.id, users.c.name, users.c.role, users.c.carrier, carriers.c.classes)
    .join_from(sessions, users, sessions.c.holder == users.c.id)
    .outerjoin(carriers, users.c.carrier == carriers.c.id)
    .where(sessions.c.digest == sa.bindparam("digest"), sessions.c.expires_at > sa.bindparam("now"), ~users.c.disabled)
)


async def begin(writer: Writer, user: str) -> str:
    """Begin a session for the user with the given id, and return the token for its cookie."""
    token = secrets.token_urlsafe(32)
    await writer.insert(sessions, [{"digest": digest(token), "holder": user, "expires_at": now() + LIFETIME}])
    return token


async def end(writer: Writer, token: str) -> None:
    """End the session that has the given token, if there is one."""
    await writer.execute(sessions.delete().where(sessions.c.digest == digest(token)))


async def end_all(writer: Writer, user: str) -> None:
    """End every session of the user with the given id."""
    await writer.execute(sessions.delete().where(sessions.c.holder == user))


async def find_principal(reader: Reader, token: str) -> Principal | None:
    """Return a session's user, or None if the session has ended or the user is disabled."""
    row = await reader.row(_SELECT_PRINCIPAL, {"digest": digest(token), "now": now()})
    return None if row is None else Principal.model_validate(row, from_attributes=True)


def csrf_token(token: str) -> str:
    """Return the CSRF token that goes with a cookie's token.

    Our pages send it back with each change. Another site can make a browser send the cookie, but cannot know this.
    """
    return hmac.new(token.encode(), b"proof", "sha256").hexdigest()


def verify_csrf(connection: HTTPConnection, token: str, given: str) -> bool:
    """Return whether a call comes from our own page, and `given` is the CSRF token of the cookie's `token`."""
    same_origin = connection.headers.get("sec-fetch-site", "same-origin") in ("same-origin", "none")
    if not same_origin or not token:
        return False
    return hmac.compare_digest(csrf_token(token).encode(), given.encode(errors="replace"))
