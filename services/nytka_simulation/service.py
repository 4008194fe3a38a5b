"""The wiring of the simulation service: its routes, tables, subscriptions and periodic tasks."""

from contextlib import nullcontext
from functools import partial

from prometheus_client import REGISTRY

from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.events import StudyJob, TimetableRevised
from nytka_platform.service import PeriodicTask, Platform
from nytka_simulation import api, handlers, tables, tasks
from nytka_simulation.context import SimulationContext
from nytka_simulation.gauges import SectionGauges
from nytka_simulation.runner import StudyRunner


class SimulationService(SimulationContext):
    """The service that runs studies, forecasts punctuality and reports figures for each section."""

    name = "simulation"
    routers = api.ROUTERS
    metadata = tables.metadata
    subscriptions = (
        Subscription(name, SimulationContext.transaction, {TimetableRevised: handlers.score_revision}, batch=200),
        Subscription(
            f"{name}-studies", lambda service, _: nullcontext(service.runner), {StudyJob: StudyRunner.take}, batch=1
        ),
    )

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.runner = StudyRunner(self)
        self._gauges = SectionGauges(self)

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [
            PeriodicTask(partial(tasks.requeue_stalled_studies, self), pause_s=1),
            PeriodicTask(self._gauges.refresh, pause_s=1),
        ]

    async def start(self) -> None:
        # The figures are for planners. Without a port of their own, anyone could read them among the other metrics.
        if self.settings.metrics_port:
            REGISTRY.register(self._gauges)

    async def stop(self) -> None:
        await self.runner.stop()
