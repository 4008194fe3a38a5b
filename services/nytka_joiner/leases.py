"""Long jobs, such as builds and repairs. A scheduler leases one, renews the lease as it works, and sends a result."""

from datetime import datetime, timedelta

from nytka.joining.stages import SECTIONS_SHARE
from nytka.messages import message, plural_message
from nytka.revisions.guard import ConflictError
from nytka.revisions.proposal import Proposal
from nytka_joiner import builds, queue
from nytka_joiner.builds import Build
from nytka_joiner.tables import tasks
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork, lost_train_ids
from nytka_platform.clients.contracts import LEASE_S, JobProgress, JobResult, JobSpec
from nytka_platform.db.base import Row, Writer
from nytka_platform.http.problems import ProblemError
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.telemetry.logs import log


def _job_gone_error() -> ProblemError:
    return ProblemError(410, message("job.gone", "The job has been done, cancelled or given to another scheduler."))


def _lease_end() -> datetime:
    return now() + timedelta(seconds=LEASE_S)


async def _task_of(unit_of_work: TimetableUnitOfWork, job: str, *, leased: bool) -> Row:
    """Return a long job's one task and adopt its correlation id. Raise a 410 unless its lease is as expected."""
    task = next(iter(await queue.tasks_in_job(unit_of_work, job)), None)
    if task is None or task.work == "wish" or task.leased != leased:
        raise _job_gone_error()
    correlation.set(task.correlation)
    return task


async def lease(unit_of_work: TimetableUnitOfWork, job: str) -> JobSpec:
    """Give a job to the calling scheduler, and return what it is to do."""
    task = await _task_of(unit_of_work, job, leased=False)
    transaction, version = unit_of_work.transaction, unit_of_work.timetable.newest_network
    # The task remembers the version, since a repair's result is for that one even if a newer one comes meanwhile.
    fields = {"leased": True, "due": _lease_end(), "details": str(version)}
    await transaction.execute(tasks.update().where(tasks.c.id == task.id), fields)
    if task.build is None:
        network = version if task.work == "repair" else None
        return JobSpec(work=task.work, revision=unit_of_work.revision, network=network)
    if task.work == "merge":
        draft = await builds.draft_of(transaction, task.build)
        return JobSpec(work="merge", revision=unit_of_work.revision, built=draft)
    return await _search_spec(unit_of_work, task, await builds.get(transaction, unit_of_work.id, task.build))


async def _search_spec(unit_of_work: TimetableUnitOfWork, task: Row, build: Build) -> JobSpec:
    """Return the job of searching one section, or the whole timetable, with its share of the build's time."""
    total_s = 0 if build.stopped else build.options.time_limit
    remaining_s = max(0, total_s - (now() - build.started_at).total_seconds())
    if task.work == "section":
        stage = next(stage for stage in build.stages if stage.section == task.key)
        time_limit = min(remaining_s, total_s * SECTIONS_SHARE * stage.share)
        earlier_sections = [stage.after] if stage.after else []
    else:
        # A search of the whole that starts late, or again after its scheduler died, still gets a useful time.
        time_limit = max(remaining_s, total_s * SECTIONS_SHARE)
        earlier_sections = [stage.section for stage in build.stages]
    transaction = unit_of_work.transaction
    return JobSpec(
        work=task.work,
        revision=build.base,
        time_limit=time_limit,
        seed=build.options.seed,
        keep=not build.first,
        newcomers=await builds.newcomers_of(transaction, build.id),
        section=task.key or None,
        pieces=await builds.planned_paths(transaction, build.id, earlier_sections) if build.stages else None,
    )


async def renew(writer: Writer, timetable: str, job: str, progress: JobProgress) -> str | None:
    """Extend a job's lease and store its progress. Return the id of its build, if it has one.

    Only the task's own row is touched, so this never waits for the timetable's lock.
    """
    statement = (
        tasks.update()
        .where(tasks.c.timetable == timetable, tasks.c.job == job, tasks.c.leased)
        .values(due=_lease_end(), done=progress.done, cost=progress.cost)
        .returning(tasks.c.build)
    )
    task = await writer.row(statement)
    if task is None:
        raise _job_gone_error()
    build_id: str | None = task.build
    return build_id


async def release(unit_of_work: TimetableUnitOfWork, job: str) -> None:
    """Take back a job that its scheduler will not finish, so that another can have it."""
    await queue.requeue(unit_of_work, await _task_of(unit_of_work, job, leased=True))


