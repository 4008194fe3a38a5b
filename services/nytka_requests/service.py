from contextlib import nullcontext
from datetime import datetime
from functools import partial

from nytka_platform.consuming import Subscription
from nytka_platform.events import FlowPlanIssued, PathMoved, PathOffered, PathRefused
from nytka_platform.service import Chore
from nytka_requests import api, flow_plans, handlers, tables, taf_api
from nytka_requests.filing import Office


class Requests(Office):
    name = "requests"
    routers = (api.router, taf_api.router, flow_plans.internal)
    metadata = tables.metadata
    subscriptions = (
        Subscription(
            name, handlers.answering, dict.fromkeys((PathOffered, PathRefused, PathMoved), handlers.record_answer)
        ),
        Subscription(
            f"{name}-flow-plans", lambda here, _: nullcontext(here), {FlowPlanIssued: flow_plans.follow_issue}
        ),
    )

    def chores(self) -> list[Chore]:
        return [Chore(partial(handlers.expire_offers, self), 0.5), Chore(partial(handlers.take_stock, self), 10)]

    async def prune(self, before: datetime) -> None:
        await super().prune(before)
        async with self.transaction() as transaction:
            await transaction.execute(tables.idempotency_keys.delete().where(tables.idempotency_keys.c.at < before))
