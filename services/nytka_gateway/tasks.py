"""The gateway's periodic tasks."""

from datetime import datetime, timedelta

from nytka_gateway import tables
from nytka_gateway.context import GatewayContext
from nytka_platform.messaging.envelope import now

_KEEP_FAILED_ATTEMPTS = timedelta(days=1)


async def poll_feed(context: GatewayContext) -> None:
    """Wake this replica's streams for the events that other replicas have added to the feed."""
    await context.notifier.poll(context.database)


async def prune(context: GatewayContext, before: datetime) -> None:
    """Delete the feed's events from before the given time, expired sessions, and old failures to sign in."""
    feed, sessions, attempts = tables.feed, tables.sessions, tables.attempts
    async with context.transaction() as transaction:
        await transaction.execute(feed.delete().where(feed.c.at < before))
        await transaction.execute(sessions.delete().where(sessions.c.expires_at < now()))
        await transaction.execute(attempts.delete().where(attempts.c.next_at < now() - _KEEP_FAILED_ATTEMPTS))
