"""The routes that issue a variant as path requests, and report what became of them."""

from collections import defaultdict
from datetime import datetime
from typing import TYPE_CHECKING
from urllib.parse import quote

from fastapi import APIRouter
from pydantic import TypeAdapter

from nytka.flows.issues import IssueUpdate, update_issue
from nytka.flows.results import Route
from nytka.messages import message
from nytka.messages.fields import Text
from nytka_flowplan import repository
from nytka_flowplan.calculations import calculate
from nytka_flowplan.context import Context, FlowplanContext
from nytka_flowplan.stored_results import read_result
from nytka_platform.clients.contracts import FlowIssue, RequestStatus
from nytka_platform.http.auth import Peer, Planner, new_id
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel, TimetableId

if TYPE_CHECKING:
    from nytka.flows.calculation import Calculator

router = APIRouter(prefix="/v1", tags=["Flow plans"])
internal = APIRouter(prefix="/internal")

_STATUSES = TypeAdapter(dict[str, RequestStatus])


class Issued(ResponseModel):
    """How a new issue differs from the one before."""

    issue: int
    """The issue's number in its timetable, from 1."""
    filed: list[str]
    """The numbers of the trains that are requested now."""
    withdrawn: list[str]
    """The numbers of the trains that are no longer wanted."""
    unchanged: int
    """How many requests stay as they are."""


class RefusedTrain(ResponseModel):
    """A train of an issue that was refused a path, or has lost it."""

    train: str
    request: str
    reason: Text | None


class AssignmentStatus(ResponseModel):
    """What has become of the trains of one assignment, shared path or group route."""

    route: Route
    kind: str
    trains: list[str]
    booked: int
    waiting: int
    """How many of its requests have no answer yet."""
    unthreaded: list[RefusedTrain]


class IssueReport(ResponseModel):
    """What has become of an issue's trains."""

    issue: int
    variant: str
    by: str
    at: datetime
    waiting: int
    """How many requests have no answer yet."""
    assignments: list[AssignmentStatus]


@router.post("/flow-variants/{variant}/issue", status_code=202)
async def issue_flow_variant(planner: Planner, context: Context, variant: str) -> Issued:
    """Request paths for a variant's trains, in place of those that the timetable's last issue had in its region.

    A train that is the same stays, and one that was refused is requested again. Each path that is found is booked
    at once.
    """
    row = await repository.get_variant(context.database, variant)
    calculation = await read_result(row)
    last_issue = await repository.newest_issue(context.database, row.timetable)
    earlier = repository.contents_of(last_issue)
    statuses = await _request_statuses(context, row.timetable, earlier)
    if row.network != await context.networks.newest_version(row.timetable):
        detail = message(
            "flowplan.network_changed", "The network has changed since it was calculated. Calculate it again."
        )
        raise ProblemError(409, detail)

    live_requests = {request for request, status in statuses.items() if status.is_live}

    def update_with(calculator: "Calculator") -> IssueUpdate:
        wanted = calculator.orders(calculation, list(earlier.orders.values()))
        return update_issue(calculator.plan, wanted, earlier.orders, live_requests, new_id)

    calculated = await calculate(context, row, earlier.orders, update_with)
    if calculated.network != row.network:
        detail = message(
            "flowplan.network_change_pending",
            "The last change to the network is still being worked in. Try again in a moment.",
        )
        raise ProblemError(409, detail)

    update = calculated.value
    number = last_issue.number + 1 if last_issue else 1
    contents = FlowIssue(network=calculated.network, orders=update.orders)
    async with context.transaction() as transaction:
        await repository.add_issue(transaction, row.timetable, number, variant, planner.name, contents)
    return Issued(issue=number, filed=update.filed, withdrawn=update.withdrawn, unchanged=update.unchanged)


@router.get("/timetables/{timetable}/flow-issue")
async def get_flow_issue(_: Planner, context: Context, timetable: TimetableId) -> IssueReport:
    """Report what has become of the last issue's trains, by assignment."""
    row = await repository.newest_issue(context.database, timetable)
    if row is None:
        raise ProblemError(404, message("flowplan.not_issued", "No flow plan has been issued for this timetable."))
    issue = repository.contents_of(row)
    statuses = await _request_statuses(context, timetable, issue)
    trains_by_assignment: dict[tuple[Route, str], dict[str, str]] = defaultdict(dict)
    for request, order in issue.orders.items():
        trains_by_assignment[order.route, order.kind][request] = order.train.id
    assignments = [
        _assignment_status(route, kind, trains, statuses) for (route, kind), trains in trains_by_assignment.items()
    ]
    waiting = sum(assignment.waiting for assignment in assignments)
    return IssueReport(
        issue=row.number, variant=row.variant, by=row.by, at=row.at, waiting=waiting, assignments=assignments
    )


@internal.get("/flow-issues/{timetable}", response_model_exclude_defaults=True)
async def newest_issue(_: Peer, context: Context, timetable: str) -> FlowIssue:
    """Return the orders that now stand in a timetable, for the requests service to file."""
    return repository.contents_of(await repository.newest_issue(context.database, timetable))


async def _request_statuses(context: FlowplanContext, timetable: str, issue: FlowIssue) -> dict[str, RequestStatus]:
    """Return the status of each of an issue's requests. One that is not filed yet counts as received."""
    answer = await context.call("requests", "GET", f"/internal/flow-plans/{quote(timetable, safe='')}")
    filed = _STATUSES.validate_json(answer)
    return {request: filed.get(request, RequestStatus()) for request in issue.orders}


def _assignment_status(
    route: Route, kind: str, train_by_request: dict[str, str], statuses: dict[str, RequestStatus]
) -> AssignmentStatus:
    states = [statuses[request].state for request in train_by_request]
    return AssignmentStatus(
        route=route,
        kind=kind,
        trains=list(train_by_request.values()),
        booked=states.count("booked"),
        waiting=states.count("received"),
        unthreaded=[
            RefusedTrain(train=train, request=request, reason=statuses[request].reason)
            for request, train in train_by_request.items()
            if statuses[request].wanting
        ],
    )
