"""Issuing a variant as path requests, and what became of them."""

from collections import defaultdict
from datetime import datetime
from typing import TYPE_CHECKING
from urllib.parse import quote

from fastapi import APIRouter
from pydantic import TypeAdapter

from nytka.flows.results import PathOrder, Route
from nytka_flowplan.api.variants import Context
from nytka_flowplan.context import FlowplanContext
from nytka_flowplan.tables import issues
from nytka_platform.clients.contracts import FlowIssue, RequestStatus
from nytka_platform.http.auth import Peer, Planner, new_id
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel, TimetableId
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import FlowPlanIssued

if TYPE_CHECKING:
    from nytka.flows.calculation import Calculator

router = APIRouter(prefix="/v1", tags=["Flow plans"])
internal = APIRouter(prefix="/internal")

_FATES = TypeAdapter(dict[str, RequestStatus])


class Issued(ResponseModel):
    issue: int
    filed: list[str]
    """The numbers of the trains that are asked for now."""
    withdrawn: list[str]
    unchanged: int


class RefusedTrain(ResponseModel):
    train: str
    request: str
    reason: str | None


class AssignmentStatus(ResponseModel):
    """Of one assignment, shared path or group route."""

    route: Route
    kind: str
    trains: list[str]
    booked: int
    waiting: int
    unthreaded: list[RefusedTrain]


class IssueReport(ResponseModel):
    issue: int
    variant: str
    by: str
    at: datetime
    waiting: int
    """Requests that have no answer yet."""
    assignments: list[AssignmentStatus]


async def _fates(here: FlowplanContext, timetable: str) -> dict[str, RequestStatus]:
    return _FATES.validate_json(await here.call("requests", "GET", f"/internal/flow-plans/{quote(timetable, safe='')}"))


@router.post("/flow-variants/{variant}/issue", status_code=202)
async def issue_flow_variant(planner: Planner, here: Context, variant: str) -> Issued:
    """File its trains, in place of those that the timetable's last issue had in its region. What is the same stays,
    and what was refused is asked for again. Each path that is found is booked at once."""
    row = await here.variant(variant)
    found, (last, earlier) = await here.result(row), await here.newest_issue(row.timetable)
    fates = await _fates(here, row.timetable)

    def work(calculator: "Calculator") -> tuple[list[PathOrder], list[PathOrder]]:
        region = calculator.plan.terms.region
        inside = {own.station for own in calculator.plan.nodes if own.region == region}
        ours = [own for own in earlier.orders.values() if region is None or inside.intersection(own.route)]
        # Those of other regions come too, so that their numbers are not taken.
        return ours, calculator.orders(found, list(earlier.orders.values()))

    if row.network != await here.networks.newest_version(row.timetable):
        raise ProblemError(409, "The network has changed since it was calculated. Calculate it again.")
    network, (replaced, wanted), _ = await here.with_calculator(row, earlier.orders, work)
    if network != row.network:
        raise ProblemError(409, "The last change to the network is still being worked in. Try again in a moment.")
    gone = {own.train.id for own in replaced} | {own.train.id for own in wanted}
    orders = {request: own for request, own in earlier.orders.items() if own.train.id not in gone}
    alive = {
        own.train.id: request for request, own in earlier.orders.items() if fates.get(request, RequestStatus()).alive
    }
    orders |= {alive.get(own.train.id) or new_id(): own for own in wanted}
    number, text = last.number + 1 if last else 1, FlowIssue(network=network, orders=orders).as_text()
    async with here.transaction() as transaction:
        fields = {"variant": variant, "by": planner.name, "at": now(), "orders": text}
        if not await transaction.insert_new(issues, timetable=row.timetable, number=number, **fields):
            raise ProblemError(409, "Another planner has just issued a variant here. Look at it first.")
        transaction.add_event(FlowPlanIssued(timetable=row.timetable, variant=variant, issue=number, by=planner.name))
    numbers = {own.train.id for own in orders.values()}
    return Issued(
        issue=number,
        filed=[own.train.id for request, own in orders.items() if request not in earlier.orders],
        withdrawn=[own.train.id for own in earlier.orders.values() if own.train.id not in numbers],
        unchanged=len(orders.keys() & earlier.orders.keys()),
    )


@router.get("/timetables/{timetable}/flow-issue")
async def get_flow_issue(_: Planner, here: Context, timetable: TimetableId) -> IssueReport:
    """What has become of the last issue's trains, by assignment."""
    row, issue = await here.newest_issue(timetable)
    if row is None:
        raise ProblemError(404, "No flow plan has been issued for this timetable.")
    fates, by_route = await _fates(here, timetable), defaultdict(list)
    for request, order in issue.orders.items():
        by_route[order.route, order.kind].append((request, order.train.id, fates.get(request, RequestStatus())))
    assignments = [
        AssignmentStatus(
            route=route,
            kind=kind,
            trains=[train for _, train, _ in own],
            booked=sum(fate.state == "booked" for _, _, fate in own),
            waiting=sum(fate.state == "received" for _, _, fate in own),
            unthreaded=[RefusedTrain(train=b, request=a, reason=fate.reason) for a, b, fate in own if fate.wanting],
        )
        for (route, kind), own in by_route.items()
    ]
    waiting = sum(own.waiting for own in assignments)
    return IssueReport(
        issue=row.number, variant=row.variant, by=row.by, at=row.at, waiting=waiting, assignments=assignments
    )


@internal.get("/flow-issues/{timetable}", response_model_exclude_defaults=True)
async def newest_issue(_: Peer, here: Context, timetable: str) -> FlowIssue:
    return (await here.newest_issue(timetable))[1]
