"""Routes that create a timetable from a scenario, and that read and export it."""

import asyncio
from datetime import datetime
from typing import Annotated, Literal, NamedTuple
from urllib.parse import quote

from fastapi import APIRouter, Query, Request
from starlette.responses import Response

from nytka import examples
from nytka.errors import collecting_notices
from nytka.formats.exports import MEDIA_TYPES, Form, exported
from nytka.formats.files import as_plain, read_scenario
from nytka.joining.stages import stages
from nytka.messages import plural_message
from nytka.messages.fields import Text
from nytka.model import Scenario, Timetable
from nytka.model.values import Date, Id
from nytka.revisions import Changes, TimetableState
from nytka.revisions.initial import initial_entries
from nytka_joiner import builds, repository, tables
from nytka_joiner.api.common import AtRevision, commit_or_refuse, file_json, revision_response
from nytka_joiner.context import Context
from nytka_joiner.unit_of_work import Cause
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Anyone, Planner, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.schemas import ResponseModel, TimetableId

router = APIRouter(prefix="/v1/timetables", tags=["Timetables"])

_SCENARIO_CONTENT = {
    "application/json": {
        "schema": {"$ref": "#/components/schemas/Scenario"},
        "example": as_plain(examples.example("starter")),
    }
}


class TimetableView(ResponseModel):
    """A stored timetable."""

    id: str
    name: str | None
    state: Literal["planning", "ready"]
    """It is `planning` while a build runs or a change to the network is worked in. Requests are answered in both."""
    revision: int
    network: int
    """The version of the network that this revision stands on."""
    annual_deadline: datetime | None
    """The time until which annual requests are taken."""


class TimetableCreated(ResponseModel):
    """A new timetable, and its first build."""

    id: str
    build: str
    notices: list[Text]
    """What was adjusted or assumed when the scenario was read."""


class _Upload(NamedTuple):
    """An uploaded scenario, divided into what the infrastructure service stores and what the joiner does."""

    network: Scenario
    entries: Changes
    notices: list[str]


def _timetable_view(row: Row) -> TimetableView:
    return TimetableView.model_validate({**row._mapping, "state": "planning" if row.busy else "ready"})


def _read_upload(body: bytes, options: builds.BuildOptions) -> _Upload:
    with collecting_notices() as notices:
        scenario = read_scenario(body)
    # An unknown first section is reported before anything is stored.
    stages(scenario, options.first_section)
    return _Upload(scenario.with_trains(()), initial_entries(scenario), [*notices])


@router.post("", status_code=202, openapi_extra={"requestBody": {"required": True, "content": _SCENARIO_CONTENT}})
async def create_timetable(
    planner: Planner,
    context: Context,
    request: Request,
    time_limit: Annotated[builds.TimeLimit, Query(description="Seconds to plan for.")] = 10,
    seed: Annotated[builds.Seed, Query()] = 0,
    by_sections: bool = True,
    first_section: Annotated[Id | None, Query(description="By default, the limiting one.")] = None,
) -> TimetableCreated:
    """Store a scenario's network, enter its trains and start to plan them. The body may be YAML or a workbook too."""
    options = builds.BuildOptions(
        time_limit=time_limit, seed=seed, by_sections=by_sections, first_section=first_section, publish=True
    )
    upload = await asyncio.to_thread(_read_upload, await request.body(), options)
    timetable = new_id()
    target = f"/internal/networks/{timetable}?by={quote(planner.name)}"
    await context.call("infrastructure", "PUT", target, file_json(upload.network))
    summary = plural_message(
        "revision.uploaded",
        "A scenario with {count} trains was uploaded.",
        "A scenario with {count} trains was uploaded.",
        count=len(upload.entries),
    )
    cause = Cause("upload", summary, planner.name)
    async with context.unit_of_work(timetable, upload.network.name, create=True) as unit_of_work:
        if upload.entries:
            await commit_or_refuse(unit_of_work, upload.entries, cause)
        else:
            # Even a scenario without trains gets a first revision.
            await unit_of_work.commit({}, cause)
        build = await builds.start(unit_of_work, options, planner.name, first=True)
    return TimetableCreated(id=timetable, build=build.id, notices=upload.notices)


@router.get("")
async def list_timetables(_: Anyone, context: Context, paging: Pagination) -> Page[TimetableView]:
    """List the timetables, the newest first."""
    query = repository.TIMETABLES_WITH_ACTIVITY
    return await paging.of_rows(context.database, query, tables.timetables.c.id, _timetable_view, newest_first=True)


@router.get("/{timetable}")
async def get_timetable(_: Anyone, context: Context, timetable: TimetableId) -> TimetableView:
    """Get a timetable's state and the number of its newest revision."""
    return _timetable_view(await repository.get_timetable_with_activity(context.database, timetable))


@router.get("/{timetable}/scenario", response_model=Scenario)
async def get_scenario(_: Planner, context: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """Get the network and the trains of a revision. The header `Nytka-Revision` says which it is."""

    def render(state: TimetableState) -> bytes:
        return file_json(state.scenario())

    return revision_response(*await context.revisions.rendered(timetable, revision, "scenario", render))


@router.get("/{timetable}/paths", response_model=Timetable)
async def get_paths(_: Planner, context: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """Get the paths of a revision, offers included. The header `Nytka-Revision` says which it is."""

    def render(state: TimetableState) -> bytes:
        return file_json(state.timetable())

    return revision_response(*await context.revisions.rendered(timetable, revision, "paths", render))


@router.get(
    "/{timetable}/exports/{form}",
    tags=["Formats"],
    response_class=Response,
    responses={200: {"content": {media_type: {} for media_type in MEDIA_TYPES.values()}}},
)
async def export_timetable(
    _: Planner,
    context: Context,
    timetable: TimetableId,
    form: Form,
    revision: AtRevision = None,
    language: Literal["en", "uk"] = "en",
    first: Annotated[
        Date | None, Query(description="The first date of a GTFS feed. The parameters after it are for GTFS too.")
    ] = None,
    last: Date | None = None,
    agency: Id | None = None,
    url: Id | None = None,
) -> Response:
    """Export a revision: its scenario in sheets, its passenger trains as GTFS, its working timetable, or its paths."""
    number, state = await context.revisions.numbered_state(timetable, revision)
    feed_options = {"first": first, "last": last, "agency": agency, "url": url}
    with collecting_notices():
        body = await context.revisions.compute(
            lambda: exported(form, state.scenario(), state.timetable(), language, **feed_options)
        )
    extension = form.rpartition(".")[-1]
    headers = {"Nytka-Revision": str(number), "Content-Disposition": f'attachment; filename="{form}"'}
    return Response(body, media_type=MEDIA_TYPES[extension], headers=headers)
