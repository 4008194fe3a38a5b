"""Drawing a revision, and trying things on it. None of these changes the timetable."""

from typing import Annotated
from urllib.parse import quote
from weakref import WeakKeyDictionary

from fastapi import APIRouter, Query
from pydantic import Field
from starlette.responses import Response

from nytka.errors import InputError, collecting_notices, unknown_name_message
from nytka.formats.validation import with_closure
from nytka.model import Call, Closure, Path, Train
from nytka.model.validation import limits
from nytka.model.values import Date, Id, Time, Value
from nytka.revisions import TimetableState
from nytka.revisions.graph_data import GraphData, graph_data
from nytka.revisions.impact import ClosureImpact
from nytka.revisions.path_check import PathCheck, PathChecker, require_route
from nytka_joiner.api.common import PREFIX, AtRevision, Context, of_revision
from nytka_joiner.repository import revision_and_network
from nytka_platform.http.auth import Planner
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import REPEATABLE, TimetableId, example

router = APIRouter(prefix=PREFIX, tags=["Workstation"])

# A bench is a revision's index of who is where, and a drag asks many times a second.
_BENCHES: WeakKeyDictionary[TimetableState, PathChecker] = WeakKeyDictionary()
# A drag is many calls, which would bury the audit log.
_TRIAL = REPEATABLE | {"x-changes-nothing": True}
_PDF = "application/pdf"


class DraftPath(Value):
    """A path as a planner has drawn it."""

    train: Id
    calls: tuple[Call, ...] | None = Field(default=None, max_length=limits.ROUTE)
    """By default, those that it has."""


class PathCheckRequest(DraftPath):
    """A path, and how far to move it."""

    seconds: Time = 0
    station: Id | None = None
    """Lengthen or shorten the stay here, and move what follows. By default the whole path moves."""


def _drawn(register: TimetableState, sketch: DraftPath) -> tuple[Train, Path]:
    if (entry := register.entries.get(sketch.train)) is None:
        raise ProblemError(404, f"In this timetable {unknown_name_message('train', sketch.train, register.entries)}")
    path = entry.path if sketch.calls is None else Path(train=sketch.train, calls=sketch.calls)
    if path is None or entry.stranded:
        raise ProblemError(409, f"Train {sketch.train} has no path. {entry.reason}")
    require_route(entry.train, path)
    return entry.train, path


def _bench(register: TimetableState) -> PathChecker:
    if register not in _BENCHES:
        # It has a register of its own, so that it does not keep its key alive.
        _BENCHES[register] = PathChecker(TimetableState(register.network, register.entries.values()))
    return _BENCHES[register]


@router.get("/graph", response_model=GraphData)
async def get_graph(_: Planner, here: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """A revision's network, and each train with its path and its standing."""
    number, version = await revision_and_network(here.database, timetable, revision)

    def render(_: int, register: TimetableState) -> bytes:
        return graph_data(register, number, version).model_dump_json(by_alias=True, exclude_defaults=True).encode()

    return of_revision(*await here.archive.rendered(timetable, number, "graph", render))


@router.post("/path-checks", openapi_extra=example({"train": "2001", "seconds": "5m"}) | _TRIAL)
async def check_path(
    _: Planner, here: Context, timetable: TimetableId, move: PathCheckRequest, revision: AtRevision = None
) -> PathCheck:
    """A path's faults, its cost and whom it waits for. One that is moved changes to free tracks where it must."""
    register = (await here.archive.register(timetable, revision))[1]
    train, path = _drawn(register, move)
    return await here.archive.compute(lambda: _bench(register).check(train, path, move.station, move.seconds))


@router.post("/path-proposals", response_model=Path, openapi_extra=example({"train": "2001"}) | _TRIAL)
async def propose_path(_: Planner, here: Context, timetable: TimetableId, sketch: DraftPath) -> Response:
    """A free path near the one that is drawn, within its request and with no other train moved."""
    revision, register = await here.archive.register(timetable, None)
    train, path = _drawn(register, sketch)
    if train.fixed:
        raise ProblemError(409, f"Train {train.id} cannot be threaded. It is fixed.")
    target = f"/internal/timetables/{quote(timetable, safe='')}/path-proposals?revision={revision}"
    return of_revision(revision, await here.call("scheduler", "POST", target, path))


@router.post(
    "/closure-previews",
    response_model=ClosureImpact,
    openapi_extra=example({"segment": ["A", "B"], "from": "08:00", "to": "09:00"}) | _TRIAL,
)
async def preview_closure(_: Planner, here: Context, timetable: TimetableId, closure: Closure) -> Response:
    """Who would be moved, and who would lose a path, if the segment were shut."""
    revision, register = await here.archive.register(timetable, None)
    with collecting_notices():
        # Its mistakes are found here, where they keep their places.
        await here.archive.compute(lambda: with_closure(register.network, closure))
    target = f"/internal/timetables/{quote(timetable, safe='')}/closure-previews?revision={revision}"
    return of_revision(revision, await here.call("scheduler", "POST", target, closure))


@router.get("/sheet.pdf", response_class=Response, responses={200: {"content": {_PDF: {}}}})
async def get_sheet(
    _: Planner,
    here: Context,
    timetable: TimetableId,
    revision: AtRevision = None,
    route: Annotated[
        list[Id] | None,
        Query(max_length=50, description="Its ends and any stations to pass. By default, sections."),
    ] = None,
    day: Annotated[Date | None, Query(alias="date", description="By default, all days together.")] = None,
    since: Annotated[Time | None, Query(alias="from")] = None,
    until: Annotated[Time | None, Query(alias="to")] = None,
) -> Response:
    """The time-distance graph for print, as `nytka diagram` draws it."""
    if (since is None) != (until is None):
        raise InputError("a sheet's hours need both from and to. Give both, or neither.")
    number, register = await here.archive.register(timetable, revision)

    def render() -> bytes:
        from nytka.diagram.render import View, draw, picture_of

        view = View(route=route or (), hours=None if since is None or until is None else (since, until), day=day)
        sheets = draw(register.scenario(), register.timetable(), view, paged=True)
        return picture_of(sheets, "pdf", register.network.name or "Timetable")

    headers = {"Nytka-Revision": str(number), "Content-Disposition": f'attachment; filename="graph-{number}.pdf"'}
    return Response(await here.archive.compute(render), media_type=_PDF, headers=headers)
