"""A build: its sections in turn, then the whole; a draft; and publishing that among what has happened meanwhile."""

import asyncio
from datetime import datetime
from typing import Annotated, Any

import sqlalchemy as sa
from pydantic import Field, TypeAdapter

from nytka.joining.stages import Mode, Stage, stages
from nytka.model.clock import DAY
from nytka.model.values import Id, Value
from nytka.revisions import Entry
from nytka.revisions.guard import ConflictError
from nytka.revisions.planning_scenario import with_newcomers
from nytka.revisions.proposal import Proposal, ThreadingTask
from nytka_joiner import queue
from nytka_joiner.tables import builds, claims, pieces, tasks
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.auth import new_id
from nytka_platform.http.problems import ProblemError, not_found
from nytka_platform.http.schemas import ResponseModel
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.messaging.events import BuildChanged, BuildState

ACTIVE = ("running", "publishing")
ENTRIES = TypeAdapter(list[Entry])
TimeLimit = Annotated[float, Field(ge=0, le=DAY, allow_inf_nan=False)]
Seed = Annotated[int, Field(ge=0, lt=2**63)]


class BuildOptions(Value):
    """How to plan."""

    time_limit: TimeLimit = 10
    """Seconds."""
    seed: Seed = 0
    by_sections: bool = False
    """Start afresh, section by section, and not from the present paths."""
    first_section: Id | None = None
    """Plan by sections, from this one. By default, from the limiting one."""
    modes: dict[Id, Mode] = Field(default_factory=dict)
    """Plan by sections, and lay these from both directions, in the odd one or in the even one."""
    publish: bool = False
    """At once, and not after a planner has looked at the draft."""


class Build(ResponseModel):
    """The planning of a whole timetable."""

    id: str
    state: BuildState = "running"
    options: BuildOptions
    by: str
    started_at: datetime
    base: int
    """The revision that it plans from."""
    annual: bool = False
    """It plans the annual round's requests."""
    first: bool = False
    """It is the timetable's first."""
    stages: list[Stage]
    stopped: bool = False
    """It was asked to finish early."""
    done: float = 0
    """From 0 to 1."""
    cost: float | None = None
    """Of the best plan so far, once the sections are joined."""
    revision: int | None = None
    """At which it was published."""
    detail: str | None = None


async def get(reader: Reader, timetable: str, build: str) -> Build:
    body = await reader.value(sa.select(builds.c.body).where(builds.c.timetable == timetable, builds.c.id == build))
    if body is None:
        raise not_found("build")
    return Build.model_validate_json(body)


async def stored(reader: Reader, build: str, column: sa.Column[Any]) -> Any:
    return await reader.value(sa.select(column).where(builds.c.id == build))


async def save(desk: TimetableUnitOfWork, build: Build, state: BuildState | None = None, **columns: str | None) -> None:
    if state is not None:
        build.state = state
        desk.transaction.add_event(BuildChanged(timetable=desk.id, build=build.id, state=state))
    fields = {"state": build.state, "body": build.model_dump_json(), **columns}
    await desk.transaction.execute(builds.update().where(builds.c.id == build.id), fields)


async def under_way(desk: TimetableUnitOfWork) -> str | None:
    active = sa.select(builds.c.id).where(builds.c.timetable == desk.id, builds.c.state.in_(ACTIVE))
    return str(found) if (found := await desk.transaction.value(active)) else None


async def _gathered(desk: TimetableUnitOfWork) -> dict[str, Row]:
    rows = await desk.transaction.rows(
        claims.select().where(claims.c.timetable == desk.id, claims.c.gathered.is_not(None))
    )
    return {row.request: row for row in rows}


