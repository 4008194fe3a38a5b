"""What the joiner's answers, and the passing of time, do to a request."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import timedelta
from typing import get_args

import sqlalchemy as sa
from prometheus_client import Counter, Gauge, Histogram

from nytka_platform.http.auth import first_id_at
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import PathEvent, RequestAnswered, RequestState
from nytka_platform.messaging.outbox import Transaction
from nytka_platform.service import StoringService
from nytka_platform.settings import Settings
from nytka_platform.telemetry.metrics import LATENCIES
from nytka_requests import repository
from nytka_requests.tables import requests

ANSWERS = Counter(
    "nytka_request_answers", "News given to carriers: offered, refused, moved, lost or expired.", ("news",)
)
TIME_TO_ANSWER = Histogram(
    "nytka_time_to_answer_seconds", "From filing an individual request to its offer or refusal.", buckets=LATENCIES
)
OF_A_DAY = Gauge("nytka_requests_of_a_day", "Individual requests filed in the last 24 hours.", ("state",))
LONGEST_WAIT = Gauge("nytka_longest_wait_seconds", "How long the oldest of those without an answer has waited.")
for _news in ("offered", "refused", "moved", "lost", "expired"):
    ANSWERS.labels(_news)


@asynccontextmanager
async def answer_transaction(service: StoringService, _timetable: str) -> AsyncIterator[tuple[Settings, Transaction]]:
    async with service.transaction() as transaction:
        yield service.settings, transaction


async def record_answer(unit: tuple[Settings, Transaction], event: PathEvent) -> None:
    settings, transaction = unit
    record = await repository.lock(transaction, event.request)
    if record is None:
        raise LookupError(f"there is no request {event.request}")
    hold = timedelta(seconds=settings.annual_offer_hold if record.mode == "annual" else settings.offer_hold)
    if (step := record.answered(event, hold, now())) is None:
        return
    answered = await repository.save_transition(transaction, step)
    at_once = record.mode == "flow-plan" or (record.state == "received" and record.mode == "catalogue")
    if at_once and answered.state == "offered":
        await repository.save_transition(transaction, answered.model_copy(update={"expires_at": None}).accepted(now()))
    assert isinstance(step[1], RequestAnswered)
    ANSWERS.labels(step[1].news).inc()
    if record.state == "received" and record.mode == "individual":
        TIME_TO_ANSWER.observe((now() - record.filed_at).total_seconds())


async def update_gauges(service: StoringService) -> None:
    """Ids sort by time, so a day's requests are found without reading the others."""
    recent = (
        requests.c.id >= first_id_at(int((now() - timedelta(1)).timestamp() * 1e6)),
        requests.c.mode == "individual",
    )
    by_state = sa.select(requests.c.state, sa.func.count()).where(*recent).group_by(requests.c.state)
    counts = {row[0]: row[1] for row in await service.database.rows(by_state)}
    for state in get_args(RequestState):
        OF_A_DAY.labels(state).set(counts.get(state, 0))
    waiting = repository.ALL.where(*recent, requests.c.state == "received").order_by(requests.c.id).limit(1)
    oldest = await service.database.row(waiting) if "received" in counts else None
    LONGEST_WAIT.set((now() - repository.record_of(oldest).filed_at).total_seconds() if oldest else 0)


async def expire_offers(service: StoringService) -> None:
    due = requests.c.expires_at <= now()
    while found := await service.database.rows(repository.ALL.with_only_columns(requests.c.id).where(due).limit(200)):
        async with service.transaction() as transaction:
            for record in await repository.locked(transaction, due, requests.c.id.in_([row.id for row in found])):
                await repository.save_transition(
                    transaction, record.ended("expired", "The offer was not accepted in time.")
                )
                ANSWERS.labels("expired").inc()
