"""What the scheduler's routes and handlers work with."""

import asyncio

from nytka_platform.service import Platform, Service
from nytka_scheduler.timetable_cache import TimetableCache
from nytka_scheduler.warmup import EngineWarmup


class SchedulerContext(Service):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.engine, self.copies = EngineWarmup(), TimetableCache(self)
        self.questions_waiting, self.questions_turn = 0, asyncio.Lock()

    async def readiness_problem(self) -> str | None:
        return None if self.engine.threads_trains.is_set() else "the engine is being compiled, which happens once"
