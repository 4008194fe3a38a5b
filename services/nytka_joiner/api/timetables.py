"""Making a timetable from a scenario, and reading it."""

import asyncio
from datetime import datetime
from typing import Annotated, Literal
from urllib.parse import quote

import sqlalchemy as sa
from fastapi import APIRouter, Query, Request
from starlette.responses import Response

from nytka.errors import collecting_notices
from nytka.examples import example as bundled
from nytka.formats.exports import MEDIA_TYPES, Form, exported
from nytka.formats.files import as_plain, read_scenario
from nytka.joining.stages import stages
from nytka.model import Scenario, Timetable
from nytka.model.values import Date, Id
from nytka.revisions import Changes
from nytka.revisions.initial import initial_entries
from nytka_joiner import builds
from nytka_joiner.api.common import AtRevision, Context, as_json, commit_or_refuse, of_revision
from nytka_joiner.tables import tasks, timetables
from nytka_joiner.unit_of_work import Cause
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Anyone, Planner, new_id
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import not_found
from nytka_platform.http.schemas import ResponseModel, TimetableId

router = APIRouter(prefix="/v1/timetables", tags=["Timetables"])

_BUSY = sa.exists().where(tasks.c.timetable == timetables.c.id, tasks.c.work != "wish").label("busy")
_SCENARIO = {"schema": {"$ref": "#/components/schemas/Scenario"}, "example": as_plain(bundled("starter"))}


class TimetableView(ResponseModel):
    id: str
    name: str | None
    state: Literal["planning", "ready"]
    """It is `planning` while a build runs or a change to the network is worked in. Requests are answered in both."""
    revision: int
    network: int
    """The version of the network that this revision stands on."""
    annual_deadline: datetime | None
    """Until when annual requests are taken."""


class TimetableCreated(ResponseModel):
    id: str
    build: str
    notices: list[str]


def _view(row: Row) -> TimetableView:
    return TimetableView.model_validate({**row._mapping, "state": "planning" if row.busy else "ready"})


def _read(body: bytes, options: builds.BuildOptions) -> tuple[Scenario, Changes, list[str]]:
    with collecting_notices() as notices:
        scenario = read_scenario(body)
    stages(scenario, options.first_section)
    return scenario.with_trains(()), initial_entries(scenario), notices


@router.post(
    "", status_code=202, openapi_extra={"requestBody": {"required": True, "content": {"application/json": _SCENARIO}}}
)
async def create_timetable(
    planner: Planner,
    here: Context,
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
    network, entries, notices = await asyncio.to_thread(_read, await request.body(), options)
    timetable = new_id()
    await here.call(
        "infrastructure", "PUT", f"/internal/networks/{timetable}?by={quote(planner.name)}", as_json(network)
    )
    async with here.desk(timetable, network.name, new=True) as desk:
        cause = Cause("upload", f"A scenario with {len(entries)} trains was uploaded.", planner.name)
        await (commit_or_refuse(desk, entries, cause) if entries else desk.commit({}, cause))
        build = await builds.start(desk, options, planner.name, first=True)
    return TimetableCreated(id=timetable, build=build.id, notices=notices)


@router.get("")
async def list_timetables(_: Anyone, here: Context, paging: Pagination) -> Page[TimetableView]:
    """The newest first."""
    return await paging.of_rows(here.database, sa.select(timetables, _BUSY), timetables.c.id, _view, newest_first=True)


@router.get("/{timetable}")
async def get_timetable(_: Anyone, here: Context, timetable: TimetableId) -> TimetableView:
    """Its state and its newest revision."""
    if (row := await here.database.row(sa.select(timetables, _BUSY).where(timetables.c.id == timetable))) is None:
        raise not_found("timetable")
    return _view(row)


@router.get("/{timetable}/scenario", response_model=Scenario)
async def get_scenario(_: Planner, here: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """The network and the trains of a revision. The header `Nytka-Revision` says which it is."""
    return of_revision(
        *await here.archive.rendered(timetable, revision, "scenario", lambda _, own: as_json(own.scenario()))
    )


@router.get("/{timetable}/paths", response_model=Timetable)
async def get_paths(_: Planner, here: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """The paths of a revision, offers included. The header `Nytka-Revision` says which it is."""
    return of_revision(
        *await here.archive.rendered(timetable, revision, "paths", lambda _, own: as_json(own.timetable()))
    )


@router.get(
    "/{timetable}/exports/{form}",
    tags=["Formats"],
    response_class=Response,
    responses={200: {"content": {own: {} for own in MEDIA_TYPES.values()}}},
)
async def export_timetable(
    _: Planner,
    here: Context,
    timetable: TimetableId,
    form: Form,
    revision: AtRevision = None,
    language: Literal["en", "uk"] = "en",
    first: Annotated[Date | None, Query(description="Of a GTFS feed, as are the rest.")] = None,
    last: Date | None = None,
    agency: Id | None = None,
    url: Id | None = None,
) -> Response:
    """A revision's scenario in sheets, its passenger trains as GTFS, its working timetable, or its paths."""
    number, register = await here.archive.register(timetable, revision)
    feed = {"first": first, "last": last, "agency": agency, "url": url}
    with collecting_notices():
        body = await here.archive.compute(
            lambda: exported(form, register.scenario(), register.timetable(), language, **feed)
        )
    headers = {"Nytka-Revision": str(number), "Content-Disposition": f'attachment; filename="{form}"'}
    return Response(body, media_type=MEDIA_TYPES[form.rpartition(".")[2]], headers=headers)
