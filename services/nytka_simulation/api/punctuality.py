"""The route that tells a carrier the expected punctuality of its own path, and nothing of any other train."""

import json
from datetime import date
from urllib.parse import quote

from fastapi import APIRouter
from starlette.responses import Response

from nytka.delays.distributions import DelayModel
from nytka.delays.results import Punctuality
from nytka.messages import message
from nytka.revisions import TimetableState
from nytka.revisions.allocation import REQUEST_STATE_NAMES
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Anyone
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import ResponseModel
from nytka_simulation.context import Context, SimulationContext

router = APIRouter(prefix="/v1", tags=["Studies"])

_MAX_WAITING_FORECASTS = 16


class PunctualityForecast(ResponseModel):
    """The expected punctuality of a path at its last station, with the planned order of trains kept."""

    revision: int
    day: date | None
    """The date that was simulated, for a dated train."""
    punctuality: Punctuality
    unhindered: Punctuality
    """The punctuality if no other train ever held it up. With a dispatcher it would lie between the two."""
    laws: DelayModel
    """The primary delays that were assumed. Their shares are illustrative."""


@router.get("/requests/{request}/punctuality", response_model=PunctualityForecast, tags=["Requests"])
async def get_punctuality(caller: Anyone, context: Context, request: str) -> Response:
    """Get the expected punctuality of a request's path, among the trains as they were when it was last answered."""
    # The call is made in the caller's name, so that the requests service decides who may see the request.
    target = f"/v1/requests/{quote(request, safe='')}"
    record = json.loads(await context.platform.client.call_as(caller, "requests", "GET", target))
    if record["path"] is None:
        detail = message(
            "punctuality.no_path",
            "The request is {state}, and has no path.",
            state=REQUEST_STATE_NAMES[record["state"]],
        )
        raise ProblemError(409, detail)
    body = await _cached_forecast(context, record["timetable"], request, record["revision"])
    return Response(body, media_type="application/json")


async def _cached_forecast(context: SimulationContext, timetable: str, request: str, revision: int) -> str:
    """Return a forecast as JSON. Those that are not cached are computed one at a time."""
    key = request, revision
    if key in context.forecasts:
        return context.forecasts[key]
    if context.waiting_forecasts >= _MAX_WAITING_FORECASTS:
        detail = message(
            "punctuality.too_many_waiting", "Too many paths are waiting to be simulated. Ask again in a moment."
        )
        raise ProblemError(429, detail, {"Retry-After": "1"})
    context.waiting_forecasts += 1
    try:
        async with context.forecast_lock:
            if key not in context.forecasts:
                state = await context.revisions.state(timetable, revision)
                forecast = await in_thread(lambda: _forecast(state, request, revision), "studies")
                context.forecasts[key] = forecast.model_dump_json()
            return context.forecasts[key]
    finally:
        context.waiting_forecasts -= 1


def _forecast(state: TimetableState, request: str, revision: int) -> PunctualityForecast:
    from nytka.delays.punctuality import path_punctuality

    result = path_punctuality(state, request)
    if result is None:
        raise ProblemError(
            409, message("punctuality.never_runs", "The train runs on none of the days that were simulated.")
        )
    return PunctualityForecast(
        revision=revision,
        day=result.day,
        punctuality=result.among_trains,
        unhindered=result.unhindered,
        laws=DelayModel(),
    )
