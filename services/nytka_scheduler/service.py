from contextlib import nullcontext

from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.events import BuildJob, SectionJob
from nytka_platform.service import PeriodicTask, Platform
from nytka_scheduler import handlers
from nytka_scheduler.api import internal
from nytka_scheduler.builds import Builds
from nytka_scheduler.context import SchedulerContext


class SchedulerService(SchedulerContext):
    """Requests and builds come by separate topics, so that neither waits behind the other."""

    name = "scheduler"
    routers = (internal.internal,)
    subscriptions = (
        Subscription(name, lambda here, _: nullcontext(here), {SectionJob: handlers.thread_section}, batch=8),
        Subscription(f"{name}-builds", lambda here, _: nullcontext(here.builds), {BuildJob: Builds.take}, batch=1),
    )

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.builds = Builds(self)

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [PeriodicTask(self.engine.warm_up, 5)]

    async def stop(self) -> None:
        await self.builds.stop()
