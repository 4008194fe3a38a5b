"""Routes for builds, their drafts, and the annual round."""

from datetime import UTC, datetime
from typing import Annotated, NamedTuple

from fastapi import APIRouter
from pydantic import AwareDatetime, Field
from starlette.responses import Response

from nytka.joining.stages import stages
from nytka.messages import join_messages, message, nouns
from nytka.model import Scenario, Timetable
from nytka.model.values import Value
from nytka.revisions import TimetableState
from nytka.revisions.history import Comparison, compare
from nytka_joiner import builds, repository, tables
from nytka_joiner.api.common import PREFIX, file_json, revision_response
from nytka_joiner.builds import Build, BuildOptions
from nytka_joiner.context import Context, JoinerContext
from nytka_platform.http.auth import Planner
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import REPEATABLE, TimetableId, example
from nytka_platform.messaging.events import BuildState

router = APIRouter(prefix=PREFIX, tags=["Builds"])

_STATE_NAMES = {
    "running": message("build_state.running", "running"),
    "draft": message("build_state.draft", "draft"),
    "publishing": message("build_state.publishing", "publishing"),
    "published": message("build_state.published", "published"),
    "cancelled": message("build_state.cancelled", "cancelled"),
    "failed": message("build_state.failed", "failed"),
}


class AnnualRound(Value):
    """A round in which annual requests are collected until the deadline, and then planned together."""

    deadline: Annotated[AwareDatetime, Field(gt=datetime(2000, 1, 1, tzinfo=UTC), lt=datetime(3000, 1, 1, tzinfo=UTC))]
    build: BuildOptions = BuildOptions(time_limit=60)


class _Draft(NamedTuple):
    """The timetable that a build proposes, beside the revision that it started from."""

    base_revision: int
    base: TimetableState
    state: TimetableState


def _require_state(build: Build, *allowed: BuildState) -> None:
    """Raise a 409 unless the build is in one of the states."""
    if build.state not in allowed:
        detail = message(
            "build.wrong_state",
            "This is for a build that is {allowed}, and this one is {state}.",
            allowed=join_messages(nouns.OR, (_STATE_NAMES[state] for state in allowed)),
            state=_STATE_NAMES[build.state],
        )
        raise ProblemError(409, detail)


async def _load_draft(context: JoinerContext, timetable: str, build_id: str) -> _Draft:
    build = await builds.get(context.database, timetable, build_id)
    _require_state(build, "draft")
    base = await context.revisions.state(timetable, build.base)
    # The proposal is gone if the draft has been published or cancelled in this very moment.
    proposal = await builds.draft_of(context.database, build_id)
    changes = proposal.changes if proposal else {}
    state = await context.revisions.compute(lambda: TimetableState.from_changes(base.network, changes, base))
    return _Draft(build.base, base, state)


@router.post("/builds", status_code=202, openapi_extra=example({"time_limit": 1}))
async def start_build(planner: Planner, context: Context, timetable: TimetableId, options: BuildOptions) -> Build:
    """Plan the whole timetable again. No train loses its path, and carriers' paths move only where that pays."""
    async with context.unit_of_work(timetable) as unit_of_work:
        return await builds.start(unit_of_work, options, planner.name)


@router.get("/builds")
async def list_builds(_: Planner, context: Context, timetable: TimetableId, paging: Pagination) -> Page[Build]:
    """List a timetable's builds, the newest first."""
    database = context.database
    await repository.get_timetable(database, timetable)
    page = await paging.of_rows(
        database, builds.builds_of(timetable), tables.builds.c.id, builds.parse_build, newest_first=True
    )
    return Page(items=[await builds.with_progress(database, build) for build in page.items], next=page.next)


@router.get("/builds/{build}")
async def get_build(_: Planner, context: Context, timetable: TimetableId, build: str) -> Build:
    """Get a build's state and progress."""
    return await builds.with_progress(context.database, await builds.get(context.database, timetable, build))


@router.post("/builds/{build}/stop", openapi_extra=REPEATABLE)
async def stop_build(_: Planner, context: Context, timetable: TimetableId, build: str) -> Build:
    """Have a build finish now, with the best plan so far."""
    async with context.unit_of_work(timetable) as unit_of_work:
        record = await builds.get(unit_of_work.transaction, timetable, build)
        if record.state == "running":
            record.stopped = True
            await builds.save(unit_of_work, record)
        return record


@router.delete("/builds/{build}")
async def cancel_build(planner: Planner, context: Context, timetable: TimetableId, build: str) -> Build:
    """Discard a build or a draft. Annual requests then wait for the next build."""
    async with context.unit_of_work(timetable) as unit_of_work:
        record = await builds.get(unit_of_work.transaction, timetable, build)
        if record.state != "cancelled":
            _require_state(record, "running", "draft", "publishing")
            detail = message("build.cancelled_by", "{planner} cancelled it.", planner=planner.name)
            await builds.end(unit_of_work, record, "cancelled", detail)
        return record


@router.post("/builds/{build}/publish", status_code=202, openapi_extra=REPEATABLE)
async def publish_draft(planner: Planner, context: Context, timetable: TimetableId, build: str) -> Build:
    """Make a draft the next revision. If the timetable has changed since, the two are merged first."""
    async with context.unit_of_work(timetable) as unit_of_work:
        record = await builds.get(unit_of_work.transaction, timetable, build)
        if record.state not in ("publishing", "published"):
            _require_state(record, "draft")
            draft = await builds.draft_of(unit_of_work.transaction, build)
            assert draft is not None
            await builds.publish_or_merge(unit_of_work, record, draft, planner.name)
        return record


@router.get("/builds/{build}/scenario", response_model=Scenario)
async def get_draft_scenario(_: Planner, context: Context, timetable: TimetableId, build: str) -> Response:
    """Get a draft's network and trains, the annual requests among them."""
    draft = await _load_draft(context, timetable, build)
    body = await context.revisions.compute(lambda: file_json(draft.state.scenario()))
    return revision_response(draft.base_revision, body)


@router.get("/builds/{build}/paths", response_model=Timetable)
async def get_draft_paths(_: Planner, context: Context, timetable: TimetableId, build: str) -> Response:
    """Get a draft's paths."""
    draft = await _load_draft(context, timetable, build)
    body = await context.revisions.compute(lambda: file_json(draft.state.timetable()))
    return revision_response(draft.base_revision, body)


@router.get("/builds/{build}/comparison")
async def compare_draft(_: Planner, context: Context, timetable: TimetableId, build: str) -> Comparison:
    """Compare a draft with the revision that it started from."""
    draft = await _load_draft(context, timetable, build)
    return await context.revisions.compute(lambda: compare(draft.base, draft.state))


@router.put(
    "/annual-round", openapi_extra=example({"deadline": "2031-04-14T23:59:00+03:00", "build": {"time_limit": 600}})
)
async def open_annual_round(_: Planner, context: Context, timetable: TimetableId, annual: AnnualRound) -> AnnualRound:
    """Open the annual round, or move its deadline. At the deadline a build makes a draft for the planner to publish."""
    async with context.unit_of_work(timetable) as unit_of_work:
        # An unknown section is reported now, and not at the deadline.
        stages((await unit_of_work.state()).network, annual.build.first_section, annual.build.modes)
        unit_of_work.timetable.annual_deadline = annual.deadline
        unit_of_work.timetable.annual_planned = False
        unit_of_work.timetable.annual_options = annual.build.model_dump_json()
    return annual
