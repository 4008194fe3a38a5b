"""Routes that only the other services call."""

import asyncio
import json
from datetime import datetime
from typing import Any

from fastapi import APIRouter, Request
from starlette.responses import Response

from nytka.capacity.results import SparePath
from nytka.messages import message, plural_message
from nytka.model.serialisation import compact_json
from nytka.model.values import Value
from nytka.revisions import Entry, TrainLimits
from nytka.revisions.catalogue import add_to_catalogue
from nytka_joiner import builds, leases, repository
from nytka_joiner.api.common import commit_or_refuse
from nytka_joiner.context import Context
from nytka_joiner.repository import StoredEntry
from nytka_joiner.unit_of_work import Cause
from nytka_platform.clients.contracts import JobProgress, JobResult, ProgressReply
from nytka_platform.clients.revisions import LatestRevision
from nytka_platform.http.auth import Peer, Planner
from nytka_platform.http.problems import not_found

router = APIRouter(prefix="/internal")


class SparePaths(Value):
    """Paths from a capacity study, and the limits on the trains that may be booked onto them."""

    paths: tuple[SparePath, ...]
    limits: TrainLimits


@router.get("/newest-revisions")
async def newest_revisions(_: Peer, context: Context, most: int) -> list[LatestRevision]:
    """List the newest revisions of the timetables that changed last."""
    rows = await repository.recently_revised(context.database, most)
    return [LatestRevision(timetable=row.id, name=row.name, revision=row.revision) for row in rows]


@router.get("/timetables/{timetable}/changes")
async def changes(_: Peer, context: Context, timetable: str, since: int, until: int | None = None) -> Response:
    """Get the `RevisionDelta` from one revision to a later one, by default the newest."""
    revision, network = await repository.revision_and_network(context.database, timetable, until)
    stored = await repository.stored_changes(context.database, timetable, since, revision)
    return Response(_delta_json(revision, network, stored), media_type="application/json")


def _delta_json(revision: int, network: int, stored: dict[str, StoredEntry]) -> str:
    """Return a `RevisionDelta` as JSON. The stored entries are spliced in, since parsing them would be slow."""
    members, codes = [], {}
    for train_id, entry in stored.items():
        members.append(f"{json.dumps(train_id)}:{entry.body or 'null'}")
        for pointer, code in (entry.messages or {}).items():
            escaped_id = train_id.replace("~", "~0").replace("/", "~1")  # as in any JSON pointer
            codes[f"/changes/{escaped_id}{pointer}"] = code
    messages_member = f',"messages":{json.dumps(codes)}' if codes else ""
    return f'{{"revision":{revision},"network":{network},"changes":{{{",".join(members)}}}{messages_member}}}'


@router.get("/timetables/{timetable}/annual-deadline")
async def annual_deadline(_: Peer, context: Context, timetable: str) -> datetime | None:
    """Get the deadline of the annual round, if there is one."""
    return (await repository.get_timetable(context.database, timetable)).annual_deadline


@router.get("/timetables/{timetable}/catalogue")
async def catalogue_path(_: Peer, context: Context, timetable: str, path: str) -> Entry:
    """Get the entry of a catalogue path."""
    entry = (await context.revisions.state(timetable)).entries.get(path)
    if entry is None or entry.catalogue is None:
        raise not_found(message("noun.catalogue_path", "catalogue path"))
    return entry


@router.post("/timetables/{timetable}/spare-paths")
async def publish_spare_paths(planner: Planner, context: Context, timetable: str, spare: SparePaths) -> dict[str, Any]:
    """Put spare paths in the catalogue. The simulation service calls this in the planner's name."""
    paths = [(spare_path.train, spare_path.path) for spare_path in spare.paths]
    async with context.unit_of_work(timetable) as unit_of_work:
        new_entries = add_to_catalogue(await unit_of_work.state(), paths, spare.limits)
        summary = plural_message(
            "revision.spare_paths_published",
            "{count} spare paths were put in the catalogue.",
            "{count} spare paths were put in the catalogue.",
            count=len(new_entries),
        )
        committed = await commit_or_refuse(unit_of_work, new_entries, Cause("planner", summary, planner.name))
        return {"revision": committed.revision, "paths": list(new_entries)}


@router.post("/timetables/{timetable}/jobs/{job}/lease")
async def lease(_: Peer, context: Context, timetable: str, job: str) -> Response:
    """Take a long job, and get its `JobSpec`."""
    async with context.unit_of_work(timetable) as unit_of_work:
        spec = await leases.lease(unit_of_work, job)
    return Response(compact_json(spec), media_type="application/json")


@router.post("/timetables/{timetable}/jobs/{job}/progress")
async def progress(_: Peer, context: Context, timetable: str, job: str, report: JobProgress) -> ProgressReply:
    """Report a job's progress, which renews its lease, and learn whether to finish early."""
    async with context.transaction() as transaction:
        build_id = await leases.renew(transaction, timetable, job, report)
    if build_id is None:
        return ProgressReply(stop=False)
    return ProgressReply(stop=(await builds.get(context.database, timetable, build_id)).stopped)


@router.post("/timetables/{timetable}/jobs/{job}/release")
async def release(_: Peer, context: Context, timetable: str, job: str) -> None:
    """Give a job back unfinished."""
    async with context.unit_of_work(timetable) as unit_of_work:
        await leases.release(unit_of_work, job)


@router.post("/timetables/{timetable}/jobs/{job}/result")
async def result(_: Peer, context: Context, timetable: str, job: str, request: Request) -> None:
    """Hand in a job's `JobResult`. It can be large, so it is parsed in a thread."""
    job_result = await asyncio.to_thread(JobResult.model_validate_json, await request.body())
    async with context.unit_of_work(timetable) as unit_of_work:
        await leases.take_result(unit_of_work, job, job_result)
