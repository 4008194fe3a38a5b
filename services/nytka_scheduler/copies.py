"""The scheduler's copies of timetables, brought up to date by fetching what has changed."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from cachetools import LRUCache

from nytka.revisions import Register
from nytka_platform.orders import Delta
from nytka_platform.revisions import Revisions
from nytka_platform.service import Service
from nytka_platform.threads import in_thread

if TYPE_CHECKING:
    from nytka.rethreading.graph import Graph

T = TypeVar("T")


@dataclass
class _Copy:
    revision: int
    network: int
    graph: "Graph"


class Copies:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._live: LRUCache[str, _Copy] = LRUCache(8)
        self.revisions = Revisions(service)
        self._turn: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def with_graph(self, timetable: str, revision: int | None, work: Callable[["Graph"], T]) -> tuple[int, T]:
        """Do the work on that revision or a newer one, and say on which. With none given, on the newest."""
        from nytka.rethreading.graph import Graph

        async with self._turn[timetable]:
            copy = self._live.get(timetable)
            if copy and revision is not None and copy.revision >= revision:
                delta = Delta(revision=copy.revision, network=copy.network, changes={})
            else:
                delta = await self.revisions.delta(timetable, copy.revision if copy else -1, None)
            network = await self._service.networks.get(timetable, delta.network)

            def update_and_work() -> tuple[Graph, T]:
                if copy and copy.network == delta.network:
                    graph = copy.graph
                    graph.apply(delta.changes)
                else:
                    entries = (copy.graph.register.entries if copy else {}) | delta.changes
                    graph = Graph(Register(network, filter(None, entries.values())))
                return graph, work(graph)

            # After a failure it may be half changed.
            self._live.pop(timetable, None)
            graph, result = await in_thread(update_and_work, "requests")
            self._live[timetable] = _Copy(delta.revision, delta.network, graph)
            return delta.revision, result
