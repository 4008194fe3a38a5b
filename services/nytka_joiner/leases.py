"""Long jobs: what a scheduler is told when it takes one, and what is done with its result."""

from datetime import timedelta

import sqlalchemy as sa
from pydantic import TypeAdapter

from nytka.joining.stages import SECTIONS_SHARE
from nytka.model import Path
from nytka.revisions.guard import ConflictError
from nytka.revisions.proposal import Proposal
from nytka_joiner import builds, queue
from nytka_joiner.builds import Build
from nytka_joiner.tables import builds as build_table
from nytka_joiner.tables import pieces, tasks
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.clients.contracts import LEASE_S, JobResult, JobSpec
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.problems import ProblemError
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.telemetry.logs import log

_PIECES = TypeAdapter(list[Path])


def job_gone_error() -> ProblemError:
    return ProblemError(410, "The job has been done, cancelled or given to another scheduler.")


def renewed() -> dict[str, object]:
    return {"leased": True, "due": now() + timedelta(seconds=LEASE_S)}


async def task_of(desk: TimetableUnitOfWork, job: str, *, leased: bool) -> Row:
    found = await queue.in_job(desk, job)
    if not found or found[0].work == "wish" or found[0].leased != leased:
        raise job_gone_error()
    correlation.set(found[0].correlation)
    return found[0]


async def lease(desk: TimetableUnitOfWork, job: str) -> JobSpec:
    task, version = await task_of(desk, job, leased=False), desk.state["newest_network"]
    await desk.transaction.execute(tasks.update().where(tasks.c.id == task.id), renewed() | {"details": str(version)})
    if task.build is None:
        return JobSpec(work=task.work, revision=desk.revision, network=version if task.work == "repair" else None)
    if task.work == "merge":
        built = await builds.stored(desk.transaction, task.build, build_table.c.outcome)
        return JobSpec(work="merge", revision=desk.revision, built=Proposal.model_validate_json(built))
    return await _search_order(desk, task, await builds.get(desk.transaction, desk.id, task.build))


async def _search_order(desk: TimetableUnitOfWork, task: Row, build: Build) -> JobSpec:
    limit = 0 if build.stopped else build.options.time_limit
    laid = {
        row.section: row.body for row in await desk.transaction.rows(pieces.select().where(pieces.c.build == build.id))
    }
    left = max(0, limit - (now() - build.started_at).total_seconds())
    if task.work == "section":
        stage = next(stage for stage in build.stages if stage.section == task.key)
        seconds, wanted = min(left, limit * SECTIONS_SHARE * stage.share), [stage.after] if stage.after else []
    else:
        # A whole that starts late, or again after its scheduler died, still gets time to be of some use.
        seconds, wanted = max(left, limit * SECTIONS_SHARE), [stage.section for stage in build.stages]
    return JobSpec(
        work=task.work,
        revision=build.base,
        time_limit=seconds,
        seed=build.options.seed,
        keep=not build.first,
        newcomers=builds.ENTRIES.validate_json(
            await builds.stored(desk.transaction, build.id, build_table.c.newcomers)
        ),
        section=task.key or None,
        pieces=[piece for section in wanted for piece in _PIECES.validate_json(laid[section])]
        if build.stages
        else None,
    )


async def take_result(desk: TimetableUnitOfWork, job: str, result: JobResult) -> None:
    task = await task_of(desk, job, leased=True)
    build = await builds.get(desk.transaction, desk.id, task.build) if task.build else None
    as_seen = result.revision == desk.revision
    failure = result.failure or await _apply(desk, task, build, result)
    if failure is None:
        await queue.finish(desk, [task.id])
        return
    faulty = as_seen or result.failure is not None
    if faulty:
        log.error("A long job failed.", job=job, work=task.work, cause=failure)
    if task.faults + faulty < queue.MOST_FAULTS:
        await queue.requeue(desk, task, faulty=faulty)
        return
    await queue.finish(desk, [task.id])
    if task.work == "first plan":
        build = await builds.get(desk.transaction, desk.id, task.key)
    if build:
        await builds.end(desk, build, "failed", failure)


async def _apply(desk: TimetableUnitOfWork, task: Row, build: Build | None, result: JobResult) -> str | None:
    """Returns what is wrong with the result, if it cannot be used."""
    if build and task.work == "section":
        body = _PIECES.dump_json(result.pieces, exclude_defaults=True).decode()
        await desk.transaction.insert(pieces, [{"build": build.id, "section": task.key, "body": body}])
        await builds.advance(desk, build, task.key)
        return None
    assert result.outcome is not None
    if build is None:
        return await (_repaired if task.work == "repair" else _first_planned)(desk, task, result.outcome)
    if task.work == "merge":
        return None if await builds.publish(desk, build, result.outcome, task.key) else "the merged plan does not fit"
    build.done, build.cost = 1, result.cost
    if build.options.publish:
        await builds.publish_or_merge(desk, build, result.outcome, build.by)
    else:
        await builds.end(desk, build, "draft", outcome=result.outcome)
    return None


async def _commit(desk: TimetableUnitOfWork, outcome: Proposal, cause: Cause, network: int | None = None) -> str | None:
    if outcome.is_stale(await desk.register()):
        return "one of its entries has changed"
    try:
        await desk.commit(outcome.changes, cause, network=network)
    except ConflictError as conflict:
        return conflict.faults[0]
    return None


async def _repaired(desk: TimetableUnitOfWork, task: Row, outcome: Proposal) -> str | None:
    if (version := int(task.details)) <= desk.state["network"]:
        return None
    lost = sum(1 for entry in outcome.changes.values() if entry and entry.lost)
    summary = (
        f"The network is at version {version}: {len(outcome.changes) - lost} trains changed, {lost} without a path."
    )
    return await _commit(desk, outcome, Cause("network", summary), version)


async def _first_planned(desk: TimetableUnitOfWork, task: Row, outcome: Proposal) -> str | None:
    """From here on requests are answered, while the build goes on to improve the plan."""
    build = await builds.get(desk.transaction, desk.id, task.key)
    if failure := await _commit(desk, outcome, Cause("build", "The trains were threaded by priority.", build.by)):
        return failure
    if build.state == "running":
        build.base, build.started_at = desk.revision, now()
        await builds.save(desk, build)
        await builds.advance(desk, build, None)
    return None


async def with_progress(reader: Reader, build: Build) -> Build:
    if build.state != "running":
        return build
    done = {
        row.section: 1.0 for row in await reader.rows(sa.select(pieces.c.section).where(pieces.c.build == build.id))
    }
    running = await reader.rows(
        sa.select(tasks.c.work, tasks.c.key, tasks.c.done, tasks.c.cost).where(tasks.c.build == build.id)
    )
    done |= {task.key: task.done for task in running}
    share = SECTIONS_SHARE if build.stages else 0
    build.done = round(
        share * sum(own.share * done.get(own.section, 0) for own in build.stages) + (1 - share) * done.get("", 0), 3
    )
    build.cost = next((task.cost and round(task.cost, 2) for task in running if task.work == "whole"), None)
    return build
