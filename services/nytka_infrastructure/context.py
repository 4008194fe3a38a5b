"""Working things out for a revision, each once."""

import asyncio
from collections.abc import Callable, Hashable

from cachetools import LRUCache
from pydantic import BaseModel
from starlette.responses import Response

from nytka.errors import InputError, collecting_notices
from nytka.revisions import TimetableState
from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.executor import in_thread
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MOST_REVISIONS
from nytka_platform.service import Platform, StoringService


class InfrastructureContext(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._revisions, self._turn = RevisionClient(self), asyncio.Lock()
        self._results: LRUCache[Hashable, str] = LRUCache(2**26, getsizeof=len)

    async def cached_result(
        self, timetable: str, revision: int | None, what: Hashable, work: Callable[[TimetableState], BaseModel]
    ) -> Response:
        if revision is None:
            revision = (await self._revisions.delta(timetable, MOST_REVISIONS, None)).revision
        async with self._turn:
            if (body := self._results.get(key := (timetable, revision, what))) is None:
                register = await self._revisions.state(timetable, revision)
                try:
                    with collecting_notices():
                        body = await in_thread(lambda: work(register).model_dump_json(), "studies")
                except InputError as error:
                    raise ProblemError.of_input(error, 409) from None
                if len(body) <= self._results.maxsize:
                    self._results[key] = body
        return Response(body, media_type="application/json", headers={"Nytka-Revision": str(revision)})
