"""What-if questions, which are answered at once and go through no table."""

from typing import Annotated

from fastapi import APIRouter, Depends

from nytka.revisions.outcome import Wish
from nytka.revisions.standing import Prospect, prospect_of
from nytka_platform.identity import Peer
from nytka_platform.problems import ProblemError
from nytka_platform.routing import own_service
from nytka_scheduler.workshop import Workshop

internal = APIRouter(prefix="/internal")

_MOST_WAITING = 16


@internal.post("/timetables/{timetable}/what-if")
async def what_if(_: Peer, here: Annotated[Workshop, Depends(own_service)], timetable: str, wish: Wish) -> Prospect:
    if here.questions_waiting >= _MOST_WAITING:
        raise ProblemError(429, "Too many what-if questions are waiting. Ask again in a moment.")
    here.questions_waiting += 1
    try:
        await here.engine.threads_trains.wait()
        from nytka.rethreading.answering import answer_all

        # One at a time, so that a real request never waits behind more than one.
        async with here.questions_turn:
            revision, outcomes = await here.copies.with_graph(timetable, None, lambda graph: answer_all(graph, [wish]))
    finally:
        here.questions_waiting -= 1
    return prospect_of(outcomes[0], wish.entry.request, revision)
