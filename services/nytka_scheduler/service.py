from contextlib import nullcontext

from nytka_platform.consuming import Subscription
from nytka_platform.events import BuildJob, SectionJob
from nytka_platform.service import Chore, Platform
from nytka_scheduler import api, handlers
from nytka_scheduler.builds import Builds
from nytka_scheduler.workshop import Workshop


class Scheduler(Workshop):
    """Requests and builds come by separate topics, so that neither waits behind the other."""

    name = "scheduler"
    routers = (api.internal,)
    subscriptions = (
        Subscription(name, lambda here, _: nullcontext(here), {SectionJob: handlers.thread_section}, batch=8),
        Subscription(f"{name}-builds", lambda here, _: nullcontext(here.builds), {BuildJob: Builds.take}, batch=1),
    )

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.builds = Builds(self)

    def chores(self) -> list[Chore]:
        return [Chore(self.engine.warm_up, 5)]

    async def stop(self) -> None:
        await self.builds.stop()
