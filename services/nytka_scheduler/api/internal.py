"""What-if questions, which are answered at once and go through no table."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import APIRouter, Depends

from nytka.errors import collecting_notices
from nytka.formats.validation import with_closure
from nytka.model import Closure, Path
from nytka.revisions.allocation import WhatIfResult, what_if_result
from nytka.revisions.impact import ClosureImpact, affected_trains
from nytka.revisions.proposal import ThreadingTask
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Peer
from nytka_platform.http.problems import ProblemError
from nytka_platform.service import get_context
from nytka_scheduler.context import SchedulerContext

internal = APIRouter(prefix="/internal")

Context = Annotated[SchedulerContext, Depends(get_context)]

_MOST_WAITING = 16


@asynccontextmanager
async def _turn(here: SchedulerContext) -> AsyncIterator[None]:
    """One question at a time, so that a real request never waits behind more than one."""
    if here.questions_waiting >= _MOST_WAITING:
        raise ProblemError(429, "Too many what-if questions are waiting. Ask again in a moment.")
    here.questions_waiting += 1
    try:
        await here.engine.threads_trains.wait()
        async with here.questions_turn:
            yield
    finally:
        here.questions_waiting -= 1


@internal.post("/timetables/{timetable}/what-if")
async def what_if(_: Peer, here: Context, timetable: str, wish: ThreadingTask) -> WhatIfResult:
    async with _turn(here):
        from nytka.rethreading.requests import answer_all

        revision, outcomes = await here.copies.with_graph(timetable, None, lambda graph: answer_all(graph, [wish]))
    return what_if_result(outcomes[0], wish.entry.request, revision)


@internal.post("/timetables/{timetable}/path-proposals")
async def propose_path(_: Peer, here: Context, timetable: str, revision: int, drawn: Path) -> Path:
    async with _turn(here):
        from nytka.rethreading.nearest_path import path_near

        path = (await here.copies.with_graph(timetable, revision, lambda graph: path_near(graph, drawn)))[1]
    if path is None:
        raise ProblemError(409, f"Train {drawn.train} has no free path within its request, unless others are moved.")
    return path


@internal.post("/timetables/{timetable}/closure-previews")
async def preview_closure(_: Peer, here: Context, timetable: str, revision: int, closure: Closure) -> ClosureImpact:
    async with _turn(here):
        from nytka.rethreading.repair import repair

        register = await here.copies.revisions.state(timetable, revision)

        def foresee() -> ClosureImpact:
            with collecting_notices():
                changes = repair(register, with_closure(register.network, closure))
            return ClosureImpact(revision=revision, effects=affected_trains(register, changes))

        return await in_thread(foresee)
