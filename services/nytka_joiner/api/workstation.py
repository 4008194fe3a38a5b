"""Routes for the planner's workstation, which draws a revision and tries things on it. None changes the timetable."""

from typing import Annotated
from urllib.parse import quote
from weakref import WeakKeyDictionary

from fastapi import APIRouter, Query
from pydantic import Field
from starlette.responses import Response

from nytka.errors import InputError, collecting_notices
from nytka.formats.validation import with_closure
from nytka.messages import message
from nytka.model import Call, Closure, Path, Train
from nytka.model.serialisation import compact_json
from nytka.model.validation import limits
from nytka.model.values import Date, Id, Time, Value
from nytka.revisions import TimetableState
from nytka.revisions.graph_data import GraphData, graph_data
from nytka.revisions.impact import ClosureImpact
from nytka.revisions.path_check import PathCheck, PathChecker, require_route
from nytka_joiner import repository
from nytka_joiner.api.common import PREFIX, AtRevision, cannot_thread_error, drawn_path, find_entry, revision_response
from nytka_joiner.context import Context
from nytka_platform.http.auth import Planner
from nytka_platform.http.schemas import REPEATABLE, TimetableId, example

router = APIRouter(prefix=PREFIX, tags=["Workstation"])

# Dragging a path checks it many times a second, so a checker is kept for as long as its revision is cached.
_PATH_CHECKERS: WeakKeyDictionary[TimetableState, PathChecker] = WeakKeyDictionary()
# These calls stay out of the audit log, which a drag would flood.
_CHANGES_NOTHING = REPEATABLE | {"x-changes-nothing": True}
_PDF = "application/pdf"


class DraftPath(Value):
    """A path as a planner has drawn it."""

    train: Id
    calls: tuple[Call, ...] | None = Field(default=None, max_length=limits.ROUTE)
    """By default, the calls that the path has now."""


class PathCheckRequest(DraftPath):
    """A path, and how far to move it."""

    seconds: Time = 0
    station: Id | None = None
    """Lengthen or shorten the stay here, and move what follows. By default the whole path moves."""


def _train_and_path(state: TimetableState, draft: DraftPath) -> tuple[Train, Path]:
    entry = find_entry(state, draft.train)
    path = drawn_path(entry, draft.calls)
    require_route(entry.train, path)
    return entry.train, path


def _path_checker(state: TimetableState) -> PathChecker:
    if state not in _PATH_CHECKERS:
        # The checker gets a copy of the state, so that it does not keep its own key alive.
        _PATH_CHECKERS[state] = PathChecker(TimetableState(state.network, state.entries.values()))
    return _PATH_CHECKERS[state]


@router.get("/graph", response_model=GraphData)
async def get_graph(_: Planner, context: Context, timetable: TimetableId, revision: AtRevision = None) -> Response:
    """Get a revision's network, and each train with its path or the reason why it has none."""
    number, network_version = await repository.revision_and_network(context.database, timetable, revision)

    def render(state: TimetableState) -> bytes:
        return compact_json(graph_data(state, number, network_version)).encode()

    return revision_response(*await context.revisions.rendered(timetable, number, "graph", render))


@router.post("/path-checks", openapi_extra=example({"train": "2001", "seconds": "5m"}) | _CHANGES_NOTHING)
async def check_path(
    _: Planner, context: Context, timetable: TimetableId, move: PathCheckRequest, revision: AtRevision = None
) -> PathCheck:
    """Get a path's faults, its cost and the trains that it waits for.

    A path that is moved changes to free tracks where it must.
    """
    state = await context.revisions.state(timetable, revision)
    train, path = _train_and_path(state, move)
    return await context.revisions.compute(lambda: _path_checker(state).check(train, path, move.station, move.seconds))


@router.post("/path-proposals", response_model=Path, openapi_extra=example({"train": "2001"}) | _CHANGES_NOTHING)
async def propose_path(_: Planner, context: Context, timetable: TimetableId, sketch: DraftPath) -> Response:
    """Find a free path near the one that is drawn, within its request and with no other train moved."""
    revision, state = await context.revisions.numbered_state(timetable)
    train, path = _train_and_path(state, sketch)
    if train.fixed:
        raise cannot_thread_error(train.id)
    target = f"/internal/timetables/{quote(timetable, safe='')}/path-proposals?revision={revision}"
    return revision_response(revision, await context.call("scheduler", "POST", target, path))


@router.post(
    "/closure-previews",
    response_model=ClosureImpact,
    openapi_extra=example({"segment": ["A", "B"], "from": "08:00", "to": "09:00"}) | _CHANGES_NOTHING,
)
async def preview_closure(_: Planner, context: Context, timetable: TimetableId, closure: Closure) -> Response:
    """Find out which trains would be moved, and which would lose their paths, if the segment were closed."""
    revision, state = await context.revisions.numbered_state(timetable)
    with collecting_notices():
        # The closure is validated here, since an error that the scheduler reported would lose its list of fields.
        await context.revisions.compute(lambda: with_closure(state.network, closure))
    target = f"/internal/timetables/{quote(timetable, safe='')}/closure-previews?revision={revision}"
    return revision_response(revision, await context.call("scheduler", "POST", target, closure))


@router.get("/sheet.pdf", response_class=Response, responses={200: {"content": {_PDF: {}}}})
async def get_sheet(
    _: Planner,
    context: Context,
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
    """Get the time-distance graph for print, as `nytka diagram` draws it."""
    hours = None
    if since is not None and until is not None:
        hours = since, until
    elif since is not None or until is not None:
        raise InputError(
            message("sheet.needs_both_hours", "a sheet's hours need both from and to. Give both, or neither.")
        )
    number, state = await context.revisions.numbered_state(timetable, revision)

    def render() -> bytes:
        from nytka.diagram.render import View, draw, picture_of

        sheets = draw(state.scenario(), state.timetable(), View(route=route or (), hours=hours, day=day), paged=True)
        return picture_of(sheets, "pdf", state.network.name or "Timetable")

    headers = {"Nytka-Revision": str(number), "Content-Disposition": f'attachment; filename="graph-{number}.pdf"'}
    return Response(await context.revisions.compute(render), media_type=_PDF, headers=headers)
