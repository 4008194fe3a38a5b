"""Versions of a network, fetched from the infrastructure service."""

import asyncio
import json
from urllib.parse import quote

from cachetools import LRUCache

from nytka.formats import parse_scenario
from nytka.model import Scenario
from nytka_platform.clients.base import ServiceClient

_CACHED_VERSIONS = 32


class NetworkClient:
    """A client of the infrastructure service, for the service `caller`. Versions never change, so it caches them."""

    def __init__(self, caller: str, client: ServiceClient) -> None:
        self._caller = caller
        self._client = client
        self._cache: LRUCache[tuple[str, int], Scenario] = LRUCache(_CACHED_VERSIONS)
        self._fetch_lock = asyncio.Lock()

    async def newest_version(self, timetable: str) -> int:
        """Return the number of the newest version of a timetable's network."""
        return int(await self._fetch(timetable, "newest"))

    async def get(self, timetable: str, version: int) -> Scenario:
        """Return a version of a timetable's network."""
        if (timetable, version) not in self._cache:
            async with self._fetch_lock:
                # Another task may have fetched it while this one waited for the lock.
                if (timetable, version) not in self._cache:
                    document = json.loads(await self._fetch(timetable, version))
                    self._cache[timetable, version] = await asyncio.to_thread(parse_scenario, document)
        return self._cache[timetable, version]

    async def _fetch(self, timetable: str, version: int | str) -> bytes:
        target = f"/internal/networks/{quote(timetable, safe='')}/{version}"
        return await self._client.call(self._caller, "infrastructure", "GET", target)