async def start(desk: TimetableUnitOfWork, options: BuildOptions, by: str, *, first: bool = False) -> Build:
    """Once the annual round's deadline has passed, a build takes its requests in."""
    if other := await under_way(desk):
        raise ProblemError(409, f"Build {other} is under way. Wait for it, or cancel it.")
    register, deadline = await desk.register(), desk.state["annual_deadline"]
    annual = deadline is not None and deadline <= now()
    newcomers = (
        [ThreadingTask.model_validate_json(row.gathered).entry for row in (await _gathered(desk)).values()]
        if annual
        else []
    )
    order: list[Stage] = []
    if options.by_sections or options.first_section or options.modes:
        order = await asyncio.to_thread(
            lambda: stages(with_newcomers(register, newcomers).scenario(), options.first_section, options.modes)
        )
    build = Build(
        id=new_id(),
        options=options,
        by=by,
        started_at=now(),
        base=desk.revision,
        annual=annual,
        first=first,
        stages=order,
    )
    desk.state["annual_planned"] |= annual
    await desk.transaction.insert(builds, [{"id": build.id, "timetable": desk.id, "state": build.state, "body": ""}])
    await save(
        desk, build, "running", newcomers=ENTRIES.dump_json(newcomers, by_alias=True, exclude_defaults=True).decode()
    )
    await (queue.add(desk, "first plan", build.id) if first else advance(desk, build, None))
    return build


async def advance(desk: TimetableUnitOfWork, build: Build, planned: str | None) -> None:
    """Queue the sections that waited for this one, or those that wait for none. After the last comes the whole."""
    for stage in build.stages:
        if stage.after == planned:
            await queue.add(desk, "section", stage.section, build=build.id)
    count = sa.select(sa.func.count()).where(pieces.c.build == build.id)
    if await desk.transaction.value(count) == len(build.stages):
        await queue.add(desk, "whole", "", build=build.id)


async def end(
    desk: TimetableUnitOfWork,
    build: Build,
    state: BuildState,
    detail: str | None = None,
    outcome: Proposal | None = None,
) -> None:
    """A draft keeps its outcome. Nothing else that a build worked with is needed any more."""
    await queue.drop(desk, tasks.c.build == build.id)
    await desk.transaction.execute(pieces.delete().where(pieces.c.build == build.id))
    build.detail = detail
    text = outcome.model_dump_json(by_alias=True, exclude_defaults=True) if outcome else None
    await save(desk, build, state, newcomers=None, outcome=text)


async def publish(desk: TimetableUnitOfWork, build: Build, built: Proposal, by: str) -> bool:
    """False if the timetable has changed so that the outcome no longer fits it."""
    gathered, register = await _gathered(desk) if build.annual else {}, await desk.register()
    newcomers = {
        name: entry for name, entry in built.changes.items() if entry and entry.request and not built.expects[name]
    }
    offers = {entry.request: name for name, entry in newcomers.items() if entry.path and entry.request in gathered}
    changes = {name: entry for name, entry in built.changes.items() if name not in newcomers or name in offers.values()}
    if built.model_copy(update={"changes": changes}).is_stale(register):
        return False
    cause = Cause("build", f"{'The annual round' if build.annual else 'A build'} was published.", by)
    try:
        if changes:
            await desk.commit(changes, cause, offers=[request for request in offers if request])
    except ConflictError:
        return False
    if build.annual and desk.state["annual_planned"]:
        await _close_round(desk, [row for request, row in gathered.items() if request not in offers])
    else:
        await _ungather(desk, claims.c.request.in_(list(offers)))
    build.revision, build.done = desk.revision, 1
    await end(desk, build, "published", None if changes else "It found nothing better than the timetable as it is.")
    return True


async def _ungather(desk: TimetableUnitOfWork, *conditions: sa.ColumnElement[bool]) -> None:
    await desk.transaction.execute(
        claims.update().where(claims.c.timetable == desk.id, *conditions).values(gathered=None)
    )


async def _close_round(desk: TimetableUnitOfWork, unplaced: list[Row]) -> None:
    """Those left without a path get a last try by themselves, and so a reason that names no other train."""
    desk.state.update(annual_deadline=None, annual_planned=False)
    await _ungather(desk, claims.c.gathered.is_not(None))
    classes = (await desk.register()).network.classes
    wishes = {row.request: ThreadingTask.model_validate_json(row.gathered) for row in unplaced}

    def rank(row: Row) -> tuple[int, str]:
        rates = classes.get(wishes[row.request].entry.train.class_)
        return rates.priority if rates else 0, row.request[::-1]

    for row in sorted(unplaced, key=rank):
        correlation.set(row.correlation)
        await queue.add_wish(desk, wishes[row.request])


async def publish_or_merge(desk: TimetableUnitOfWork, build: Build, built: Proposal, by: str) -> None:
    if not await publish(desk, build, built, by):
        await end(desk, build, "publishing", outcome=built)
        await queue.add(desk, "merge", by, build=build.id)
