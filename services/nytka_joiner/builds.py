"""Builds, which plan a whole timetable: first its sections in turn, and then all of it together.

The result is a draft. Publishing commits it, or first has it merged with the revisions that were made meanwhile.
"""

import asyncio
import json
from collections.abc import Iterable
from datetime import datetime
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field, TypeAdapter

from nytka.joining.stages import SECTIONS_SHARE, Mode, Stage, stages
from nytka.messages import message
from nytka.messages.fields import Text, attach_messages, find_messages
from nytka.model import Path
from nytka.model.clock import DAY
from nytka.model.serialisation import compact_json
from nytka.model.values import Id, Value
from nytka.revisions import Entry
from nytka.revisions.annual_round import retry_rank, select_offers
from nytka.revisions.guard import ConflictError
from nytka.revisions.planning_scenario import with_newcomers
from nytka.revisions.proposal import Proposal
from nytka_joiner import queue, repository
from nytka_joiner.repository import PendingRequest
from nytka_joiner.tables import build_pieces, builds
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.auth import new_id
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import ResponseModel
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.messaging.events import BuildChanged, BuildState

TimeLimit = Annotated[float, Field(ge=0, le=DAY, allow_inf_nan=False)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]

_ACTIVE_STATES = ("running", "publishing")
_ENTRY_LIST = TypeAdapter(list[Entry])
_PATH_LIST = TypeAdapter(list[Path])


class BuildOptions(Value):
    """How a build is to plan."""

    time_limit: TimeLimit = 10
    """Seconds to plan for."""
    seed: Seed = 0
    by_sections: bool = False
    """Start afresh, section by section, and not from the present paths."""
    first_section: Id | None = None
    """Plan by sections, starting with this one. By default, with the limiting one."""
    modes: dict[Id, Mode] = Field(default_factory=dict)
    """Plan by sections, and lay these from both directions, in the odd one or in the even one."""
    publish: bool = False
    """Publish the result at once, and not after a planner has looked at the draft."""


class Build(ResponseModel):
    """The planning of a whole timetable."""

    id: str
    state: BuildState = "running"
    options: BuildOptions
    by: Text
    started_at: datetime
    base: int
    """The revision that it plans from."""
    annual: bool = False
    """It plans the annual round's requests."""
    first: bool = False
    """It is the timetable's first build."""
    stages: list[Stage]
    stopped: bool = False
    """It was asked to finish early."""
    done: float = 0
    """Its progress, from 0 to 1."""
    cost: float | None = None
    """The cost of the best plan so far, once the sections are joined."""
    revision: int | None = None
    """The revision at which it was published."""
    detail: Text | None = None


def builds_of(timetable: str) -> sa.Select[Any]:
    """Return the query for a timetable's builds, whose rows `parse_build` reads."""
    return sa.select(builds.c.id, builds.c.body).where(builds.c.timetable == timetable)


def parse_build(row: Row) -> Build:
    """Return the build in a row."""
    return Build.model_validate_json(row.body)


async def get(reader: Reader, timetable: str, build_id: str) -> Build:
    """Return a build as it was last saved, or raise a 404."""
    row = await reader.row(builds_of(timetable).where(builds.c.id == build_id))
    if row is None:
        raise not_found(message("noun.build", "build"))
    return parse_build(row)


async def with_progress(reader: Reader, build: Build) -> Build:
    """Fill in a running build's progress and cost from what its schedulers have reported, and return it."""
    if build.state != "running":
        return build
    planned = await reader.rows(sa.select(build_pieces.c.section).where(build_pieces.c.build == build.id))
    tasks = await queue.progress_of_build(reader, build.id)
    # A section's task has the section as its key, and the task for the whole has an empty one.
    done_by_key = {row.section: 1.0 for row in planned} | {task.key: task.done for task in tasks}
    sections_done = sum(stage.share * done_by_key.get(stage.section, 0) for stage in build.stages)
    sections_share = SECTIONS_SHARE if build.stages else 0
    build.done = round(sections_share * sections_done + (1 - sections_share) * done_by_key.get("", 0), 3)
    cost = next((task.cost for task in tasks if task.work == "whole"), None)
    build.cost = None if cost is None else round(cost, 2)
    return build


