"""What the scheduler's routes and handlers work with."""

import asyncio

from nytka_platform.service import Platform, Service
from nytka_scheduler.copies import Copies
from nytka_scheduler.engine import Engine


class Workshop(Service):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.engine, self.copies = Engine(), Copies(self)
        self.questions_waiting, self.questions_turn = 0, asyncio.Lock()

    async def unready(self) -> str | None:
        return None if self.engine.threads_trains.is_set() else "the engine is being compiled, which happens once"
