"""How often a key may call, and how much it may send."""

import math
import time

from cachetools import LRUCache
from starlette.datastructures import Headers
from starlette.types import Receive, Scope

from nytka_platform.http.problems import ProblemError


class RateLimit:
    """A bucket of tokens for each caller, which holds a second's worth."""

    def __init__(self, rate: float) -> None:
        self._rate = rate
        self._buckets: LRUCache[str, tuple[float, float]] = LRUCache(100_000)

    def spend(self, caller: str) -> None:
        moment, full = time.monotonic(), max(1, self._rate)
        tokens, then = self._buckets.get(caller, (full, moment))
        tokens = min(full, tokens + (moment - then) * self._rate)
        self._buckets[caller] = tokens - (tokens >= 1), moment
        if tokens < 1:
            wait = {"Retry-After": str(math.ceil((1 - tokens) / self._rate))}
            raise ProblemError(429, f"A key may make {self._rate:g} calls a second. Wait a moment.", wait)


async def read_body(scope: Scope, receive: Receive, most: int) -> bytes:
    too_large = ProblemError(413, f"The body is over the limit of {most:,} bytes. Send less at a time.")
    if int(Headers(scope=scope).get("content-length", 0)) > most:
        raise too_large
    body = bytearray()
    while True:
        message = await receive()
        if message["type"] == "http.disconnect":
            raise ProblemError(400, "The connection was closed before the whole body had come.")
        body += message.get("body", b"")
        if len(body) > most:
            raise too_large
        if not message.get("more_body"):
            return bytes(body)
