"""The routes that turn other formats into a scenario. They store nothing: the planner looks first, and then uploads."""

import asyncio
from collections.abc import Callable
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
from nytka.messages.fields import Text, find_messages
from nytka.model import Scenario, Timetable
from nytka.model.editing import assemble
from nytka.model.values import Date, Id
from nytka_infrastructure import repository
from nytka_infrastructure.context import Context
from nytka_platform.http.auth import Planner
from nytka_platform.http.schemas import REPEATABLE, ResponseModel, TimetableId

router = APIRouter(prefix="/v1", tags=["Formats"])

_BINARY_FILE = {"schema": {"type": "string", "format": "binary"}}
_GRID_FILE = {"schema": {"type": "string"}, "example": "Station,103\nAsh,12:00\nBirch,12:11/12:13\nDale,12:34\n"}


class Imported(ResponseModel):
    """What a file was read as: a scenario, or a baseline timetable."""

    scenario: Scenario | None = None
    baseline: Timetable | None = None
    notices: list[Text]
    """What was adjusted or assumed."""


def _file_body(media_type: str, content: dict[str, Any]) -> dict[str, Any]:
    """Return the `openapi_extra` of a route whose body is a file, and which stores nothing."""
    return {"requestBody": {"required": True, "content": {media_type: content}}} | REPEATABLE


_BINARY_BODY = _file_body("application/octet-stream", _BINARY_FILE)


@router.get(
    "/template.xlsx", response_class=Response, responses={200: {"content": {MEDIA_TYPES["xlsx"]: _BINARY_FILE}}}
)
async def get_template(_: Planner, language: Literal["en", "uk"] = "en") -> Response:
    """Return a workbook to fill in and upload as a timetable."""
    workbook = await asyncio.to_thread(exported, "scenario.xlsx", example("starter"), Timetable(paths=()), language)
    return Response(workbook, media_type=MEDIA_TYPES["xlsx"])


@router.post("/imports/workbook", response_model=Imported, openapi_extra=_BINARY_BODY)
async def import_workbook(_: Planner, request: Request) -> JSONResponse:
    """Read a workbook, or a zip archive of CSV files, as a scenario. Each mistake names its cell."""
    body = await request.body()
    return await _run_import(lambda: read_scenario(body))


@router.post("/imports/gtfs", response_model=Imported, openapi_extra=_BINARY_BODY)
async def import_feed(
    _: Planner,
    request: Request,
    origin: Annotated[Id, Query(alias="from", description="A stop's id or name.")],
    to: Id,
    date: Date,
    via: Annotated[list[Id] | None, Query(max_length=50)] = None,
    until: Date | None = None,
) -> JSONResponse:
    """Read the line between two stops of a GTFS feed, with its trains. The scenario's `notes` list every guess."""
    body = await request.body()
    return await _run_import(lambda: import_gtfs(body, [origin, *(via or ()), to], date, until))


@router.post(
    "/timetables/{timetable}/imports/grid", response_model=Imported, openapi_extra=_file_body("text/csv", _GRID_FILE)
)
async def import_grid(
    _: Planner,
    context: Context,
    timetable: TimetableId,
    request: Request,
    class_: Annotated[Id | None, Query(alias="class")] = None,
    baseline: bool = False,
) -> JSONResponse:
    """Read a grid of times, with stations in rows and trains in columns.

    The answer is this timetable's network with those trains as fixed trains, or with `baseline` a baseline timetable.
    """
    body = await request.body()
    _version, parts = await repository.load_network(context.database, timetable)
    return await _run_import(lambda: with_grid(parse_scenario(assemble(parts)), body, class_, baseline))


async def _run_import(read: Callable[[], Scenario | Timetable]) -> JSONResponse:
    """Run a reader in a thread, and answer in the form of `Imported`, with the value written as in a file."""
    with collecting_notices() as notices:
        value = await asyncio.to_thread(read)
    field = "scenario" if isinstance(value, Scenario) else "baseline"
    answer = {field: as_plain(value), "notices": notices}
    if codes := find_messages({"notices": notices}):
        answer["messages"] = codes
    return JSONResponse(answer)
