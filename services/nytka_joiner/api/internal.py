"""What the other services ask of the joiner."""

import asyncio
import json
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request
from starlette.responses import Response

from nytka.capacity.results import SparePath
from nytka.model.values import Value
from nytka.revisions import Entry, TrainLimits
from nytka.revisions.catalogue import add_to_catalogue
from nytka_joiner import builds, leases, queue
from nytka_joiner.api.common import Context, commit_or_refuse
from nytka_joiner.repository import revision_and_network, stored_changes, timetable_row
from nytka_joiner.tables import tasks
from nytka_joiner.unit_of_work import Cause
from nytka_platform.clients.contracts import JobProgress, JobResult, ProgressReply
from nytka_platform.http.auth import Peer, Planner
from nytka_platform.http.problems import not_found

router = APIRouter(prefix="/internal/timetables/{timetable}")


@router.get("/changes")
async def changes(_: Peer, here: Context, timetable: str, since: int, until: int | None = None) -> Response:
    """A `Delta`, put together from the stored text."""
    revision, network = await revision_and_network(here.database, timetable, until)
    stored = await stored_changes(here.database, timetable, since, revision)
    members = ",".join(f"{json.dumps(name)}:{body or 'null'}" for name, body in stored.items())
    return Response(
        f'{{"revision":{revision},"network":{network},"changes":{{{members}}}}}', media_type="application/json"
    )


@router.get("/annual-deadline")
async def annual_deadline(_: Peer, here: Context, timetable: str) -> datetime | None:
    deadline: datetime | None = (await timetable_row(here.database, timetable)).annual_deadline
    return deadline


@router.get("/catalogue")
async def catalogue_path(_: Peer, here: Context, timetable: str, path: str) -> Entry:
    entry = (await here.archive.register(timetable, None))[1].entries.get(path)
    if entry is None or entry.catalogue is None:
        raise not_found("catalogue path")
    return entry


@router.post("/jobs/{job}/lease")
async def lease(_: Peer, here: Context, timetable: str, job: str) -> Response:
    async with here.desk(timetable) as desk:
        order = await leases.lease(desk, job)
    return Response(order.model_dump_json(by_alias=True, exclude_defaults=True), media_type="application/json")


@router.post("/jobs/{job}/progress")
async def progress(_: Peer, here: Context, timetable: str, job: str, report: JobProgress) -> ProgressReply:
    """It touches only the task's own row, and so never waits for the timetable's lock."""
    update = tasks.update().where(tasks.c.timetable == timetable, tasks.c.job == job, tasks.c.leased)
    async with here.transaction() as transaction:
        task = await transaction.row(update.values(leases.renewed() | dict(report)).returning(tasks.c.build))
    if task is None:
        raise leases.job_gone_error()
    return ProgressReply(
        stop=task.build is not None and (await builds.get(here.database, timetable, task.build)).stopped
    )


@router.post("/jobs/{job}/release")
async def release(_: Peer, here: Context, timetable: str, job: str) -> None:
    async with here.desk(timetable) as desk:
        await queue.requeue(desk, await leases.task_of(desk, job, leased=True))


@router.post("/jobs/{job}/result")
async def result(_: Peer, here: Context, timetable: str, job: str, request: Request) -> None:
    given = await asyncio.to_thread(JobResult.model_validate_json, await request.body())
    async with here.desk(timetable) as desk:
        await leases.take_result(desk, job, given)


class SparePaths(Value):
    paths: tuple[SparePath, ...]
    limits: TrainLimits


@router.post("/spare-paths")
async def publish_spare_paths(planner: Planner, here: Context, timetable: str, spare: SparePaths) -> dict[str, Any]:
    """The simulation service calls it in the planner's name."""
    async with here.desk(timetable) as desk:
        changes = add_to_catalogue(await desk.register(), [(own.train, own.path) for own in spare.paths], spare.limits)
        cause = Cause("planner", f"{len(changes)} spare paths were put in the catalogue.", planner.name)
        return {"revision": (await commit_or_refuse(desk, changes, cause)).revision, "paths": list(changes)}
