"""The periodic tasks of the requests service: expiring offers, and updating gauges."""

from datetime import timedelta
from typing import get_args

from nytka.messages import message
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import RequestState
from nytka_requests import repository
from nytka_requests.context import RequestsContext
from nytka_requests.metrics import ANSWERS, LONGEST_WAIT, REQUESTS_OF_A_DAY

_OFFERS_PER_TRANSACTION = 200


async def expire_offers(context: RequestsContext) -> None:
    """End the offers that were not accepted in time, which frees their capacity."""
    started_at = now()
    reason = message("request.not_accepted_in_time", "The offer was not accepted in time.")
    while request_ids := await repository.expired_offer_ids(context.database, started_at, _OFFERS_PER_TRANSACTION):
        async with context.transaction() as transaction:
            for request in await repository.lock_expired(transaction, request_ids, started_at):
                await repository.save_transition(transaction, request.ended("expired", reason))
                ANSWERS.labels("expired").inc()


async def update_gauges(context: RequestsContext) -> None:
    """Count the last day's individual requests by state, and measure the longest wait among them."""
    since = now() - timedelta(days=1)
    counts = await repository.count_by_state(context.database, since)
    for state in get_args(RequestState):
        REQUESTS_OF_A_DAY.labels(state).set(counts.get(state, 0))
    oldest = await repository.oldest_unanswered(context.database, since) if "received" in counts else None
    LONGEST_WAIT.set((now() - oldest.filed_at).total_seconds() if oldest else 0)
