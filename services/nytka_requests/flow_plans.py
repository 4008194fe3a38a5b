"""The requests that a flow plan files. They are the railway's own, and are booked as they are offered."""

from urllib.parse import quote

from fastapi import APIRouter

from nytka_platform.clients.contracts import FlowIssue, RequestStatus
from nytka_platform.http.auth import Peer
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import FlowPlanIssued
from nytka_requests import repository
from nytka_requests.api.requests import Context
from nytka_requests.context import RequestsContext
from nytka_requests.lifecycle import StoredRequest
from nytka_requests.tables import requests

HOLDER = "flow-plan"

internal = APIRouter(prefix="/internal")

_OURS = requests.c.carrier == HOLDER


async def follow_issue(here: RequestsContext, event: FlowPlanIssued) -> None:
    """Whichever issue the event tells of, the requests are brought into line with the newest."""
    target = f"/internal/flow-issues/{quote(event.timetable, safe='')}"
    issue = FlowIssue.model_validate_json(await here.call("flowplan", "GET", target))
    async with here.transaction() as transaction:
        filed = {
            own.id: own for own in await repository.locked(transaction, _OURS, requests.c.timetable == event.timetable)
        }
        for record in filed.values():
            if record.alive and record.id not in issue.orders:
                await repository.save_transition(
                    transaction, record.ended("withdrawn", "A newer flow plan does without it.")
                )
        terms = {"timetable": event.timetable, "carrier": HOLDER, "mode": "flow-plan", "network": issue.network}
        for request, order in issue.orders.items():
            if request not in filed:
                fields = {"id": request, "train": order.train, "filed_at": now()}
                await repository.add(transaction, StoredRequest.model_validate(terms | fields))


@internal.get("/flow-plans/{timetable}")
async def fates(_: Peer, here: Context, timetable: str) -> dict[str, RequestStatus]:
    rows = await here.database.rows(repository.ALL.where(_OURS, requests.c.timetable == timetable))
    return {
        own.id: RequestStatus(state=own.state, reason=own.reason, lost=own.lost)
        for own in map(repository.record_of, rows)
    }
