"""A revision's energy, speed profiles and rosters."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query
from starlette.responses import Response

from nytka.errors import unknown_name_message
from nytka.model.values import Id
from nytka.revisions import TimetableState
from nytka.rosters.results import Roster, RosterOptions
from nytka.traction.results import Energy, SpeedProfile
from nytka_infrastructure.context import InfrastructureContext
from nytka_platform.http.auth import Planner
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MOST_REVISIONS, TimetableId
from nytka_platform.service import get_context

router = APIRouter(prefix="/v1/timetables/{timetable}", tags=["Traction"])

Context = Annotated[InfrastructureContext, Depends(get_context)]
AtRevision = Annotated[int | None, Query(ge=0, le=MOST_REVISIONS, description="By default, the newest.")]


class _Asked(RosterOptions):
    revision: AtRevision = None


@router.get("/energy", response_model=Energy)
async def get_energy(_: Planner, here: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """The electricity or the fuel of each path, where its line has a profile."""

    def work(register: TimetableState) -> Energy:
        from nytka.traction.energy import energy

        return energy(register.scenario(), register.timetable())

    return await here.cached_result(timetable, revision, "energy", work)


@router.get("/speed-profile", response_model=SpeedProfile)
async def get_speed_profile(
    _: Planner, here: Context, timetable: TimetableId, train: Id, revision: AtRevision = None
) -> Response:
    """How one path is driven on the least energy."""

    def work(register: TimetableState) -> SpeedProfile:
        from nytka.traction.energy import speed_profile

        if (entry := register.entries.get(train)) is None:
            raise ProblemError(404, f"In this timetable {unknown_name_message('train', train, register.entries)}")
        if entry.path is None:
            raise ProblemError(409, f"Train {train} has no path. {entry.reason}")
        return speed_profile(register.network, entry.train, entry.path)

    return await here.cached_result(timetable, revision, ("speed", train), work)


@router.get("/rosters", response_model=Roster)
async def get_rosters(_: Planner, here: Context, timetable: TimetableId, asked: Annotated[_Asked, Query()]) -> Response:
    """The fewest locomotives for a revision. The light engines' paths fit it, and are not held."""

    def work(register: TimetableState) -> Roster:
        from nytka.rosters.rostering import roster

        return roster(register.scenario(), register.timetable(), asked)

    return await here.cached_result(timetable, asked.revision, asked, work)
