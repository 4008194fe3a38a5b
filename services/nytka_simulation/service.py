from contextlib import nullcontext
from functools import partial

from prometheus_client import REGISTRY

from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.events import StudyJob, TimetableRevised
from nytka_platform.service import PeriodicTask, Platform
from nytka_simulation import handlers, tables
from nytka_simulation.api import studies
from nytka_simulation.context import SimulationContext
from nytka_simulation.gauges import SectionGauges


class SimulationService(SimulationContext):
    name = "simulation"
    routers = (studies.router,)
    metadata = tables.metadata
    subscriptions = (
        Subscription(name, SimulationContext.transaction, {TimetableRevised: handlers.score_revision}, batch=200),
        Subscription(
            f"{name}-studies", lambda here, _: nullcontext(here.workers), {StudyJob: handlers.Workers.take}, batch=1
        ),
    )

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.workers = handlers.Workers(self)
        self._gauges = SectionGauges(self)

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [PeriodicTask(partial(handlers.requeue_stalled_studies, self), 1), PeriodicTask(self._gauges.refresh, 1)]

    async def start(self) -> None:
        # They are the planners' own, and on the users' port anyone could read them.
        if self.settings.metrics_port:
            REGISTRY.register(self._gauges)

    async def stop(self) -> None:
        await self.workers.stop()
