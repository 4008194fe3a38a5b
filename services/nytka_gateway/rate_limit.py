"""Limits on how often a key may call, and on how much it may send."""

import math
import time
from typing import NamedTuple

from cachetools import LRUCache
from starlette.datastructures import Headers
from starlette.types import Receive, Scope

from nytka.messages import message, plural_message
from nytka_platform.http.problems import ProblemError

_MAX_CALLERS = 100_000


class _Bucket(NamedTuple):
    tokens: float
    updated_at: float


class RateLimit:
    """A token bucket for each caller, which fills at `rate` calls a second and holds one second's worth."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._capacity = max(1, rate)
        self._buckets: LRUCache[str, _Bucket] = LRUCache(_MAX_CALLERS)

    def count_call(self, caller_id: str) -> None:
        """Take a token from a caller's bucket, or raise a 429 if it has none."""
        now = time.monotonic()
        bucket = self._buckets.get(caller_id, _Bucket(self._capacity, now))
        tokens = min(self._capacity, bucket.tokens + (now - bucket.updated_at) * self._rate)
        if tokens >= 1:
            self._buckets[caller_id] = _Bucket(tokens - 1, now)
            return
        self._buckets[caller_id] = _Bucket(tokens, now)
        detail = message("api.rate_limited", "A key may make {rate:g} calls a second. Wait a moment.", rate=self._rate)
        raise ProblemError(429, detail, {"Retry-After": str(math.ceil((1 - tokens) / self._rate))})


async def read_body(scope: Scope, receive: Receive, limit: int) -> bytes:
    """Return the whole body of a call, or raise a 413 as soon as it is known to exceed `limit` bytes."""
    if int(Headers(scope=scope).get("content-length", 0)) > limit:
        raise _too_large(limit)
    body = bytearray()
    while True:
        event = await receive()
        if event["type"] == "http.disconnect":
            detail = message("api.body_cut_short", "The connection was closed before the whole body had come.")
            raise ProblemError(400, detail)
        body += event.get("body", b"")
        if len(body) > limit:
            raise _too_large(limit)
        if not event.get("more_body"):
            return bytes(body)


def _too_large(limit: int) -> ProblemError:
    detail = plural_message(
        "api.body_too_large",
        "The body is over the limit of {count:,} bytes. Send less at a time.",
        "The body is over the limit of {count:,} bytes. Send less at a time.",
        count=limit,
    )
    return ProblemError(413, detail)
