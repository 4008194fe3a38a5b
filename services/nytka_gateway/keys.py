"""API keys. Only a digest of each is stored; keys are long and random, so a fast hash is enough."""

import hashlib
import secrets
from typing import NamedTuple

import sqlalchemy as sa

from nytka_gateway.tables import carriers, keys
from nytka_platform.db.base import Reader, Row, Writer
from nytka_platform.http.auth import Principal, UserRole, new_id
from nytka_platform.messaging.envelope import now

_FIRST_KEY_ID = "first"
"""The first key has a fixed id, so that replicas which start together make only one."""

_SELECT_PRINCIPAL = (
    sa.select(keys.c.id, keys.c.name, keys.c.role, keys.c.carrier, carriers.c.classes)
    .outerjoin_from(keys, carriers, keys.c.carrier == carriers.c.id)
    .where(keys.c.digest == sa.bindparam("digest"), keys.c.revoked_at.is_(None))
)


class IssuedKey(NamedTuple):
    """A new key's id, and the key itself, which cannot be read again later."""

    id: str
    key: str


def digest(secret: str) -> str:
    """Return the hash under which a key or token is stored."""
    return hashlib.sha256(secret.encode()).hexdigest()


async def issue(writer: Writer, name: str, role: UserRole, carrier: str | None = None) -> IssuedKey:
    """Make and store a key.

    Args:
        writer: The transaction to store it in.
        name: Whose key it is, as the audit log will show it.
        role: What the key may do.
        carrier: The id of the carrier, for a carrier's key.
    """
    issued = IssuedKey(new_id(), _random_key())
    await _insert(writer, issued.id, issued.key, name, role, carrier)
    return issued


async def revoke(writer: Writer, key_id: str) -> Row | None:
    """Revoke a key unless it has been revoked already, and return its row, or None if there is no such key."""
    is_this_key = keys.c.id == key_id
    await writer.execute(keys.update().where(is_this_key, keys.c.revoked_at.is_(None)).values(revoked_at=now()))
    return await writer.row(keys.select().where(is_this_key))


async def ensure_admin(writer: Writer, configured_key: str | None) -> str | None:
    """Store the configured admin's key or, if there is no key at all, make one and return it.

    A configured key that has been revoked stays revoked.
    """
    if configured_key is not None:
        await _insert(writer, new_id(), configured_key, "admin", "admin")
        return None
    if await writer.row(keys.select().limit(1)):
        return None
    key = _random_key()
    inserted = await _insert(writer, _FIRST_KEY_ID, key, "admin", "admin")
    return key if inserted else None


async def find_principal(reader: Reader, key: str) -> Principal | None:
    """Return whose key this is, or None if it is unknown or revoked."""
    row = await reader.row(_SELECT_PRINCIPAL, {"digest": digest(key)})
    return None if row is None else Principal.model_validate(row, from_attributes=True)


def _random_key() -> str:
    return f"nytka_{secrets.token_urlsafe(32)}"


async def _insert(writer: Writer, key_id: str, key: str, name: str, role: UserRole, carrier: str | None = None) -> bool:
    """Store a key unless it or its id is taken, and return whether it was stored."""
    return await writer.insert_new(
        keys, id=key_id, digest=digest(key), name=name, role=role, carrier=carrier, created_at=now()
    )
