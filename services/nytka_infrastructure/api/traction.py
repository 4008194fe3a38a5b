"""The routes that calculate a revision's energy, speed profiles and locomotive rosters.

They import the calculations when first called, since those would slow the service's start.
"""

from collections.abc import Callable, Hashable
from typing import Annotated, Any

from fastapi import APIRouter, Query
from pydantic import BaseModel, model_validator
from starlette.responses import Response

from nytka.errors import InputError, collecting_notices, unknown_name_message
from nytka.messages import message, nouns
from nytka.model.values import Id
from nytka.revisions import TimetableState
from nytka.rosters.results import Roster, RosterOptions
from nytka.traction.results import Energy, SpeedProfile
from nytka_infrastructure.context import Context, InfrastructureContext
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Planner
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MAX_REVISIONS, TimetableId

router = APIRouter(prefix="/v1/timetables/{timetable}", tags=["Traction"])

AtRevision = Annotated[int | None, Query(ge=0, le=MAX_REVISIONS, description="By default, the newest.")]


class _RosterQuery(RosterOptions):
    """The query parameters of a roster: its options, and the revision."""

    revision: AtRevision = None

    @model_validator(mode="before")
    @classmethod
    def _ignore_language(cls, parameters: dict[str, Any]) -> dict[str, Any]:
        """Leave out `language`, which the gateway reads on every route. Other unknown parameters are refused."""
        return {name: value for name, value in parameters.items() if name != "language"}


@router.get("/energy", response_model=Energy)
async def get_energy(_: Planner, context: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """Return the electricity or the fuel that each path uses, where its line has a profile."""

    def calculate(state: TimetableState) -> Energy:
        from nytka.traction.energy import energy

        return energy(state.scenario(), state.timetable())

    return await _cached_result(context, timetable, revision, "energy", calculate)


@router.get("/speed-profile", response_model=SpeedProfile)
async def get_speed_profile(
    _: Planner, context: Context, timetable: TimetableId, train: Id, revision: AtRevision = None
) -> Response:
    """Show how one train's path is driven on the least energy."""

    def calculate(state: TimetableState) -> SpeedProfile:
        from nytka.traction.energy import speed_profile

        entry = state.entries.get(train)
        if entry is None:
            reason = unknown_name_message(nouns.TRAIN, train, state.entries)
            raise ProblemError(404, message("speed_profile.unknown_train", "In this timetable {reason}", reason=reason))
        if entry.path is None:
            detail = message(
                "speed_profile.no_path", "Train {train} has no path. {reason}", train=train, reason=entry.reason
            )
            raise ProblemError(409, detail)
        return speed_profile(state.network, entry.train, entry.path)

    return await _cached_result(context, timetable, revision, ("speed", train), calculate)


@router.get("/rosters", response_model=Roster)
async def get_rosters(
    _: Planner, context: Context, timetable: TimetableId, query: Annotated[_RosterQuery, Query()]
) -> Response:
    """Roster the fewest locomotives for a revision. The light engines' paths fit the revision, but are not booked."""

    def calculate(state: TimetableState) -> Roster:
        from nytka.rosters.rostering import roster

        return roster(state.scenario(), state.timetable(), query)

    return await _cached_result(context, timetable, query.revision, query, calculate)


async def _cached_result(
    context: InfrastructureContext,
    timetable: str,
    revision: int | None,
    question: Hashable,
    calculate: Callable[[TimetableState], BaseModel],
) -> Response:
    """Answer with a calculation on a revision. Revisions never change, so the answer is cached.

    Args:
        context: The service's state.
        timetable: The timetable's id.
        revision: The revision's number, or None for the newest.
        question: What tells this calculation from others on the same revision.
        calculate: The calculation, which runs in a thread. Its notices are dropped.
    """
    if revision is None:
        revision = (await context.revisions.delta(timetable, MAX_REVISIONS, None)).revision
    key = timetable, revision, question
    async with context.calculation_lock:
        body = context.result_cache.get(key)
        if body is None:
            state = await context.revisions.state(timetable, revision)
            try:
                with collecting_notices():
                    body = await in_thread(lambda: calculate(state).model_dump_json(), "studies")
            except InputError as error:
                raise ProblemError.of_input(error, 409) from None
            if len(body) <= context.result_cache.maxsize:
                context.result_cache[key] = body
    return Response(body, media_type="application/json", headers={"Nytka-Revision": str(revision)})
