"""The queue of tasks for the schedulers, and the rules for when each is issued as a job.

A section is in one job at a time, so competing requests never race; those that waited go together in the next job.
Jobs on other sections run beside it. Work that may change any path has the whole timetable to itself. A build's
search blocks nothing, since its result is merged afterwards.
"""

from collections.abc import Sequence
from datetime import timedelta
from typing import Literal, NamedTuple

import sqlalchemy as sa

from nytka.model.serialisation import compact_json
from nytka.revisions.proposal import ThreadingTask
from nytka_joiner.tables import tasks
from nytka_joiner.unit_of_work import TimetableUnitOfWork
from nytka_platform.clients.contracts import JobKind
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.auth import new_id
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.messaging.events import BuildJob, SectionJob

TaskKind = Literal["wish", JobKind]
"""The values of the column `work`. A "wish" is the threading of one train."""

_EXCLUSIVE_KINDS = ("first plan", "repair", "merge")
_ORDERED_KINDS = ("wish", *_EXCLUSIVE_KINDS)
_MAX_FAILURES = 3
_MAX_TASKS_PER_JOB = 12
_LOOK_AHEAD = 300
"""How many tasks at the head of the queue are considered for issue."""
_ANSWER_TIMEOUTS = (timedelta(seconds=4), timedelta(seconds=8), timedelta(seconds=16))
"""How long a job may go unanswered at its first issue, at its second, and at each later one."""

_WITHOUT_DETAILS = sa.select(*(column for column in tasks.c if column.name != "details"))
_QUEUE = _WITHOUT_DETAILS.where(tasks.c.timetable == sa.bindparam("timetable")).order_by(tasks.c.id)
_HEAD = _QUEUE.limit(_LOOK_AHEAD)
_IN_JOB = _QUEUE.add_columns(tasks.c.details).where(tasks.c.job == sa.bindparam("job"))
_CHOSEN = tasks.c.id.in_(sa.bindparam("tasks", expanding=True))
_ISSUE = tasks.update().where(_CHOSEN).values(issues=tasks.c.issues + 1).returning(tasks.c.id, tasks.c.details)
_FINISH = tasks.delete().where(_CHOSEN)


async def add(
    unit_of_work: TimetableUnitOfWork,
    kind: TaskKind,
    key: str = "",
    *,
    build: str | None = None,
    sections: Sequence[str] = (),
    details: str = "",
) -> None:
    """Add a task at the end of the queue.

    Args:
        unit_of_work: The locked timetable.
        kind: What is to be done.
        key: The threading task's key for a "wish", the build for a "first plan", the section for a "section", and
            the publishing planner for a "merge".
        build: The build that the task belongs to, and ends with.
        sections: The sections that a "wish" needs to itself.
        details: The threading task of a "wish", as JSON.
    """
    row = {
        "timetable": unit_of_work.id,
        "work": kind,
        "key": key,
        "build": build,
        "sections": list(sections),
        "details": details,
        "correlation": correlation.get(),
        "leased": False,
        "issues": 0,
        "faults": 0,
        "done": 0,
    }
    await unit_of_work.transaction.insert(tasks, [row])
    unit_of_work.queue_changed = True


async def add_threading_task(unit_of_work: TimetableUnitOfWork, task: ThreadingTask) -> None:
    """Queue the threading of one train."""
    sections = (await unit_of_work.state()).section_index.touched_by(task.entry.train.route)
    await add(unit_of_work, "wish", task.key, sections=sections, details=compact_json(task))


async def add_repair(unit_of_work: TimetableUnitOfWork) -> None:
    """Queue a repair of the paths for the newest network, unless one is waiting already."""
    waiting = tasks.select().where(
        tasks.c.timetable == unit_of_work.id, tasks.c.work == "repair", tasks.c.job.is_(None)
    )
    if not await unit_of_work.transaction.row(waiting):
        await add(unit_of_work, "repair")


async def drop_request(unit_of_work: TimetableUnitOfWork, request: str) -> None:
    """Remove a request's task, whether or not it has been issued."""
    await _drop(unit_of_work, tasks.c.work == "wish", tasks.c.key == request)


async def drop_build(unit_of_work: TimetableUnitOfWork, build: str) -> None:
    """Remove a build's tasks, whether or not they have been issued."""
    await _drop(unit_of_work, tasks.c.build == build)


async def _drop(unit_of_work: TimetableUnitOfWork, *conditions: sa.ColumnElement[bool]) -> None:
    statement = tasks.delete().where(tasks.c.timetable == unit_of_work.id, *conditions)
    if (await unit_of_work.transaction.execute(statement)).rowcount > 0:
        unit_of_work.queue_changed = True


async def finish(unit_of_work: TimetableUnitOfWork, task_ids: Sequence[int]) -> None:
    """Remove the tasks that need no more work."""
    await unit_of_work.transaction.execute(_FINISH, {"tasks": task_ids})
    unit_of_work.queue_changed = True


async def requeue(unit_of_work: TimetableUnitOfWork, task: Row, *, failed: bool = False) -> None:
    """Make an issued task wait again, in its old place. With `failed`, count that against it."""
    failures = task.faults + 1 if failed else task.faults
    fields = {"job": None, "due": None, "leased": False, "done": 0, "faults": failures}
    await unit_of_work.transaction.execute(tasks.update().where(tasks.c.id == task.id), fields)
    unit_of_work.queue_changed = True


def is_last_attempt(task: Row) -> bool:
    """Return whether a task is given up if it fails now."""
    return bool(task.faults + 1 >= _MAX_FAILURES)


