"""The scheduler's copies of timetables, brought up to date by fetching what has changed."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

from cachetools import LRUCache

from nytka.revisions import TimetableState
from nytka_platform.clients.contracts import RevisionDelta
from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.executor import in_thread
from nytka_platform.service import Service

if TYPE_CHECKING:
    from nytka.rethreading.live_timetable import LiveTimetable

T = TypeVar("T")


@dataclass
class _Copy:
    revision: int
    network: int
    graph: "LiveTimetable"


class TimetableCache:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._live: LRUCache[str, _Copy] = LRUCache(8)
        self.revisions = RevisionClient(service)
        self._turn: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def with_graph(
        self, timetable: str, revision: int | None, work: Callable[["LiveTimetable"], T]
    ) -> tuple[int, T]:
        """Do the work on that revision or a newer one, and say on which. With none given, on the newest."""
        from nytka.rethreading.live_timetable import LiveTimetable

        async with self._turn[timetable]:
            copy = self._live.get(timetable)
            if copy and revision is not None and copy.revision >= revision:
                delta = RevisionDelta(revision=copy.revision, network=copy.network, changes={})
            else:
                delta = await self.revisions.delta(timetable, copy.revision if copy else -1, None)
            network = await self._service.networks.get(timetable, delta.network)

            def update_and_work() -> tuple[LiveTimetable, T]:
                if copy and copy.network == delta.network:
                    graph = copy.graph
                    graph.apply(delta.changes)
                else:
                    entries = (copy.graph.state.entries if copy else {}) | delta.changes
                    graph = LiveTimetable(TimetableState(network, filter(None, entries.values())))
                return graph, work(graph)

            # After a failure it may be half changed.
            self._live.pop(timetable, None)
            graph, result = await in_thread(update_and_work, "requests")
            self._live[timetable] = _Copy(delta.revision, delta.network, graph)
            return delta.revision, result
