from contextlib import nullcontext
from functools import partial

from prometheus_client import REGISTRY

from nytka_platform.consuming import Subscription
from nytka_platform.events import StudyJob, TimetableRevised
from nytka_platform.service import Chore, Platform
from nytka_simulation import api, handlers, tables
from nytka_simulation.gauges import SectionGauges
from nytka_simulation.laboratory import Laboratory


class Simulator(Laboratory):
    name = "simulation"
    routers = (api.router,)
    metadata = tables.metadata
    subscriptions = (
        Subscription(name, Laboratory.transaction, {TimetableRevised: handlers.score_revision}, batch=200),
        Subscription(
            f"{name}-studies", lambda here, _: nullcontext(here.workers), {StudyJob: handlers.Workers.take}, batch=1
        ),
    )

    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self.workers = handlers.Workers(self)
        self._gauges = SectionGauges(self)

    def chores(self) -> list[Chore]:
        return [Chore(partial(handlers.chase_studies, self), 1), Chore(self._gauges.refresh, 1)]

    async def start(self) -> None:
        # They are the planners' own, and on the users' port anyone could read them.
        if self.settings.metrics_port:
            REGISTRY.register(self._gauges)

    async def stop(self) -> None:
        await self.workers.stop()