async def tasks_in_job(unit_of_work: TimetableUnitOfWork, job: str) -> Sequence[Row]:
    """Return a job's tasks. There are none once it has been answered, or issued anew under another id."""
    return await unit_of_work.transaction.rows(_IN_JOB, {"timetable": unit_of_work.id, "job": job})


async def progress_of_build(reader: Reader, build: str) -> Sequence[Row]:
    """Return the `work`, `key`, `done` and `cost` of each of a build's unfinished tasks."""
    query = sa.select(tasks.c.work, tasks.c.key, tasks.c.done, tasks.c.cost).where(tasks.c.build == build)
    return await reader.rows(query)


async def count_waiting_trains(reader: Reader) -> int:
    """Return how many trains wait to be threaded, in all timetables."""
    return int(await reader.value(sa.select(sa.func.count()).where(tasks.c.work == "wish")))


async def timetables_with_overdue_jobs(reader: Reader) -> list[str]:
    """Return the ids of the timetables for which `reissue_overdue` has work."""
    query = sa.select(tasks.c.timetable).where(tasks.c.due < now()).distinct()
    return [row.timetable for row in await reader.rows(query)]


class _TaskBatch(NamedTuple):
    """Threading tasks that go into one job, and all the sections that they touch."""

    sections: set[str]
    tasks: list[Row]


def next_jobs(queue: Sequence[Row]) -> list[list[Row]]:
    """Return the tasks to issue now, grouped into jobs.

    Args:
        queue: A timetable's tasks in order, both waiting and issued.
    """
    searches = [[task] for task in queue if task.job is None and task.work not in _ORDERED_KINDS]
    issued = [task for task in queue if task.job is not None and task.work in _ORDERED_KINDS]
    waiting = [task for task in queue if task.job is None and task.work in _ORDERED_KINDS]
    if any(task.work in _EXCLUSIVE_KINDS for task in issued):
        return searches
    if waiting and not issued and waiting[0].work in _EXCLUSIVE_KINDS:
        return [*searches, [waiting[0]]]
    busy_sections = {section for task in issued for section in task.sections}
    return searches + _threading_jobs(waiting, busy_sections)


def _threading_jobs(waiting: Sequence[Row], busy_sections: set[str]) -> list[list[Row]]:
    """Group the tasks ahead of the first exclusive one. None overtakes an earlier task that needs its sections."""
    blocked_sections = set(busy_sections)
    batches: list[_TaskBatch] = []
    for task in waiting:
        if task.work in _EXCLUSIVE_KINDS:
            break
        overlapping = [batch for batch in batches if batch.sections.intersection(task.sections)]
        members = [member for batch in overlapping for member in batch.tasks] + [task]
        if blocked_sections.intersection(task.sections) or not _may_share_a_job(members):
            blocked_sections.update(task.sections)
        else:
            sections = set(task.sections).union(*(batch.sections for batch in overlapping))
            batches = [batch for batch in batches if batch not in overlapping] + [_TaskBatch(sections, members)]
    return [batch.tasks for batch in batches]


def _may_share_a_job(members: Sequence[Row]) -> bool:
    # A task that has failed goes alone, so that it cannot make the others fail again.
    if len(members) > 1 and any(task.faults for task in members):
        return False
    return len(members) <= _MAX_TASKS_PER_JOB


async def dispatch(unit_of_work: TimetableUnitOfWork) -> None:
    """Issue every job that can start now."""
    transaction, parameters = unit_of_work.transaction, {"timetable": unit_of_work.id}
    queue = list(await transaction.rows(_HEAD, parameters))
    if len(queue) == _LOOK_AHEAD:
        # Of the rest, only the trains that merely wait their turn can be ignored.
        matters = (tasks.c.work != "wish") | tasks.c.job.is_not(None)
        queue += await transaction.rows(_QUEUE.where(tasks.c.id > queue[-1].id, matters), parameters)
    for members in next_jobs(queue):
        await _issue(unit_of_work, new_id(), members)


async def reissue_overdue(unit_of_work: TimetableUnitOfWork) -> None:
    """Announce unanswered jobs again, and requeue those whose lease has run out.

    An unanswered job keeps its id, so that a slow answer still counts.
    """
    overdue = _WITHOUT_DETAILS.where(tasks.c.timetable == unit_of_work.id, tasks.c.due < now())
    jobs: dict[str, list[Row]] = {}
    for task in await unit_of_work.transaction.rows(overdue):
        jobs.setdefault(task.job, []).append(task)
    for job, members in jobs.items():
        if members[0].leased:
            await requeue(unit_of_work, members[0])
        else:
            await _issue(unit_of_work, job, members)


async def _issue(unit_of_work: TimetableUnitOfWork, job: str, members: list[Row]) -> None:
    """Mark tasks as belonging to a job, and add the event that announces it to the schedulers."""
    transaction, first = unit_of_work.transaction, members[0]
    due = now() + _ANSWER_TIMEOUTS[min(first.issues, len(_ANSWER_TIMEOUTS) - 1)]
    issued = await transaction.rows(_ISSUE, {"tasks": [task.id for task in members], "job": job, "due": due})
    if first.work != "wish":
        transaction.add_event(BuildJob(timetable=unit_of_work.id, job=job), first.correlation)
        return
    event = SectionJob(
        timetable=unit_of_work.id,
        job=job,
        revision=unit_of_work.revision,
        sections=sorted({section for task in members for section in task.sections}),
        wishes=[ThreadingTask.model_validate_json(task.details) for task in sorted(issued)],
    )
    transaction.add_event(event, first.correlation)
