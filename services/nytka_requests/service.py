"""The wiring of the requests service: its routes, tables, subscriptions and periodic tasks."""

from contextlib import nullcontext
from datetime import datetime
from functools import partial

from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.events import FlowPlanIssued, PathMoved, PathOffered, PathRefused
from nytka_platform.service import PeriodicTask
from nytka_requests import api, handlers, idempotency, tables, tasks
from nytka_requests.context import RequestsContext


class RequestsService(RequestsContext):
    """The service that takes carriers' requests, and records the joiner's answers to them."""

    name = "requests"
    routers = api.ROUTERS
    metadata = tables.metadata
    subscriptions = (
        Subscription(
            name,
            handlers.answer_transaction,
            dict.fromkeys((PathOffered, PathRefused, PathMoved), handlers.record_answer),
        ),
        Subscription(
            f"{name}-flow-plans", lambda context, _: nullcontext(context), {FlowPlanIssued: handlers.follow_flow_plan}
        ),
    )

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [
            PeriodicTask(partial(tasks.expire_offers, self), pause_s=0.5),
            PeriodicTask(partial(tasks.update_gauges, self), pause_s=10),
        ]

    async def prune(self, before: datetime) -> None:
        await super().prune(before)
        await idempotency.prune_keys(self, before)
