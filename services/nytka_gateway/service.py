"""The gateway service: its routes, middleware, subscriptions and periodic tasks."""

from datetime import datetime
from functools import partial

from fastapi import APIRouter
from starlette.types import ASGIApp

from nytka_gateway import api, handlers, keys, tables, tasks
from nytka_gateway.context import GatewayContext
from nytka_gateway.middleware import GatewayMiddleware
from nytka_gateway.pages import login, shell
from nytka_gateway.proxy import forwarding_router
from nytka_gateway.translation import TranslationMiddleware
from nytka_platform.messaging import events
from nytka_platform.messaging.consumer import Subscription
from nytka_platform.service import PeriodicTask

_FEED_EVENTS = (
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
    """The service that users call. It owns accounts and keys, serves the pages, and forwards the rest of the API."""

    name = "gateway"
    routers = (*api.ROUTERS, shell.router, login.router)
    metadata = tables.metadata
    subscriptions = (
        Subscription(name, handlers.feed_transaction, dict.fromkeys(_FEED_EVENTS, handlers.add_to_feed), batch=200),
        Subscription(
            f"{name}-dead-letters", GatewayContext.transaction, {events.DeadLetter: handlers.store_dead_letter}
        ),
    )

    def auth_middleware(self, app: ASGIApp) -> ASGIApp:
        """Admit users by their keys, tokens and sessions, in place of other services by theirs."""
        return GatewayMiddleware(app, self)

    def outer_middleware(self, app: ASGIApp) -> ASGIApp:
        """Translate every answer, including the errors that other middleware raises."""
        return TranslationMiddleware(app)

    def proxy_router(self) -> APIRouter:
        """Return the public routes of the other services."""
        return forwarding_router(self.platform, self.name)

    def periodic_tasks(self) -> list[PeriodicTask]:
        """Return the task that watches the feed."""
        return [PeriodicTask(partial(tasks.poll_feed, self), 0.1)]

    async def start(self) -> None:
        """Make sure that there is an admin's key."""
        admin_key = self.settings.admin_key
        configured_key = admin_key.get_secret_value().strip() if admin_key else ""
        async with self.transaction() as transaction:
            self.first_key = await keys.ensure_admin(transaction, configured_key or None)

    async def prune(self, before: datetime) -> None:
        """Delete old events, and the records of signing in that have expired."""
        await super().prune(before)
        await tasks.prune(self, before)
