"""Revisions of a timetable, fetched from the joiner. They never change, so they are cached."""

import asyncio
from collections.abc import Awaitable, Callable
from urllib.parse import quote

from cachetools import LRUCache
from pydantic import BaseModel

from nytka.model import Scenario
from nytka.revisions import Changes, TimetableState
from nytka_platform.clients.contracts import RevisionDelta
from nytka_platform.executor import in_thread
from nytka_platform.service import Service

NO_REVISION = -1
"""The revision before the first. The changes since it are the whole timetable."""

_CACHED_STATES = 4
_MAX_BYTES_PARSED_ON_EVENT_LOOP = 2**16


class LatestRevision(BaseModel, frozen=True):
    """The number of a timetable's newest revision."""

    timetable: str
    name: str | None
    revision: int


class StateCache:
    """A cache of timetable states by revision. A missing state is built from the nearest earlier one in the cache."""

    def __init__(self, size: int) -> None:
        self._states: LRUCache[tuple[str, int], TimetableState] = LRUCache(size)

    async def get(
        self, timetable: str, revision: int, fetch: Callable[[int], Awaitable[tuple[Scenario, Changes]]]
    ) -> TimetableState:
        """Return a timetable's state at a revision. It is shared, so the caller must not change it.

        Args:
            timetable: The timetable's id.
            revision: The revision's number.
            fetch: A function that takes an earlier revision's number, or `NO_REVISION`, and returns the wanted
                revision's network and the changes between the two.
        """
        state = self._states.get((timetable, revision))
        if state is None:
            cached_revisions = [number for timetable_id, number in self._states if timetable_id == timetable]
            since = max((number for number in cached_revisions if number < revision), default=NO_REVISION)
            earlier_state = self._states.get((timetable, since))
            network, changes = await fetch(since)
            state = await asyncio.to_thread(TimetableState.from_changes, network, changes, earlier_state)
            self._states[timetable, revision] = state
        return state


class RevisionClient:
    """An HTTP client that fetches a timetable's revisions from the joiner."""

    def __init__(self, service: Service) -> None:
        self._service = service
        self._states = StateCache(_CACHED_STATES)

    async def delta(self, timetable: str, since: int, until: int | None) -> RevisionDelta:
        """Fetch the changes between two revisions.

        Args:
            timetable: The timetable's id.
            since: The earlier revision, or `NO_REVISION`.
            until: The later revision, or None for the newest.
        """
        target = f"/internal/timetables/{quote(timetable, safe='')}/changes?since={since}"
        if until is not None:
            target += f"&until={until}"
        body = await self._service.call("joiner", "GET", target)
        if len(body) > _MAX_BYTES_PARSED_ON_EVENT_LOOP:
            return await in_thread(lambda: RevisionDelta.model_validate_json(body))
        return RevisionDelta.model_validate_json(body)

    async def state(self, timetable: str, revision: int) -> TimetableState:
        """Return a timetable's state at a revision. It is shared, so the caller must not change it."""

        async def fetch(since: int) -> tuple[Scenario, Changes]:
            delta = await self.delta(timetable, since, revision)
            return await self._service.networks.get(timetable, delta.network), delta.changes

        return await self._states.get(timetable, revision, fetch)
