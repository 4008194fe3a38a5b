"""Taking in what a scheduler proposes for a section job."""

from contextlib import suppress

import sqlalchemy as sa

from nytka.revisions.allocation import PathAllocation
from nytka.revisions.guard import ConflictError
from nytka.revisions.proposal import Proposal, ThreadingTask
from nytka_joiner import queue
from nytka_joiner.tables import revisions
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.db.base import Row
from nytka_platform.messaging.envelope import correlation
from nytka_platform.messaging.events import PathRefused, SectionThreaded
from nytka_platform.telemetry.logs import log

_MOST_ISSUES = 100
_FAILED = "Nytka failed to plan this request, and its log has the cause. Please tell the infrastructure manager."


async def section_threaded(desk: TimetableUnitOfWork, event: SectionThreaded) -> None:
    waiting = {task.key: task for task in await queue.in_job(desk, event.job)}
    if not waiting:
        return
    # Whether the timetable is just as the scheduler saw it, at each outcome in turn.
    as_seen, finished = desk.revision == event.revision, []
    freed = set() if as_seen or all(own.changes for own in event.outcomes) else await _freed(desk, event.revision)
    for outcome in event.outcomes:
        task, routes = waiting.pop(outcome.key, None), [own.train.route for own in outcome.changes.values() if own]
        if task is not None:
            correlation.set(task.correlation)
            wish = ThreadingTask.model_validate_json(task.details)
            if await (
                _commit(desk, task, wish, outcome, as_seen)
                if outcome.changes
                else _refuse(desk, task, wish, outcome, freed)
            ):
                finished.append(task.id)
                continue
        as_seen &= not outcome.changes
        freed.update(*routes)
    for task in waiting.values():
        log.error("A section job failed.", job=event.job, cause=event.failure, request=task.key)
        finished += [task.id] if await _give_up(desk, task) else []
    await queue.finish(desk, finished)


async def _freed(desk: TimetableUnitOfWork, since: int) -> set[str]:
    """The stations near which later revisions may have made room."""
    await desk.flush()
    later = sa.select(revisions.c.sections).where(
        revisions.c.timetable == desk.id, revisions.c.revision > since, revisions.c.frees
    )
    stations = (await desk.register()).section_index.stations
    return {
        name
        for row in await desk.transaction.rows(later)
        for section in row.sections
        for name in stations.get(section, ())
    }


async def _commit(desk: TimetableUnitOfWork, task: Row, wish: ThreadingTask, outcome: Proposal, as_seen: bool) -> bool:
    """False if the task has gone back into the queue."""
    request, others = wish.entry.request, len({entry.root for entry in outcome.changes.values() if entry}) - 1
    made_way = f", and {others} other{'s' * (others > 1)} made way" if others > 0 else ""
    if wish.again:
        cause = Cause("planner", f"Train {outcome.train} was threaded{made_way}.", wish.by)
    else:
        cause = Cause("request", f"Train {outcome.train} was offered a path{made_way}.", request=request)
    if outcome.is_stale(await desk.register()):
        faults = ["one of its entries has changed"]
    else:
        try:
            await desk.commit(outcome.changes, cause, offers=[] if wish.again else [task.key])
            return True
        except ConflictError as conflict:
            faults = conflict.faults
    if as_seen:
        log.error("The checker faulted a scheduler's path.", request=request, fault=faults[0])
        return await _give_up(desk, task)
    await queue.requeue(desk, task)
    return False


async def _refuse(
    desk: TimetableUnitOfWork, task: Row, wish: ThreadingTask, outcome: Proposal, freed: set[str]
) -> bool:
    if freed.intersection(wish.entry.train.route) and task.issues < _MOST_ISSUES:
        await queue.requeue(desk, task)
        return False
    await _say_no(desk, wish, outcome.reason, outcome.nearest)
    return True


async def _give_up(desk: TimetableUnitOfWork, task: Row) -> bool:
    """After a few tries, so that one request that breaks the engine does not block its sections."""
    if task.faults + 1 < queue.MOST_FAULTS:
        await queue.requeue(desk, task, faulty=True)
        return False
    await _say_no(desk, ThreadingTask.model_validate_json(task.details), _FAILED, ())
    return True


async def _say_no(desk: TimetableUnitOfWork, wish: ThreadingTask, reason: str, nearest: tuple[int, ...]) -> None:
    if not wish.again:
        desk.tell(PathRefused, wish.key, PathAllocation(reason=reason, nearest=nearest))
        return
    name = wish.entry.train.id
    entry = (await desk.register()).entries.get(name)
    if entry and entry.path is None and reason not in ("", entry.reason):
        cause = Cause("planner", f"Train {name} found no path.", wish.by)
        with suppress(ConflictError):
            await desk.commit({name: entry.without_path(reason, nearest)}, cause)
