"""The state that the joiner's routes, handlers and tasks share."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cached_property
from typing import Annotated
from weakref import WeakValueDictionary

from cachetools import LRUCache
from fastapi import Depends

from nytka.errors import InputError
from nytka_joiner import queue, repository
from nytka_joiner.repository import RevisionRepository
from nytka_joiner.unit_of_work import CachedRevision, TimetableUnitOfWork
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.service import Platform, StoringService, get_context

_CACHED_TIMETABLES = 8


class JoinerContext(StoringService):
    """The joiner's caches of revisions, and its lock for each timetable."""

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._newest_revisions: LRUCache[str, CachedRevision] = LRUCache(_CACHED_TIMETABLES)
        self._locks: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    @cached_property
    def revisions(self) -> RevisionRepository:
        """The revisions, for routes that only read."""
        return RevisionRepository(self.database, self.networks)

    @asynccontextmanager
    async def unit_of_work(
        self, timetable: str, name: str | None = None, *, create: bool = False
    ) -> AsyncIterator[TimetableUnitOfWork]:
        """Lock a timetable in a transaction. At the end, issue whatever work can now go to the schedulers.

        Args:
            timetable: The timetable's id.
            name: The name for a new timetable.
            create: Whether to create the timetable first.
        """
        async with self._locks.setdefault(timetable, asyncio.Lock()):
            # The cached state changes ahead of the transaction, so it is put back only if it matches what is stored.
            cached = self._newest_revisions.pop(timetable, None)
            async with self.transaction() as transaction:
                if create:
                    await repository.create_timetable(transaction, timetable, name)
                row = await repository.lock_timetable(transaction, timetable)
                stored_revision = row.revision
                unit_of_work = TimetableUnitOfWork(transaction, row, cached, self.networks)
                try:
                    yield unit_of_work
                except UnavailableError:
                    raise
                except (ProblemError, InputError):
                    if unit_of_work.cached and unit_of_work.cached.revision == stored_revision:
                        self._newest_revisions[timetable] = unit_of_work.cached
                    raise
                if unit_of_work.queue_changed:
                    await queue.dispatch(unit_of_work)
                await unit_of_work.flush()
            if unit_of_work.cached:
                self._newest_revisions[timetable] = unit_of_work.cached


Context = Annotated[JoinerContext, Depends(get_context)]
