"""Which work goes to the schedulers when.

One job at a time has a section, so rival requests never race; those that waited go together in the next. Jobs on
other sections run beside it. Work that may change any path has the whole timetable to itself, and a build's search
holds nothing.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Literal

import sqlalchemy as sa

from nytka.revisions.proposal import ThreadingTask
from nytka_joiner.tables import tasks
from nytka_joiner.unit_of_work import TimetableUnitOfWork
from nytka_platform.clients.contracts import JobKind
from nytka_platform.db.base import Row
from nytka_platform.http.auth import new_id
from nytka_platform.messaging.envelope import correlation, now
from nytka_platform.messaging.events import BuildJob, SectionJob

Work = Literal["wish", JobKind]

EXCLUSIVE = ("first plan", "repair", "merge")
MOST_FAULTS = 3
_MOST_IN_A_JOB = 12
_LOOK_AHEAD = 300
_OUTLINE = sa.select(*(column for column in tasks.c if column.name != "details"))
_QUEUE = _OUTLINE.where(tasks.c.timetable == sa.bindparam("timetable")).order_by(tasks.c.id)
_HEAD = _QUEUE.limit(_LOOK_AHEAD)
_IN_JOB = _QUEUE.add_columns(tasks.c.details).where(tasks.c.job == sa.bindparam("job"))
_THESE = tasks.c.id.in_(sa.bindparam("tasks", expanding=True))
_ISSUE = tasks.update().where(_THESE).values(issues=tasks.c.issues + 1).returning(tasks.c.id, tasks.c.details)
_FINISH = tasks.delete().where(_THESE)


async def add(
    desk: TimetableUnitOfWork,
    work: Work,
    key: str,
    *,
    build: str | None = None,
    sections: Sequence[str] = (),
    details: str = "",
) -> None:
    row = {
        "timetable": desk.id,
        "work": work,
        "key": key,
        "build": build,
        "sections": list(sections),
        "details": details,
    }
    counts = {"leased": False, "issues": 0, "faults": 0, "done": 0}
    await desk.transaction.insert(tasks, [row | counts | {"correlation": correlation.get()}])
    desk.queue_changed = True


async def add_wish(desk: TimetableUnitOfWork, wish: ThreadingTask) -> None:
    sections = (await desk.register()).section_index.touched_by(wish.entry.train.route)
    await add(
        desk, "wish", wish.key, sections=sections, details=wish.model_dump_json(by_alias=True, exclude_defaults=True)
    )


async def drop(desk: TimetableUnitOfWork, *conditions: sa.ColumnElement[bool]) -> None:
    dropped = await desk.transaction.execute(tasks.delete().where(tasks.c.timetable == desk.id, *conditions))
    desk.queue_changed |= dropped.rowcount > 0


async def finish(desk: TimetableUnitOfWork, done: Sequence[int]) -> None:
    await desk.transaction.execute(_FINISH, {"tasks": done})
    desk.queue_changed = True


async def requeue(desk: TimetableUnitOfWork, task: Row, *, faulty: bool = False) -> None:
    """It keeps its place in the queue."""
    fields = {"job": None, "due": None, "leased": False, "done": 0, "faults": task.faults + faulty}
    await desk.transaction.execute(tasks.update().where(tasks.c.id == task.id), fields)
    desk.queue_changed = True


async def in_job(desk: TimetableUnitOfWork, job: str) -> Sequence[Row]:
    """None, if the job has been answered or issued anew."""
    return await desk.transaction.rows(_IN_JOB, {"timetable": desk.id, "job": job})


@dataclass
class _Batch:
    sections: set[str] = field(default_factory=set)
    tasks: list[Row] = field(default_factory=list)


def next_jobs(queue: Sequence[Row]) -> list[list[Row]]:
    """The tasks to issue now, by job. None overtakes an earlier one that wants one of its sections."""
    jobs = [[task] for task in queue if task.job is None and task.work not in ("wish", *EXCLUSIVE)]
    queue = [task for task in queue if task.work in ("wish", *EXCLUSIVE)]
    under_way = [task for task in queue if task.job is not None]
    if any(task.work in EXCLUSIVE for task in under_way):
        return jobs
    taken = {section for task in under_way for section in task.sections}
    batches: list[_Batch] = []
    for index, task in enumerate(task for task in queue if task.job is None):
        if task.work in EXCLUSIVE:
            jobs += [] if index or under_way else [[task]]
            break
        near = [batch for batch in batches if batch.sections.intersection(task.sections)]
        members = [*(own for batch in near for own in batch.tasks), task]
        # One that has failed goes alone, so that it cannot take others with it again.
        crowded = len(members) > _MOST_IN_A_JOB or (len(members) > 1 and any(own.faults for own in members))
        if crowded or taken.intersection(task.sections):
            taken.update(task.sections)
        else:
            joined = _Batch(set(task.sections).union(*(batch.sections for batch in near)), members)
            batches = [*(batch for batch in batches if batch not in near), joined]
    return jobs + [batch.tasks for batch in batches]


async def dispatch(desk: TimetableUnitOfWork) -> None:
    queue = list(await desk.transaction.rows(_HEAD, {"timetable": desk.id}))
    if len(queue) == _LOOK_AHEAD:
        beyond = tasks.c.id > queue[-1].id, (tasks.c.work != "wish") | tasks.c.job.is_not(None)
        queue += await desk.transaction.rows(_QUEUE.where(*beyond), {"timetable": desk.id})
    for members in next_jobs(queue):
        await _issue(desk, new_id(), members)


async def reissue_overdue(desk: TimetableUnitOfWork) -> None:
    """An unanswered job keeps its name, so that a slow answer still counts. A lease that has run out is void."""
    jobs: dict[str, list[Row]] = {}
    for task in await desk.transaction.rows(_OUTLINE.where(tasks.c.timetable == desk.id, tasks.c.due < now())):
        jobs.setdefault(task.job, []).append(task)
    for job, members in jobs.items():
        await (requeue(desk, members[0]) if members[0].leased else _issue(desk, job, members))


async def _issue(desk: TimetableUnitOfWork, job: str, members: list[Row]) -> None:
    due = now() + timedelta(seconds=4 * 2 ** min(2, members[0].issues))
    issued = sorted(
        await desk.transaction.rows(_ISSUE, {"tasks": [task.id for task in members], "job": job, "due": due})
    )
    if members[0].work != "wish":
        desk.transaction.add_event(BuildJob(timetable=desk.id, job=job), members[0].correlation)
        return
    wishes = [ThreadingTask.model_validate_json(task.details) for task in issued]
    sections = sorted({section for task in members for section in task.sections})
    event = SectionJob(timetable=desk.id, job=job, revision=desk.revision, sections=sections, wishes=wishes)
    desk.transaction.add_event(event, members[0].correlation)
