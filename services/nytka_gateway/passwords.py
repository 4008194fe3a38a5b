"""Passwords: their Argon2id hashes, and the growing wait after wrong ones."""

import asyncio
import math
import secrets
import unicodedata
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from nytka_gateway.keys import digest
from nytka_gateway.tables import attempts
from nytka_platform.db.base import Writer
from nytka_platform.messaging.envelope import now

SHORTEST, LONGEST = 12, 200

_FREE_FAILURES, _LONGEST_WAIT_S = 4, 300
_HASHER = PasswordHasher()
# A hash takes 64 MB, so a crowd at the sign-in form must queue.
_THREADS = ThreadPoolExecutor(2, "passwords")


def normalise_login(login: str) -> str:
    return unicodedata.normalize("NFKC", login).strip().casefold()


def _bytes(password: str) -> bytes:
    """Keyboards differ in how they compose й and ї."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _dummy_hash() -> str:
    return _HASHER.hash(secrets.token_bytes())


async def hash_password(password: str) -> str:
    return await asyncio.wrap_future(_THREADS.submit(_HASHER.hash, _bytes(password)))


async def verify(stored: str | None, password: str) -> bool:
    """It takes as long for a login that nobody has."""
    try:
        return await asyncio.wrap_future(
            _THREADS.submit(lambda: _HASHER.verify(stored or _dummy_hash(), _bytes(password)))
        )
    except VerificationError:
        return False


async def count_attempt(writer: Writer, login: str) -> int:
    """The seconds still to wait, or 0. It counts as a failure until forgiven, so guessing in parallel gains nothing."""
    own = attempts.c.digest == digest(login)
    await writer.insert_new(attempts, digest=digest(login), failures=0, next_at=now())
    row = await writer.row(attempts.select().where(own).with_for_update())
    if row is None:  # A right password was given just now.
        return 0
    if row.failures > _FREE_FAILURES and (left := (row.next_at - now()).total_seconds()) > 0:
        return math.ceil(float(left))
    wait = min(_LONGEST_WAIT_S, 5 * 2 ** min(10, max(0, row.failures - _FREE_FAILURES)))
    values = {"failures": row.failures + 1, "next_at": now() + timedelta(seconds=wait)}
    await writer.execute(attempts.update().where(own).values(values))
    return 0


async def reset_failures(writer: Writer, login: str) -> None:
    await writer.execute(attempts.delete().where(attempts.c.digest == digest(login)))
