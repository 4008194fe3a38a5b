"""The requests that a flow plan files. They are the railway's own, and are booked as they are offered."""

from urllib.parse import quote

from fastapi import APIRouter

from nytka_platform.envelope import now
from nytka_platform.events import FlowPlanIssued
from nytka_platform.identity import Peer
from nytka_platform.orders import Fate, FlowIssue
from nytka_requests import store
from nytka_requests.api import Here
from nytka_requests.filing import Office
from nytka_requests.lifecycle import Record
from nytka_requests.tables import requests

HOLDER = "flow-plan"

internal = APIRouter(prefix="/internal")

_OURS = requests.c.carrier == HOLDER


async def follow_issue(here: Office, event: FlowPlanIssued) -> None:
    """Whichever issue the event tells of, the requests are brought into line with the newest."""
    target = f"/internal/flow-issues/{quote(event.timetable, safe='')}"
    issue = FlowIssue.model_validate_json(await here.ask("flowplan", "GET", target))
    async with here.transaction() as transaction:
        filed = {own.id: own for own in await store.locked(transaction, _OURS, requests.c.timetable == event.timetable)}
        for record in filed.values():
            if record.alive and record.id not in issue.orders:
                await store.take(transaction, record.ended("withdrawn", "A newer flow plan does without it."))
        terms = {"timetable": event.timetable, "carrier": HOLDER, "mode": "flow-plan", "network": issue.network}
        for request, order in issue.orders.items():
            if request not in filed:
                fields = {"id": request, "train": order.train, "filed_at": now()}
                await store.add(transaction, Record.model_validate(terms | fields))


@internal.get("/flow-plans/{timetable}")
async def fates(_: Peer, here: Here, timetable: str) -> dict[str, Fate]:
    rows = await here.database.rows(store.ALL.where(_OURS, requests.c.timetable == timetable))
    return {own.id: Fate(state=own.state, reason=own.reason, lost=own.lost) for own in map(store.record_of, rows)}
