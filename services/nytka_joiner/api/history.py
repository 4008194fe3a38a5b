"""Routes for a timetable's history: what caused each revision, how two differ, and going back to one."""

import asyncio
from datetime import datetime
from typing import Annotated

from fastapi import APIRouter, Query

from nytka.errors import InputError
from nytka.messages import message
from nytka.messages.fields import Text
from nytka.revisions.history import Comparison, compare, restore_changes
from nytka_joiner import repository, tables
from nytka_joiner.api.common import PREFIX, AtRevision, RevisionRef, commit_or_refuse
from nytka_joiner.context import Context
from nytka_joiner.unit_of_work import Cause, CauseKind
from nytka_platform.db.base import Row
from nytka_platform.http.auth import Planner
from nytka_platform.http.pagination import Page, Pagination
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MAX_REVISIONS, Number, ResponseModel, TimetableId

router = APIRouter(prefix=PREFIX, tags=["Revisions"])


class Revision(ResponseModel):
    """One step in a timetable's history."""

    revision: int
    at: datetime
    network: int
    cause: CauseKind
    summary: Text
    by: Text | None
    request: str | None
    changed: int
    """How many trains' entries it changed."""
    sections: list[str]


def _revision_view(row: Row) -> Revision:
    return Revision.model_validate(dict(row._mapping))


@router.get("/revisions")
async def list_revisions(_: Planner, context: Context, timetable: TimetableId, paging: Pagination) -> Page[Revision]:
    """List a timetable's revisions with their causes, the newest first."""
    await repository.get_timetable(context.database, timetable)
    query = repository.revisions_of(timetable)
    return await paging.of_rows(context.database, query, tables.revisions.c.revision, _revision_view, newest_first=True)


@router.get("/comparison")
async def compare_revisions(
    _: Planner,
    context: Context,
    timetable: TimetableId,
    since: Annotated[int, Query(alias="from", ge=0, le=MAX_REVISIONS, examples=[1])],
    to: AtRevision = None,
) -> Comparison:
    """Get the paths that were added, dropped and moved from one revision to another."""
    before = await context.revisions.state(timetable, since)
    after = await context.revisions.state(timetable, to)
    return await context.revisions.compute(lambda: compare(before, after))


@router.post("/revisions/{revision}/restore")
async def restore_revision(
    planner: Planner,
    context: Context,
    timetable: TimetableId,
    revision: Number,
    base: Annotated[
        int | None, Query(ge=0, le=MAX_REVISIONS, description="Refuse if this is not the newest revision.")
    ] = None,
) -> RevisionRef:
    """Make a new revision with an earlier one's trains and paths, on today's network.

    It is refused if a carrier would lose a booking or an offer. What carriers have given back does not return.
    """
    earlier = await context.revisions.state(timetable, revision)
    async with context.unit_of_work(timetable) as unit_of_work:
        if base is not None and base != unit_of_work.revision:
            detail = message(
                "restore.timetable_changed",
                "The timetable is now at revision {revision}. Look at it again first.",
                revision=unit_of_work.revision,
            )
            raise ProblemError(409, detail)
        try:
            changes = await asyncio.to_thread(restore_changes, await unit_of_work.state(), earlier)
        except InputError as error:
            raise ProblemError.of_input(error, 409) from None
        summary = message("revision.restored", "Revision {revision} was restored.", revision=revision)
        return await commit_or_refuse(unit_of_work, changes, Cause("restore", summary, planner.name))
