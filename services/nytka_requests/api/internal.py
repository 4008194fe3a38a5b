"""Routes that only the other services call."""

from fastapi import APIRouter

from nytka_platform.clients.contracts import RequestStatus
from nytka_platform.http.auth import Peer
from nytka_requests import repository
from nytka_requests.context import Context

router = APIRouter(prefix="/internal")


@router.get("/flow-plans/{timetable}")
async def flow_plan_statuses(_: Peer, context: Context, timetable: str) -> dict[str, RequestStatus]:
    """Get the status of each request that a flow plan has filed, by the request's id."""
    return {
        request.id: RequestStatus(state=request.state, reason=request.reason, lost=request.lost)
        for request in await repository.of_flow_plan(context.database, timetable)
    }
