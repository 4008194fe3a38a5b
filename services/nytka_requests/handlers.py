"""The handlers of the requests service, for the joiner's answers and for newly issued flow plans."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import timedelta
from typing import NamedTuple
from urllib.parse import quote

from nytka.messages import message
from nytka_platform.clients.contracts import FlowIssue
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import FlowPlanIssued, PathEvent
from nytka_platform.messaging.outbox import Transaction
from nytka_platform.settings import Settings
from nytka_requests import repository
from nytka_requests.context import RequestsContext
from nytka_requests.lifecycle import StoredRequest
from nytka_requests.metrics import ANSWERS, TIME_TO_ANSWER


class AnswerBatch(NamedTuple):
    """What the handling of a batch of the joiner's answers shares."""

    settings: Settings
    transaction: Transaction


@asynccontextmanager
async def answer_transaction(context: RequestsContext, _timetable: str) -> AsyncIterator[AnswerBatch]:
    """Open the transaction in which a batch of the joiner's answers is recorded."""
    async with context.transaction() as transaction:
        yield AnswerBatch(context.settings, transaction)


async def record_answer(batch: AnswerBatch, event: PathEvent) -> None:
    """Record an offer, a refusal or a moved path in its request."""
    settings, transaction = batch
    request = await repository.lock(transaction, event.request)
    if request is None:
        raise LookupError(f"there is no request {event.request}")
    hold_s = settings.annual_offer_hold if request.mode == "annual" else settings.offer_hold
    transition = request.answered(event, timedelta(seconds=hold_s), now())
    if transition is None:
        return
    answered = await repository.save_transition(transaction, transition)
    if answered.state == "offered" and _is_booked_at_once(request):
        await repository.save_transition(transaction, answered.model_copy(update={"expires_at": None}).accepted(now()))
    ANSWERS.labels(request.news_in(event.standing)).inc()
    if request.state == "received" and request.mode == "individual":
        TIME_TO_ANSWER.observe((now() - request.filed_at).total_seconds())


def _is_booked_at_once(request: StoredRequest) -> bool:
    """Return whether an offer needs no acceptance: any to a flow plan, and the first to a catalogue booking."""
    return request.mode == "flow-plan" or (request.mode == "catalogue" and request.state == "received")


async def follow_flow_plan(context: RequestsContext, event: FlowPlanIssued) -> None:
    """File and withdraw requests so that they match the newest issue of the flow plan, whichever the event is for."""
    target = f"/internal/flow-issues/{quote(event.timetable, safe='')}"
    issue = FlowIssue.model_validate_json(await context.call("flowplan", "GET", target))
    async with context.transaction() as transaction:
        filed = await repository.lock_flow_plan(transaction, event.timetable)
        for request in filed:
            if request.is_live and request.id not in issue.orders:
                reason = message("request.left_out_of_flow_plan", "A newer flow plan does without it.")
                await repository.save_transition(transaction, request.ended("withdrawn", reason))
        filed_ids = {request.id for request in filed}
        for request_id, order in issue.orders.items():
            if request_id not in filed_ids:
                request = StoredRequest(
                    id=request_id,
                    timetable=event.timetable,
                    carrier=repository.FLOW_PLAN_CARRIER,
                    mode="flow-plan",
                    network=issue.network,
                    train=order.train,
                    filed_at=now(),
                )
                await repository.add(transaction, request)
