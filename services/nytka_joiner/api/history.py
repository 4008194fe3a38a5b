"""Revisions: what caused each, how two differ, and going back to one."""

import asyncio
from datetime import datetime
from functools import partial
from typing import Annotated

from fastapi import APIRouter, Query

from nytka.errors import InputError
from nytka.revisions.history import Comparison, compare, restore_changes
from nytka_joiner.api.common import PREFIX, AtRevision, Context, RevisionRef, commit_or_refuse
from nytka_joiner.repository import timetable_row
from nytka_joiner.tables import revisions
from nytka_joiner.unit_of_work import Cause, CauseKind
from nytka_platform.http.auth import Planner
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MOST_REVISIONS, Number, ResponseModel, TimetableId

router = APIRouter(prefix=PREFIX, tags=["Revisions"])


class Revision(ResponseModel):
    revision: int
    at: datetime
    network: int
    cause: CauseKind
    summary: str
    by: str | None
    request: str | None
    changed: int
    """How many trains' entries it changed."""
    sections: list[str]


@router.get("/revisions")
async def list_revisions(_: Planner, here: Context, timetable: TimetableId, paging: Pagination) -> Page[Revision]:
    """Each with its cause, the newest first."""
    await timetable_row(here.database, timetable)
    query, view = (
        revisions.select().where(revisions.c.timetable == timetable),
        partial(Revision.model_validate, from_attributes=True),
    )
    return await paging.of_rows(here.database, query, revisions.c.revision, view, newest_first=True)


@router.get("/comparison")
async def compare_revisions(
    _: Planner,
    here: Context,
    timetable: TimetableId,
    since: Annotated[int, Query(alias="from", ge=0, le=MOST_REVISIONS, examples=[1])],
    to: AtRevision = None,
) -> Comparison:
    """What was added, dropped and moved from one revision to another."""
    before, after = [(await here.archive.register(timetable, revision))[1] for revision in (since, to)]
    return await here.archive.compute(lambda: compare(before, after))


@router.post("/revisions/{revision}/restore")
async def restore_revision(
    planner: Planner,
    here: Context,
    timetable: TimetableId,
    revision: Number,
    base: Annotated[
        int | None, Query(ge=0, le=MOST_REVISIONS, description="Refuse if this is not the newest revision.")
    ] = None,
) -> RevisionRef:
    """Make a new revision with an earlier one's trains and paths, on today's network.

    It is refused if a carrier would lose a booking or an offer. What carriers have given back does not return.
    """
    then = (await here.archive.register(timetable, revision))[1]
    async with here.desk(timetable) as desk:
        if base not in (None, desk.revision):
            raise ProblemError(409, f"The timetable is now at revision {desk.revision}. Look at it again first.")
        try:
            changes = await asyncio.to_thread(restore_changes, await desk.register(), then)
        except InputError as error:
            raise ProblemError.of_input(error, 409) from None
        return await commit_or_refuse(
            desk, changes, Cause("restore", f"Revision {revision} was restored.", planner.name)
        )
