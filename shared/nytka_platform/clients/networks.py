"""Versions of a network, fetched from the infrastructure service. They never change, so they are cached."""

import asyncio
import json
from urllib.parse import quote

from cachetools import LRUCache

from nytka.formats import parse_scenario
from nytka.model import Scenario
from nytka_platform.clients.base import ServiceClient


class NetworkClient:
    def __init__(self, caller: str, peers: ServiceClient) -> None:
        self._caller, self._peers = caller, peers
        self._known: LRUCache[tuple[str, int], Scenario] = LRUCache(32)
        self._fetching = asyncio.Lock()

    async def _ask(self, timetable: str, what: object) -> bytes:
        target = f"/internal/networks/{quote(timetable, safe='')}/{what}"
        return await self._peers.call(self._caller, "infrastructure", "GET", target)

    async def newest_version(self, timetable: str) -> int:
        return int(await self._ask(timetable, "newest"))

    async def get(self, timetable: str, version: int) -> Scenario:
        if (timetable, version) not in self._known:
            async with self._fetching:
                if (timetable, version) not in self._known:
                    plain = json.loads(await self._ask(timetable, version))
                    self._known[timetable, version] = await asyncio.to_thread(parse_scenario, plain)
        return self._known[timetable, version]
