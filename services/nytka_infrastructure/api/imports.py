"""Turning other formats into a scenario. Nothing is stored: the planner looks at it, and then uploads it."""

import asyncio
from typing import Annotated, Any, Literal

from fastapi import APIRouter, Query, Request
from starlette.responses import JSONResponse, Response

from nytka.errors import collecting_notices
from nytka.examples import example
from nytka.formats import parse_scenario
from nytka.formats.exports import MEDIA_TYPES, exported
from nytka.formats.files import as_plain, read_scenario
from nytka.formats.gtfs.importer import import_gtfs
from nytka.formats.timing_grid import with_grid
from nytka.model import Scenario, Timetable
from nytka.model.editing import assemble
from nytka.model.values import Date, Id
from nytka_infrastructure import repository
from nytka_infrastructure.api.networks import Context
from nytka_platform.http.auth import Planner
from nytka_platform.http.schemas import REPEATABLE, ResponseModel, TimetableId

router = APIRouter(prefix="/v1", tags=["Formats"])

_FILE = {"schema": {"type": "string", "format": "binary"}}
_GRID = {"schema": {"type": "string"}, "example": "Station,103\nAsh,12:00\nBirch,12:11/12:13\nDale,12:34\n"}


class Imported(ResponseModel):
    scenario: Scenario | None = None
    baseline: Timetable | None = None
    notices: list[str]


def _body(kind: str, content: dict[str, Any]) -> dict[str, Any]:
    return {"requestBody": {"required": True, "content": {kind: content}}} | REPEATABLE


async def _imported(read: Any) -> JSONResponse:
    with collecting_notices() as notices:
        value = await asyncio.to_thread(read)
    return JSONResponse(
        {"scenario" if isinstance(value, Scenario) else "baseline": as_plain(value), "notices": notices}
    )


@router.get("/template.xlsx", response_class=Response, responses={200: {"content": {MEDIA_TYPES["xlsx"]: _FILE}}})
async def get_template(_: Planner, language: Literal["en", "uk"] = "en") -> Response:
    """A workbook to fill in, and to upload as a timetable."""
    book = await asyncio.to_thread(exported, "scenario.xlsx", example("starter"), Timetable(paths=()), language)
    return Response(book, media_type=MEDIA_TYPES["xlsx"])


@router.post("/imports/workbook", response_model=Imported, openapi_extra=_body("application/octet-stream", _FILE))
async def import_workbook(_: Planner, request: Request) -> JSONResponse:
    """Check a workbook, or a zip archive of CSV files. Mistakes name their cells."""
    body = await request.body()
    return await _imported(lambda: read_scenario(body))


@router.post("/imports/gtfs", response_model=Imported, openapi_extra=_body("application/octet-stream", _FILE))
async def import_feed(
    _: Planner,
    request: Request,
    origin: Annotated[Id, Query(alias="from", description="A stop's id or name.")],
    to: Id,
    date: Date,
    via: Annotated[list[Id] | None, Query(max_length=50)] = None,
    until: Date | None = None,
) -> JSONResponse:
    """The line between two stops of a GTFS feed, with its trains. The scenario's `notes` list every guess."""
    body = await request.body()
    return await _imported(lambda: import_gtfs(body, [origin, *(via or ()), to], date, until))


@router.post("/timetables/{timetable}/imports/grid", response_model=Imported, openapi_extra=_body("text/csv", _GRID))
async def import_grid(
    _: Planner,
    here: Context,
    timetable: TimetableId,
    request: Request,
    class_: Annotated[Id | None, Query(alias="class")] = None,
    baseline: bool = False,
) -> JSONResponse:
    """This timetable's network with the fixed trains of a grid of stations by trains; or that grid as a baseline."""
    body, parts = (
        await request.body(),
        await repository.parts_at(here.database, timetable, await repository.newest_version(here.database, timetable)),
    )
    return await _imported(lambda: with_grid(parse_scenario(assemble(parts)), body, class_, baseline))
