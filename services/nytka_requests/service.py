from contextlib import nullcontext
from datetime import datetime
from functools import partial

from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.events import FlowPlanIssued, PathMoved, PathOffered, PathRefused
from nytka_platform.service import PeriodicTask
from nytka_requests import flow_plans, handlers, tables
from nytka_requests.api import requests, taf
from nytka_requests.context import RequestsContext


class RequestsService(RequestsContext):
    name = "requests"
    routers = (requests.router, taf.router, flow_plans.internal)
    metadata = tables.metadata
    subscriptions = (
        Subscription(
            name,
            handlers.answer_transaction,
            dict.fromkeys((PathOffered, PathRefused, PathMoved), handlers.record_answer),
        ),
        Subscription(
            f"{name}-flow-plans", lambda here, _: nullcontext(here), {FlowPlanIssued: flow_plans.follow_issue}
        ),
    )

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [
            PeriodicTask(partial(handlers.expire_offers, self), 0.5),
            PeriodicTask(partial(handlers.update_gauges, self), 10),
        ]

    async def prune(self, before: datetime) -> None:
        await super().prune(before)
        async with self.transaction() as transaction:
            await transaction.execute(tables.idempotency_keys.delete().where(tables.idempotency_keys.c.at < before))
