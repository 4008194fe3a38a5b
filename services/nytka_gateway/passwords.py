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

SHORTEST = 12
LONGEST = 200

_FREE_FAILURES = 4
_FIRST_WAIT_S = 5
_LONGEST_WAIT_S = 300
_MAX_DOUBLINGS = 10

_HASHER = PasswordHasher()
# A hash takes 64 MB, so a crowd at the sign-in form must queue.
_THREADS = ThreadPoolExecutor(2, "passwords")


def normalise_login(login: str) -> str:
    """Return a login in the form in which it is stored and compared."""
    return unicodedata.normalize("NFKC", login).strip().casefold()


async def hash_password(password: str) -> str:
    """Return the hash to store for a password."""
    return await asyncio.wrap_future(_THREADS.submit(_HASHER.hash, _encode(password)))


async def verify(stored_hash: str | None, password: str) -> bool:
    """Return whether a password matches a hash. Without a hash, for an unknown login, it takes just as long."""
    try:
        return await asyncio.wrap_future(
            _THREADS.submit(lambda: _HASHER.verify(stored_hash or _dummy_hash(), _encode(password)))
        )
    except VerificationError:
        return False


async def count_attempt(writer: Writer, login: str) -> int:
    """Count an attempt to sign in and return 0, or return how many seconds must pass before the next is allowed.

    An attempt counts as a failure until `reset_failures` is called, so guessing in parallel gains nothing.
    """
    is_this_login = attempts.c.digest == digest(login)
    await writer.insert_new(attempts, digest=digest(login), failures=0, next_at=now())
    row = await writer.row(attempts.select().where(is_this_login).with_for_update())
    if row is None:  # A right password was given just now.
        return 0
    remaining_s: float = (row.next_at - now()).total_seconds()
    if row.failures > _FREE_FAILURES and remaining_s > 0:
        return math.ceil(remaining_s)
    doublings = min(_MAX_DOUBLINGS, max(0, row.failures - _FREE_FAILURES))
    wait = timedelta(seconds=min(_LONGEST_WAIT_S, _FIRST_WAIT_S * 2**doublings))
    await writer.execute(attempts.update().where(is_this_login).values(failures=row.failures + 1, next_at=now() + wait))
    return 0


async def reset_failures(writer: Writer, login: str) -> None:
    """Forget a login's failed attempts."""
    await writer.execute(attempts.delete().where(attempts.c.digest == digest(login)))


def _encode(password: str) -> bytes:
    """Return a password's bytes in normal form, since keyboards differ in how they compose й and ї."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _dummy_hash() -> str:
    return _HASHER.hash(secrets.token_bytes())
