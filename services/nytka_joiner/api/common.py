import json
from typing import Annotated

from fastapi import Depends, Query
from starlette.responses import Response

from nytka.formats.files import as_plain
from nytka.model import Scenario, Timetable
from nytka.revisions import Changes
from nytka.revisions.guard import ConflictError
from nytka_joiner.context import JoinerContext
from nytka_joiner.unit_of_work import Cause, TimetableUnitOfWork
from nytka_platform.http.problems import ProblemError
from nytka_platform.http.schemas import MOST_REVISIONS, ResponseModel
from nytka_platform.service import get_context

PREFIX = "/v1/timetables/{timetable}"

Context = Annotated[JoinerContext, Depends(get_context)]
AtRevision = Annotated[int | None, Query(ge=0, le=MOST_REVISIONS, description="By default, the newest.")]


class RevisionRef(ResponseModel):
    revision: int


def as_json(value: Scenario | Timetable) -> bytes:
    return json.dumps(as_plain(value), separators=(",", ":")).encode()


def of_revision(revision: int, body: bytes) -> Response:
    return Response(body, media_type="application/json", headers={"Nytka-Revision": str(revision)})


async def commit_or_refuse(desk: TimetableUnitOfWork, changes: Changes, cause: Cause) -> RevisionRef:
    try:
        if changes:
            await desk.commit(changes, cause)
    except ConflictError as conflict:
        faults = conflict.faults
        more = f" There are {len(faults) - 1} more faults." if len(faults) > 1 else ""
        raise ProblemError(409, f"The checker refuses this: {faults[0]}.{more}", faults=faults) from None
    return RevisionRef(revision=desk.revision)
