from datetime import datetime, timedelta

from fastapi import APIRouter
from starlette.types import ASGIApp

from nytka_gateway import api, feed, handlers, tables
from nytka_gateway.context import GatewayContext
from nytka_gateway.middleware import GatewayMiddleware
from nytka_gateway.pages import login, shell
from nytka_gateway.proxy import forwarding_router
from nytka_platform.messaging import events
from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.envelope import now
from nytka_platform.service import PeriodicTask

_FOR_USERS = (
    events.RequestFiled,
    events.RequestAltered,
    events.RequestAnswered,
    events.RequestBooked,
    events.RequestWithdrawn,
    events.InfrastructureChanged,
    events.TimetableRevised,
    events.BuildChanged,
    events.StudyFinished,
    events.FlowPlanIssued,
)


class GatewayService(GatewayContext):
    name = "gateway"
    routers = (*api.ROUTERS, shell.router, login.router)
    metadata = tables.metadata
    subscriptions = (
        Subscription(name, handlers.feed_transaction, dict.fromkeys(_FOR_USERS, feed.add), batch=200),
        Subscription(
            f"{name}-dead-letters", GatewayContext.transaction, {events.DeadLetter: handlers.keep_dead_letter}
        ),
    )

    def auth_middleware(self, app: ASGIApp) -> ASGIApp:
        return GatewayMiddleware(app, self)

    def forwarded(self) -> APIRouter:
        return forwarding_router(self.platform, self.name)

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [PeriodicTask(lambda: self.bell.listen(self.database), 0.1)]

    async def prune(self, before: datetime) -> None:
        await super().prune(before)
        async with self.transaction() as transaction:
            await transaction.execute(tables.feed.delete().where(tables.feed.c.at < before))
            await transaction.execute(tables.sessions.delete().where(tables.sessions.c.expires_at < now()))
            await transaction.execute(tables.attempts.delete().where(tables.attempts.c.next_at < now() - timedelta(1)))
