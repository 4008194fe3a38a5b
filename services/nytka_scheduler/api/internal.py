"""Routes for what-if queries from the other services. They are answered at once, and nothing is stored."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager

from fastapi import APIRouter

from nytka.errors import collecting_notices
from nytka.formats.validation import with_closure
from nytka.messages import message
from nytka.model import Closure, Path
from nytka.revisions.allocation import WhatIfResult, what_if_result
from nytka.revisions.impact import ClosureImpact, affected_trains
from nytka.revisions.proposal import ThreadingTask
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Peer
from nytka_platform.http.problems import ProblemError
from nytka_scheduler.context import Context, SchedulerContext

router = APIRouter(prefix="/internal/timetables/{timetable}")

_MAX_WAITING_QUERIES = 16


@asynccontextmanager
async def _query_slot(context: SchedulerContext) -> AsyncIterator[None]:
    """Let one query run at a time, so that a real request never waits behind more than one."""
    if context.waiting_queries >= _MAX_WAITING_QUERIES:
        detail = message("what_if.too_many_waiting", "Too many what-if questions are waiting. Ask again in a moment.")
        raise ProblemError(429, detail)
    context.waiting_queries += 1
    try:
        await context.engine.threading_ready.wait()
        async with context.query_lock:
            yield
    finally:
        context.waiting_queries -= 1


@router.post("/what-if")
async def what_if(_: Peer, context: Context, timetable: str, task: ThreadingTask) -> WhatIfResult:
    """Find out how a request would be answered in the newest revision."""
    async with _query_slot(context):
        from nytka.rethreading.requests import answer_requests

        revision, (proposal,) = await context.timetables.run(
            timetable, None, lambda live_timetable: answer_requests(live_timetable, [task])
        )
    return what_if_result(proposal, task.entry.request, revision)


@router.post("/path-proposals")
async def propose_path(_: Peer, context: Context, timetable: str, revision: int, drawn: Path) -> Path:
    """Find a free path near one that a planner has drawn."""
    async with _query_slot(context):
        from nytka.rethreading.nearest_path import path_near

        _revision, path = await context.timetables.run(timetable, revision, lambda live: path_near(live, drawn))
    if path is None:
        detail = message(
            "train.no_free_path",
            "Train {train} has no free path within its request, unless others are moved.",
            train=drawn.train,
        )
        raise ProblemError(409, detail)
    return path


@router.post("/closure-previews")
async def preview_closure(_: Peer, context: Context, timetable: str, revision: int, closure: Closure) -> ClosureImpact:
    """Find the trains that a closure would move, or leave without a path."""
    async with _query_slot(context):
        from nytka.rethreading.repair import repair

        state = await context.revisions.state(timetable, revision)

        def find_impact() -> ClosureImpact:
            with collecting_notices():
                changes = repair(state, with_closure(state.network, closure))
            return ClosureImpact(revision=revision, effects=affected_trains(state, changes))

        return await in_thread(find_impact)
