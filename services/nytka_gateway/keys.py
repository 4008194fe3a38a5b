"""Keys. Only a digest of each is stored; they are long and random, so a fast one is enough."""

import hashlib
import secrets

import sqlalchemy as sa

from nytka_gateway.tables import carriers, keys
from nytka_platform.db.base import Reader, Writer
from nytka_platform.http.auth import Principal, UserRole, new_id
from nytka_platform.messaging.envelope import now

_FIRST = "first"
_HOLDER = (
    sa.select(keys.c.id, keys.c.name, keys.c.role, keys.c.carrier, carriers.c.classes)
    .outerjoin_from(keys, carriers, keys.c.carrier == carriers.c.id)
    .where(keys.c.digest == sa.bindparam("digest"), keys.c.revoked_at.is_(None))
)


def digest(key: str) -> str:
    return hashlib.sha256(key.encode()).hexdigest()


def new_key() -> str:
    return f"nytka_{secrets.token_urlsafe(32)}"


async def _add(writer: Writer, id_: str, key: str, name: str, role: UserRole, carrier: str | None = None) -> bool:
    return await writer.insert_new(
        keys, id=id_, digest=digest(key), name=name, role=role, carrier=carrier, created_at=now()
    )


async def issue(writer: Writer, name: str, role: UserRole, carrier: str | None = None) -> tuple[str, str]:
    """Its id, and the key itself, which cannot be had again."""
    id_, key = new_id(), new_key()
    await _add(writer, id_, key, name, role, carrier)
    return id_, key


async def ensure_admin(writer: Writer, given: str | None) -> str | None:
    """Returns a key that was made because there was none. A given key that has been revoked stays so."""
    if given is not None:
        await _add(writer, new_id(), given, "admin", "admin")
    elif not await writer.row(keys.select().limit(1)) and await _add(
        writer, _FIRST, key := new_key(), "admin", "admin"
    ):
        return key
    return None


async def find_principal(reader: Reader, key: str) -> Principal | None:
    row = await reader.row(_HOLDER, {"digest": digest(key)})
    return row and Principal.model_validate(row, from_attributes=True)
