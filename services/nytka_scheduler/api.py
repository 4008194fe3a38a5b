"""What-if questions, which are answered at once and go through no table."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from typing import Annotated

from fastapi import APIRouter, Depends

from nytka.errors import collecting_notices
from nytka.model import Closure, Path
from nytka.revisions.foresight import Foresight, effects_of, with_closure
from nytka.revisions.outcome import Wish
from nytka.revisions.standing import Prospect, prospect_of
from nytka_platform.identity import Peer
from nytka_platform.problems import ProblemError
from nytka_platform.routing import own_service
from nytka_platform.threads import in_thread
from nytka_scheduler.workshop import Workshop

internal = APIRouter(prefix="/internal")

Here = Annotated[Workshop, Depends(own_service)]

_MOST_WAITING = 16


@asynccontextmanager
async def _turn(here: Workshop) -> AsyncIterator[None]:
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
async def what_if(_: Peer, here: Here, timetable: str, wish: Wish) -> Prospect:
    async with _turn(here):
        from nytka.rethreading.answering import answer_all

        revision, outcomes = await here.copies.with_graph(timetable, None, lambda graph: answer_all(graph, [wish]))
    return prospect_of(outcomes[0], wish.entry.request, revision)


@internal.post("/timetables/{timetable}/path-proposals")
async def propose_path(_: Peer, here: Here, timetable: str, revision: int, drawn: Path) -> Path:
    async with _turn(here):
        from nytka.rethreading.nearby import path_near

        path = (await here.copies.with_graph(timetable, revision, lambda graph: path_near(graph, drawn)))[1]
    if path is None:
        raise ProblemError(409, f"Train {drawn.train} has no free path within its request, unless others are moved.")
    return path


@internal.post("/timetables/{timetable}/closure-previews")
async def preview_closure(_: Peer, here: Here, timetable: str, revision: int, closure: Closure) -> Foresight:
    async with _turn(here):
        from nytka.rethreading.repair import repair

        register = await here.copies.revisions.register(timetable, revision)

        def foresee() -> Foresight:
            with collecting_notices():
                changes = repair(register, with_closure(register.network, closure))
            return Foresight(revision=revision, effects=effects_of(register, changes))

        return await in_thread(foresee)
