"""Handling a scheduler's proposals for the trains of a section job.

Each proposal is committed, turned into a refusal, or has its task queued again because the timetable has changed.
The functions for these cases return whether the task is finished.
"""

from contextlib import suppress

from nytka.messages import message, plural_message
from nytka.revisions.allocation import PathAllocation
from nytka.revisions.guard import ConflictError
from nytka.revisions.proposal import Proposal, ThreadingTask
from nytka_joiner import queue, repository
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.db.base import Row
from nytka_platform.messaging.envelope import correlation
from nytka_platform.messaging.events import PathRefused, SectionThreaded
from nytka_platform.telemetry.logs import log

_MAX_ATTEMPTS = 100
"""After so many, a refusal stands even if capacity has been freed since, so that every request gets an answer."""
_PLANNING_FAILED = message(
    "request.planning_failed",
    "Nytka failed to plan this request, and its log has the cause. Please tell the infrastructure manager.",
)


async def section_threaded(unit_of_work: TimetableUnitOfWork, event: SectionThreaded) -> None:
    """Take in the proposals of one job, in order."""
    unanswered = {task.key: task for task in await queue.tasks_in_job(unit_of_work, event.job)}
    if not unanswered:
        return
    # Each proposal builds on those before it. This holds while the timetable is just as the next one assumes.
    unchanged = unit_of_work.revision == event.revision
    freed_stations: set[str] = set()
    if not unchanged and any(not proposal.changes for proposal in event.outcomes):
        freed_stations = await _stations_freed_since(unit_of_work, event.revision)
    finished_ids = []
    for proposal in event.outcomes:
        task = unanswered.pop(proposal.key, None)
        if task is not None and await _take_proposal(unit_of_work, task, proposal, unchanged, freed_stations):
            finished_ids.append(task.id)
        elif proposal.changes:
            # The later proposals counted on paths that are not there.
            unchanged = False
            freed_stations.update(*(entry.train.route for entry in proposal.changes.values() if entry))
    for task in unanswered.values():
        log.error("A section job failed.", job=event.job, cause=event.failure, request=task.key)
        if await _retry_or_give_up(unit_of_work, task):
            finished_ids.append(task.id)
    await queue.finish(unit_of_work, finished_ids)


async def _stations_freed_since(unit_of_work: TimetableUnitOfWork, revision: int) -> set[str]:
    """Return the stations near which later revisions may have freed capacity."""
    await unit_of_work.flush()
    sections = await repository.sections_freed_since(unit_of_work.transaction, unit_of_work.id, revision)
    stations_by_section = (await unit_of_work.state()).section_index.stations
    return {station for section in sections for station in stations_by_section.get(section, ())}


async def _take_proposal(
    unit_of_work: TimetableUnitOfWork, task: Row, proposal: Proposal, unchanged: bool, freed_stations: set[str]
) -> bool:
    """Commit a proposal's changes, or pass on its refusal unless the train might fit by now."""
    correlation.set(task.correlation)
    threading_task = ThreadingTask.model_validate_json(task.details)
    if proposal.changes:
        return await _commit(unit_of_work, task, threading_task, proposal, unchanged)
    if freed_stations.intersection(threading_task.entry.train.route) and task.issues < _MAX_ATTEMPTS:
        await queue.requeue(unit_of_work, task)
        return False
    await _refuse(unit_of_work, threading_task, proposal.reason, proposal.nearest)
    return True


async def _commit(
    unit_of_work: TimetableUnitOfWork, task: Row, threading_task: ThreadingTask, proposal: Proposal, unchanged: bool
) -> bool:
    """Commit a proposal. A conflict counts as a failure only if the timetable is as the scheduler saw it."""
    offers = [] if threading_task.again else [task.key]
    try:
        await unit_of_work.commit_proposal(proposal, _cause_of(threading_task, proposal), offers=offers)
    except ConflictError as conflict:
        if unchanged:
            request = threading_task.entry.request
            log.error("The checker faulted a scheduler's path.", request=request, fault=conflict.faults[0])
            return await _retry_or_give_up(unit_of_work, task)
        await queue.requeue(unit_of_work, task)
        return False
    return True


def _cause_of(threading_task: ThreadingTask, proposal: Proposal) -> Cause:
    """Return the cause of the revision that gives a train its path."""
    train = proposal.train
    others_moved = len({entry.root for entry in proposal.changes.values() if entry}) - 1
    if threading_task.again:
        if others_moved > 0:
            summary = plural_message(
                "revision.threaded_moving_others",
                "Train {train} was threaded, and {count} other made way.",
                "Train {train} was threaded, and {count} others made way.",
                count=others_moved,
                train=train,
            )
        else:
            summary = message("revision.threaded", "Train {train} was threaded.", train=train)
        return Cause("planner", summary, threading_task.by)
    if others_moved > 0:
        summary = plural_message(
            "revision.offered_moving_others",
            "Train {train} was offered a path, and {count} other made way.",
            "Train {train} was offered a path, and {count} others made way.",
            count=others_moved,
            train=train,
        )
    else:
        summary = message("revision.offered", "Train {train} was offered a path.", train=train)
    return Cause("request", summary, request=threading_task.entry.request)


async def _retry_or_give_up(unit_of_work: TimetableUnitOfWork, task: Row) -> bool:
    """Queue a failed task again, but only a few times, so that a train that breaks the engine blocks no section."""
    if not queue.is_last_attempt(task):
        await queue.requeue(unit_of_work, task, failed=True)
        return False
    await _refuse(unit_of_work, ThreadingTask.model_validate_json(task.details), _PLANNING_FAILED, ())
    return True


async def _refuse(
    unit_of_work: TimetableUnitOfWork, threading_task: ThreadingTask, reason: str, nearest: tuple[int, ...]
) -> None:
    """Tell a carrier that its train has no path. For a planner's train, record a new reason in its entry."""
    if not threading_task.again:
        unit_of_work.emit_path_event(PathRefused, threading_task.key, PathAllocation(reason=reason, nearest=nearest))
        return
    train_id = threading_task.entry.train.id
    entry = (await unit_of_work.state()).entries.get(train_id)
    if entry and entry.path is None and reason and reason != entry.reason:
        summary = message("revision.no_path_found", "Train {train} found no path.", train=train_id)
        with suppress(ConflictError):
            await unit_of_work.commit(
                {train_id: entry.without_path(reason, nearest)}, Cause("planner", summary, threading_task.by)
            )
