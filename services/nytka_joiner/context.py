"""What the joiner's routes and handlers work with."""

import asyncio
from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from functools import cached_property
from weakref import WeakValueDictionary

import sqlalchemy as sa
from cachetools import LRUCache

from nytka.errors import InputError
from nytka_joiner import queue
from nytka_joiner.repository import RevisionRepository
from nytka_joiner.tables import timetables
from nytka_joiner.unit_of_work import CachedRevision, TimetableUnitOfWork
from nytka_platform.http.problems import ProblemError, UnavailableError, not_found
from nytka_platform.messaging.outbox import Transaction
from nytka_platform.service import Platform, StoringService

_LOCK = timetables.select().where(timetables.c.id == sa.bindparam("id")).with_for_update()


class JoinerContext(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._held: LRUCache[str, CachedRevision] = LRUCache(8)
        self._turns: WeakValueDictionary[str, asyncio.Lock] = WeakValueDictionary()

    @cached_property
    def archive(self) -> RevisionRepository:
        return RevisionRepository(self.database, self.networks)

    @asynccontextmanager
    async def desk(
        self, timetable: str, name: str | None = None, *, new: bool = False
    ) -> AsyncIterator[TimetableUnitOfWork]:
        """At its end, whatever work can now go to the schedulers is issued."""
        async with self._turns.setdefault(timetable, asyncio.Lock()):
            # The copy is changed ahead of the commit, so it is kept only if that succeeds.
            held, desk = self._held.pop(timetable, None), None
            revision = held and held.revision
            try:
                async with self.transaction() as transaction:
                    if new:
                        await _found(transaction, timetable, name)
                    row = await transaction.row(_LOCK, {"id": timetable})
                    if row is None:
                        raise not_found("timetable")
                    desk = TimetableUnitOfWork(transaction, row, held, self.networks)
                    revision = desk.revision
                    yield desk
                    if desk.queue_changed:
                        await queue.dispatch(desk)
                    await desk.flush()
            except (ProblemError, InputError) as error:
                if desk and desk.held and desk.held.revision == revision and not isinstance(error, UnavailableError):
                    self._held[timetable] = desk.held
                raise
            if desk.held:
                self._held[timetable] = desk.held


async def _found(transaction: Transaction, timetable: str, name: str | None) -> None:
    counts = {"revision": -1, "network": 1, "newest_network": 1, "sequence": 0}
    await transaction.insert(timetables, [{"id": timetable, "name": name, "annual_planned": False} | counts])
