"""A revision's energy, speed profiles and rosters."""

from typing import Annotated

from fastapi import APIRouter, Depends, Query
from starlette.responses import Response

from nytka.errors import unknown
from nytka.model.values import Id
from nytka.revisions import Register
from nytka.rosters.findings import Roster, RosterOptions
from nytka.traction.findings import Energy, SpeedProfile
from nytka_infrastructure.depot import Depot
from nytka_platform.identity import Planner
from nytka_platform.problems import ProblemError
from nytka_platform.routing import MOST_REVISIONS, TimetableId, own_service

router = APIRouter(prefix="/v1/timetables/{timetable}", tags=["Traction"])

Here = Annotated[Depot, Depends(own_service)]
AtRevision = Annotated[int | None, Query(ge=0, le=MOST_REVISIONS, description="By default, the newest.")]


class _Asked(RosterOptions):
    revision: AtRevision = None


@router.get("/energy", response_model=Energy)
async def get_energy(_: Planner, here: Here, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """The electricity or the fuel of each path, where its line has a profile."""

    def work(register: Register) -> Energy:
        from nytka.traction.energy import energy

        return energy(register.scenario(), register.timetable())

    return await here.worked_out(timetable, revision, "energy", work)


@router.get("/speed-profile", response_model=SpeedProfile)
async def get_speed_profile(
    _: Planner, here: Here, timetable: TimetableId, train: Id, revision: AtRevision = None
) -> Response:
    """How one path is driven on the least energy."""

    def work(register: Register) -> SpeedProfile:
        from nytka.traction.energy import speed_profile

        if (entry := register.entries.get(train)) is None:
            raise ProblemError(404, f"In this timetable {unknown('train', train, register.entries)}")
        if entry.path is None:
            raise ProblemError(409, f"Train {train} has no path. {entry.reason}")
        return speed_profile(register.network, entry.train, entry.path)

    return await here.worked_out(timetable, revision, ("speed", train), work)


@router.get("/rosters", response_model=Roster)
async def get_rosters(_: Planner, here: Here, timetable: TimetableId, asked: Annotated[_Asked, Query()]) -> Response:
    """The fewest locomotives for a revision. The light engines' paths fit it, and are not held."""

    def work(register: Register) -> Roster:
        from nytka.rosters.rostering import roster

        return roster(register.scenario(), register.timetable(), asked)

    return await here.worked_out(timetable, asked.revision, asked, work)
