"""The scheduler's wiring: its routes, subscriptions and periodic tasks."""

from contextlib import nullcontext

from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.events import BuildJob, SectionJob
from nytka_platform.service import PeriodicTask, Platform
from nytka_scheduler import api, handlers
from nytka_scheduler.context import SchedulerContext
from nytka_scheduler.long_jobs import LongJobRunner


class SchedulerService(SchedulerContext):
    """The service that runs the engine. Requests and builds come by separate topics, so neither waits for the other."""

    name = "scheduler"
    routers = api.ROUTERS
    subscriptions = (
        Subscription(name, lambda service, _: nullcontext(service), {SectionJob: handlers.thread_section}, batch=8),
        Subscription(
            f"{name}-builds", lambda service, _: nullcontext(service.long_jobs), {BuildJob: LongJobRunner.take}, batch=1
        ),
    )

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.long_jobs = LongJobRunner(self)

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [PeriodicTask(self.engine.warm_up, pause_s=5)]

    async def stop(self) -> None:
        await self.long_jobs.stop()
