"""Timetables that are kept loaded in the engine, and brought up to date by fetching what has changed."""

import asyncio
from collections import defaultdict
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple, TypeVar

from cachetools import LRUCache

from nytka.model import Scenario
from nytka.revisions import TimetableState
from nytka_platform.clients.contracts import RevisionDelta
from nytka_platform.clients.networks import NetworkClient
from nytka_platform.clients.revisions import NO_REVISION, RevisionClient
from nytka_platform.executor import in_thread

if TYPE_CHECKING:
    from nytka.rethreading.live_timetable import LiveTimetable

T = TypeVar("T")

_CACHED_TIMETABLES = 8


class _CachedTimetable(NamedTuple):
    revision: int
    network_version: int
    live_timetable: "LiveTimetable"


class TimetableCache:
    """The most recently used timetables. One piece of work at a time runs on each."""

    def __init__(self, revisions: RevisionClient, networks: NetworkClient) -> None:
        self._revisions = revisions
        self._networks = networks
        self._timetables: LRUCache[str, _CachedTimetable] = LRUCache(_CACHED_TIMETABLES)
        self._locks: dict[str, asyncio.Lock] = defaultdict(asyncio.Lock)

    async def run(self, timetable: str, revision: int | None, work: Callable[["LiveTimetable"], T]) -> tuple[int, T]:
        """Run a function on a timetable, in a thread.

        Args:
            timetable: The timetable's id.
            revision: The oldest revision that will do, or None for the newest.
            work: The function. It must leave the timetable as it found it.

        Returns:
            The revision that was used, and the function's result.
        """
        async with self._locks[timetable]:
            cached = self._timetables.get(timetable)
            if cached and revision is not None and cached.revision >= revision:
                delta = RevisionDelta(revision=cached.revision, network=cached.network_version, changes={})
            else:
                delta = await self._revisions.delta(timetable, cached.revision if cached else NO_REVISION, None)
            network = await self._networks.get(timetable, delta.network)

            def catch_up_and_work() -> tuple["LiveTimetable", T]:
                live_timetable = _catch_up(cached, delta, network)
                return live_timetable, work(live_timetable)

            # It goes back into the cache only on success, since a failure may leave it half changed.
            self._timetables.pop(timetable, None)
            live_timetable, result = await in_thread(catch_up_and_work, "requests")
            self._timetables[timetable] = _CachedTimetable(delta.revision, delta.network, live_timetable)
            return delta.revision, result


def _catch_up(cached: _CachedTimetable | None, delta: RevisionDelta, network: Scenario) -> "LiveTimetable":
    """Return the timetable after the changes. It is changed in place unless its network is a new one."""
    from nytka.rethreading.live_timetable import LiveTimetable

    if cached and cached.network_version == delta.network:
        cached.live_timetable.apply(delta.changes)
        return cached.live_timetable
    earlier = cached.live_timetable.state if cached else None
    return LiveTimetable(TimetableState.from_changes(network, delta.changes, earlier))
