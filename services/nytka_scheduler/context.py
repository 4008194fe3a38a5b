"""The state that the scheduler's routes and handlers share."""

import asyncio
from typing import Annotated

from fastapi import Depends

from nytka_platform.clients.revisions import RevisionClient
from nytka_platform.service import Platform, Service, get_context
from nytka_scheduler.timetable_cache import TimetableCache
from nytka_scheduler.warmup import EngineWarmup


class SchedulerContext(Service):
    """The scheduler's engine and caches.

    Attributes:
        engine: Which parts of the engine are compiled.
        revisions: Past revisions, which long jobs start from.
        timetables: Each timetable's newest state, loaded into the engine.
        query_lock: Held while a what-if query is answered.
        waiting_queries: How many queries hold that lock or wait for it.
    """

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.engine = EngineWarmup()
        self.revisions = RevisionClient(self)
        self.timetables = TimetableCache(self.revisions, self.networks)
        self.query_lock = asyncio.Lock()
        self.waiting_queries = 0

    async def readiness_problem(self) -> str | None:
        return None if self.engine.threading_ready.is_set() else "the engine is being compiled, which happens once"


Context = Annotated[SchedulerContext, Depends(get_context)]