async def newcomers_of(reader: Reader, build_id: str) -> list[Entry]:
    """Return the annual round's trains that a running build plans."""
    body = await reader.value(sa.select(builds.c.newcomers).where(builds.c.id == build_id))
    return _ENTRY_LIST.validate_json(body)


async def draft_of(reader: Reader, build_id: str) -> Proposal | None:
    """Return the changes that a build proposes, or None unless it is a draft or is being published."""
    row = await reader.row(sa.select(builds.c.outcome, builds.c.messages).where(builds.c.id == build_id))
    if row is None or row.outcome is None:
        return None
    return await asyncio.to_thread(
        lambda: Proposal.model_validate(attach_messages(json.loads(row.outcome), row.messages))
    )


async def planned_paths(reader: Reader, build_id: str, sections: Iterable[str]) -> list[Path]:
    """Return the paths that a running build has planned in some sections, in their order."""
    rows = await reader.rows(build_pieces.select().where(build_pieces.c.build == build_id))
    bodies = {row.section: row.body for row in rows}
    return [path for section in sections for path in _PATH_LIST.validate_json(bodies[section])]


async def save(
    unit_of_work: TimetableUnitOfWork, build: Build, new_state: BuildState | None = None, **columns: object
) -> None:
    """Write a build back, with any other columns of its row. A new state is also announced."""
    if new_state is not None:
        build.state = new_state
        unit_of_work.transaction.add_event(BuildChanged(timetable=unit_of_work.id, build=build.id, state=new_state))
    fields = {"state": build.state, "body": build.model_dump_json(), **columns}
    await unit_of_work.transaction.execute(builds.update().where(builds.c.id == build.id), fields)


async def active_build_id(unit_of_work: TimetableUnitOfWork) -> str | None:
    """Return the id of the build that is running or being published, if there is one."""
    query = sa.select(builds.c.id).where(builds.c.timetable == unit_of_work.id, builds.c.state.in_(_ACTIVE_STATES))
    build_id: str | None = await unit_of_work.transaction.value(query)
    return build_id


async def start(unit_of_work: TimetableUnitOfWork, options: BuildOptions, by: str, *, first: bool = False) -> Build:
    """Start a build. If the annual round's deadline has passed, it plans that round's requests too.

    Args:
        unit_of_work: The locked timetable.
        options: How to plan.
        by: Who starts it.
        first: Whether the timetable is new. Its trains are then threaded by priority before the search begins.

    Raises:
        ProblemError: Another build is under way.
    """
    if active_id := await active_build_id(unit_of_work):
        raise ProblemError(
            409,
            message(
                "build.another_under_way", "Build {build} is under way. Wait for it, or cancel it.", build=active_id
            ),
        )
    transaction, timetable, state = unit_of_work.transaction, unit_of_work.timetable, await unit_of_work.state()
    is_annual = timetable.annual_deadline is not None and timetable.annual_deadline <= now()
    newcomers = []
    if is_annual:
        timetable.annual_planned = True
        pending = await repository.pending_annual(transaction, timetable.id)
        newcomers = [request.task.entry for request in pending.values()]
    section_stages: list[Stage] = []
    if options.by_sections or options.first_section or options.modes:
        section_stages = await asyncio.to_thread(
            lambda: stages(with_newcomers(state, newcomers).scenario(), options.first_section, options.modes)
        )
    build = Build(
        id=new_id(),
        options=options,
        by=by,
        started_at=now(),
        base=timetable.revision,
        annual=is_annual,
        first=first,
        stages=section_stages,
    )
    await transaction.insert(builds, [{"id": build.id, "timetable": timetable.id, "state": build.state, "body": ""}])
    await save(unit_of_work, build, "running", newcomers=compact_json(newcomers))
    if first:
        await queue.add(unit_of_work, "first plan", build.id)
    else:
        await queue_next_stages(unit_of_work, build, None)
    return build


