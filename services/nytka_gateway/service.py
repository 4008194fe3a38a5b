from datetime import datetime, timedelta

from fastapi import APIRouter
from starlette.types import ASGIApp

from nytka_gateway import api, feed, handlers, tables
from nytka_gateway.door import Door
from nytka_gateway.forwarding import forwarding_router
from nytka_gateway.lodge import Lodge
from nytka_gateway.pages import frame, signing_in
from nytka_platform import events
from nytka_platform.consuming import Subscription
from nytka_platform.envelope import now
from nytka_platform.service import Chore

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


class Gateway(Lodge):
    name = "gateway"
    routers = (*api.ROUTERS, frame.router, signing_in.router)
    metadata = tables.metadata
    subscriptions = (
        Subscription(name, handlers.feeding, dict.fromkeys(_FOR_USERS, feed.add), batch=200),
        Subscription(f"{name}-dead-letters", Lodge.transaction, {events.DeadLetter: handlers.keep_dead_letter}),
    )

    def door(self, app: ASGIApp) -> ASGIApp:
        return Door(app, self)

    def forwarded(self) -> APIRouter:
        return forwarding_router(self.platform, self.name)

    def chores(self) -> list[Chore]:
        return [Chore(lambda: self.bell.listen(self.database), 0.1)]

    async def prune(self, before: datetime) -> None:
        await super().prune(before)
        async with self.transaction() as transaction:
            await transaction.execute(tables.feed.delete().where(tables.feed.c.at < before))
            await transaction.execute(tables.sessions.delete().where(tables.sessions.c.expires_at < now()))
            await transaction.execute(tables.attempts.delete().where(tables.attempts.c.next_at < now() - timedelta(1)))
