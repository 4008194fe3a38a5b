"""Revisions of a timetable, fetched from the joiner. They never change, so they are cached."""

from urllib.parse import quote

from cachetools import LRUCache
from pydantic import BaseModel

from nytka.revisions import TimetableState
from nytka_platform.clients.contracts import RevisionDelta
from nytka_platform.executor import in_thread
from nytka_platform.service import Service


class LatestRevision(BaseModel, frozen=True):
    timetable: str
    name: str | None
    revision: int


class RevisionClient:
    def __init__(self, service: Service) -> None:
        self._service = service
        self._known: LRUCache[tuple[str, int], TimetableState] = LRUCache(4)

    async def delta(self, timetable: str, since: int, until: int | None) -> RevisionDelta:
        """From nothing at all, if `since` is -1; to the newest, if `until` is None."""
        target = f"/internal/timetables/{quote(timetable, safe='')}/changes?since={since}"
        body = await self._service.call("joiner", "GET", target + ("" if until is None else f"&until={until}"))
        return (
            await in_thread(lambda: RevisionDelta.model_validate_json(body))
            if len(body) > 2**16
            else RevisionDelta.model_validate_json(body)
        )

    async def state(self, timetable: str, revision: int) -> TimetableState:
        """It must not be changed."""
        if (register := self._known.get((timetable, revision))) is None:
            since = max((own for name, own in self._known if name == timetable and own < revision), default=-1)
            earlier = self._known[timetable, since].entries if since >= 0 else {}
            delta = await self.delta(timetable, since, revision)
            network = await self._service.networks.get(timetable, delta.network)
            register = self._known[timetable, revision] = TimetableState(
                network, filter(None, (earlier | delta.changes).values())
            )
        return register