async def finish_section(unit_of_work: TimetableUnitOfWork, build: Build, section: str, paths: list[Path]) -> None:
    """Store the paths that were planned in a section, and queue the work that waited for them."""
    row = {"build": build.id, "section": section, "body": compact_json(paths)}
    await unit_of_work.transaction.insert(build_pieces, [row])
    await queue_next_stages(unit_of_work, build, section)


async def queue_next_stages(unit_of_work: TimetableUnitOfWork, build: Build, finished_section: str | None) -> None:
    """Queue the sections that waited for the finished one, or at the start for none. After the last comes the whole."""
    for stage in build.stages:
        if stage.after == finished_section:
            await queue.add(unit_of_work, "section", stage.section, build=build.id)
    planned_count = sa.select(sa.func.count()).where(build_pieces.c.build == build.id)
    if await unit_of_work.transaction.value(planned_count) == len(build.stages):
        await queue.add(unit_of_work, "whole", build=build.id)


async def end(
    unit_of_work: TimetableUnitOfWork,
    build: Build,
    new_state: BuildState,
    detail: str | None = None,
    draft: Proposal | None = None,
) -> None:
    """Put a build in a state in which it no longer plans. Its tasks and working data go, and only `draft` is kept."""
    await queue.drop_build(unit_of_work, build.id)
    await unit_of_work.transaction.execute(build_pieces.delete().where(build_pieces.c.build == build.id))
    build.detail = detail
    outcome = compact_json(draft) if draft else None
    await save(unit_of_work, build, new_state, newcomers=None, outcome=outcome, messages=find_messages(draft) or None)


async def publish(unit_of_work: TimetableUnitOfWork, build: Build, draft: Proposal, by: str) -> None:
    """Commit a build's result, and answer the annual requests that it planned.

    Raises:
        ConflictError: The timetable has changed, so that the result no longer fits it.
    """
    transaction = unit_of_work.transaction
    pending = await repository.pending_annual(transaction, unit_of_work.id) if build.annual else {}
    offers = select_offers(draft, pending)
    detail = None
    if offers.proposal.changes:
        if build.annual:
            summary = message("revision.annual_round_published", "The annual round was published.")
        else:
            summary = message("revision.build_published", "A build was published.")
        await unit_of_work.commit_proposal(offers.proposal, Cause("build", summary, by), offers=offers.requests)
    else:
        detail = message("build.nothing_better", "It found nothing better than the timetable as it is.")
    if build.annual and unit_of_work.timetable.annual_planned:
        unplaced = [request for request_id, request in pending.items() if request_id not in offers.requests]
        await _close_annual_round(unit_of_work, unplaced)
    else:
        await repository.clear_pending(transaction, unit_of_work.id, offers.requests)
    build.revision = unit_of_work.revision
    build.done = 1
    await end(unit_of_work, build, "published", detail)


async def publish_or_merge(unit_of_work: TimetableUnitOfWork, build: Build, draft: Proposal, by: str) -> None:
    """Publish a build's result or, if it no longer fits, queue a job that merges it with the newest revision."""
    try:
        await publish(unit_of_work, build, draft, by)
    except ConflictError:
        await end(unit_of_work, build, "publishing", draft=draft)
        await queue.add(unit_of_work, "merge", by, build=build.id)


async def _close_annual_round(unit_of_work: TimetableUnitOfWork, unplaced: list[PendingRequest]) -> None:
    """End the round. Each request without a path gets a last try by itself, and so a reason that names no train."""
    unit_of_work.timetable.annual_deadline = None
    unit_of_work.timetable.annual_planned = False
    await repository.clear_pending(unit_of_work.transaction, unit_of_work.id)
    network = (await unit_of_work.state()).network
    for request in sorted(unplaced, key=lambda request: retry_rank(network, request.task.entry)):
        correlation.set(request.correlation)
        await queue.add_threading_task(unit_of_work, request.task)