async def take_result(unit_of_work: TimetableUnitOfWork, job: str, result: JobResult) -> None:
    """Use a job's result. If that is impossible, queue the job again, or give it up after repeated failures."""
    task = await _task_of(unit_of_work, job, leased=True)
    if result.failure:
        await _handle_failure(unit_of_work, task, result.failure)
        return
    is_current = result.revision == unit_of_work.revision
    try:
        await _apply_result(unit_of_work, task, result)
    except ConflictError as conflict:
        if not is_current:
            # The scheduler could not know of the newer revisions, so this is no failure of the job.
            await queue.requeue(unit_of_work, task)
        elif task.work == "merge":
            await _handle_failure(unit_of_work, task, message("build.merge_failed", "the merged plan does not fit"))
        else:
            await _handle_failure(unit_of_work, task, conflict.faults[0])
    else:
        await queue.finish(unit_of_work, [task.id])


async def _handle_failure(unit_of_work: TimetableUnitOfWork, task: Row, failure: str) -> None:
    """Queue a failed task again or, after its last attempt, drop it and fail its build."""
    log.error("A long job failed.", job=task.job, work=task.work, cause=failure)
    if not queue.is_last_attempt(task):
        await queue.requeue(unit_of_work, task, failed=True)
        return
    await queue.finish(unit_of_work, [task.id])
    build_id = task.key if task.work == "first plan" else task.build
    if build_id:
        build = await builds.get(unit_of_work.transaction, unit_of_work.id, build_id)
        await builds.end(unit_of_work, build, "failed", failure)


async def _apply_result(unit_of_work: TimetableUnitOfWork, task: Row, result: JobResult) -> None:
    """Store or commit a result as its kind of job requires, or raise `ConflictError`."""
    if task.build:
        build = await builds.get(unit_of_work.transaction, unit_of_work.id, task.build)
        await _advance_build(unit_of_work, build, task, result)
        return
    assert result.outcome is not None
    if task.work == "repair":
        await _commit_repair(unit_of_work, int(task.details), result.outcome)
    else:
        await _commit_first_plan(unit_of_work, task.key, result.outcome)


async def _advance_build(unit_of_work: TimetableUnitOfWork, build: Build, task: Row, result: JobResult) -> None:
    """Take in a planned section, a merged draft or the plan of the whole timetable."""
    if task.work == "section":
        await builds.finish_section(unit_of_work, build, task.key, result.pieces)
        return
    assert result.outcome is not None
    if task.work == "merge":
        # The task's key is plain text, whereas the build's author may be a message with a code.
        publisher = build.by if task.key == build.by else task.key
        await builds.publish(unit_of_work, build, result.outcome, publisher)
        return
    build.done = 1
    build.cost = result.cost
    if build.options.publish:
        await builds.publish_or_merge(unit_of_work, build, result.outcome, build.by)
    else:
        await builds.end(unit_of_work, build, "draft", draft=result.outcome)


async def _commit_repair(unit_of_work: TimetableUnitOfWork, version: int, proposal: Proposal) -> None:
    """Move the timetable to a version of the network, unless it is there already."""
    if version <= unit_of_work.timetable.network:
        return
    lost_count = len(lost_train_ids(proposal.changes))
    summary = plural_message(
        "revision.network_changed",
        "The network is at version {version}: {count} trains changed, {lost} without a path.",
        "The network is at version {version}: {count} trains changed, {lost} without a path.",
        count=len(proposal.changes) - lost_count,
        version=version,
        lost=lost_count,
    )
    await unit_of_work.commit_proposal(proposal, Cause("network", summary), network_version=version)


async def _commit_first_plan(unit_of_work: TimetableUnitOfWork, build_id: str, proposal: Proposal) -> None:
    """Commit a new timetable's first paths. Requests are answered from then on, while the build improves the plan."""
    build = await builds.get(unit_of_work.transaction, unit_of_work.id, build_id)
    summary = message("revision.first_plan", "The trains were threaded by priority.")
    await unit_of_work.commit_proposal(proposal, Cause("build", summary, build.by))
    if build.state == "running":
        build.base = unit_of_work.revision
        build.started_at = now()
        await builds.save(unit_of_work, build)
        await builds.queue_next_stages(unit_of_work, build, None)
