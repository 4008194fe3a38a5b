"""Builds, their drafts, and the annual round."""

from datetime import UTC, datetime
from typing import Annotated

import sqlalchemy as sa
from fastapi import APIRouter
from pydantic import AwareDatetime, Field
from starlette.responses import Response

from nytka.joining.stages import stages
from nytka.model import Scenario, Timetable
from nytka.model.values import Value
from nytka.revisions import TimetableState
from nytka.revisions.history import Comparison, compare
from nytka.revisions.proposal import Proposal
from nytka_joiner import builds, leases
from nytka_joiner.api.common import PREFIX, Context, as_json, of_revision
from nytka_joiner.builds import Build, BuildOptions
from nytka_joiner.context import JoinerContext
from nytka_joiner.repository import timetable_row
from nytka_joiner.tables import builds as table
from nytka_platform.http.auth import Planner
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import REPEATABLE, TimetableId, example

router = APIRouter(prefix=PREFIX, tags=["Builds"])


class AnnualRound(Value):
    """Annual requests gather until the deadline, and are then planned together."""

    deadline: Annotated[AwareDatetime, Field(gt=datetime(2000, 1, 1, tzinfo=UTC), lt=datetime(3000, 1, 1, tzinfo=UTC))]
    build: BuildOptions = BuildOptions(time_limit=60)


def _require(build: Build, *states: str) -> None:
    if build.state not in states:
        raise ProblemError(409, f"This is for a build that is {' or '.join(states)}, and this one is {build.state}.")


@router.post("/builds", status_code=202, openapi_extra=example({"time_limit": 1}))
async def start_build(planner: Planner, here: Context, timetable: TimetableId, options: BuildOptions) -> Build:
    """Plan the whole timetable again. No train loses its path, and carriers' paths move only where that pays."""
    async with here.desk(timetable) as desk:
        return await builds.start(desk, options, planner.name)


@router.get("/builds")
async def list_builds(_: Planner, here: Context, timetable: TimetableId, paging: Pagination) -> Page[Build]:
    """The newest first."""
    await timetable_row(here.database, timetable)
    query = sa.select(table.c.id, table.c.body).where(table.c.timetable == timetable)
    page = await paging.of_rows(
        here.database, query, table.c.id, lambda row: Build.model_validate_json(row.body), newest_first=True
    )
    return Page(items=[await leases.with_progress(here.database, build) for build in page.items], next=page.next)


@router.get("/builds/{build}")
async def get_build(_: Planner, here: Context, timetable: TimetableId, build: str) -> Build:
    """Its state, and how far it has come."""
    return await leases.with_progress(here.database, await builds.get(here.database, timetable, build))


@router.post("/builds/{build}/stop", openapi_extra=REPEATABLE)
async def stop_build(_: Planner, here: Context, timetable: TimetableId, build: str) -> Build:
    """Have it finish now, with the best plan so far."""
    async with here.desk(timetable) as desk:
        found = await builds.get(desk.transaction, timetable, build)
        if found.state == "running":
            found.stopped = True
            await builds.save(desk, found)
        return found


@router.delete("/builds/{build}")
async def cancel_build(planner: Planner, here: Context, timetable: TimetableId, build: str) -> Build:
    """Throw a build or a draft away. Annual requests then wait for the next build."""
    async with here.desk(timetable) as desk:
        found = await builds.get(desk.transaction, timetable, build)
        if found.state != "cancelled":
            _require(found, "running", "draft", "publishing")
            await builds.end(desk, found, "cancelled", f"{planner.name} cancelled it.")
        return found


@router.post("/builds/{build}/publish", status_code=202, openapi_extra=REPEATABLE)
async def publish_draft(planner: Planner, here: Context, timetable: TimetableId, build: str) -> Build:
    """Make a draft the next revision. If the timetable has changed since, the two are merged first."""
    async with here.desk(timetable) as desk:
        found = await builds.get(desk.transaction, timetable, build)
        if found.state not in ("publishing", "published"):
            _require(found, "draft")
            built = Proposal.model_validate_json(await builds.stored(desk.transaction, build, table.c.outcome))
            await builds.publish_or_merge(desk, found, built, planner.name)
        return found


async def _draft(here: JoinerContext, timetable: str, build: str) -> tuple[int, TimetableState, TimetableState]:
    """The revision that it started from, that revision, and the draft."""
    found = await builds.get(here.database, timetable, build)
    _require(found, "draft")
    base = (await here.archive.register(timetable, found.base))[1]
    text = await builds.stored(here.database, build, table.c.outcome) or '{"key": "gone"}'
    changes = (await here.archive.compute(lambda: Proposal.model_validate_json(text))).changes
    return found.base, base, TimetableState(base.network, filter(None, (base.entries | changes).values()))


@router.get("/builds/{build}/scenario", response_model=Scenario)
async def get_draft_scenario(_: Planner, here: Context, timetable: TimetableId, build: str) -> Response:
    """A draft's network and trains, the annual requests among them."""
    revision, _base, draft = await _draft(here, timetable, build)
    return of_revision(revision, await here.archive.compute(lambda: as_json(draft.scenario())))


@router.get("/builds/{build}/paths", response_model=Timetable)
async def get_draft_paths(_: Planner, here: Context, timetable: TimetableId, build: str) -> Response:
    """A draft's paths."""
    revision, _base, draft = await _draft(here, timetable, build)
    return of_revision(revision, await here.archive.compute(lambda: as_json(draft.timetable())))


@router.get("/builds/{build}/comparison")
async def compare_draft(_: Planner, here: Context, timetable: TimetableId, build: str) -> Comparison:
    """How a draft differs from the revision that it started from."""
    _revision, base, draft = await _draft(here, timetable, build)
    return await here.archive.compute(lambda: compare(base, draft))


@router.put(
    "/annual-round", openapi_extra=example({"deadline": "2031-04-14T23:59:00+03:00", "build": {"time_limit": 600}})
)
async def open_annual_round(_: Planner, here: Context, timetable: TimetableId, annual: AnnualRound) -> AnnualRound:
    """Open the annual round, or move its deadline. At the deadline a build makes a draft for the planner to publish."""
    async with here.desk(timetable) as desk:
        stages((await desk.register()).network, annual.build.first_section, annual.build.modes)
        desk.state.update(
            annual_deadline=annual.deadline, annual_planned=False, annual_options=annual.build.model_dump_json()
        )
    return annual
