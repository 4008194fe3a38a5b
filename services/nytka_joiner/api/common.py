import json
from typing import Annotated

from fastapi import Depends, Query
from starlette.responses import Response

from nytka.formats.files import as_plain
from nytka.model import Scenario, Timetable
from nytka.revisions import Changes
from nytka_joiner.desk import Cause, Desk
from nytka_joiner.joinery import Joinery
from nytka_platform.problems import ProblemError
from nytka_platform.routing import MOST_REVISIONS, View, own_service

PREFIX = "/v1/timetables/{timetable}"

Here = Annotated[Joinery, Depends(own_service)]
AtRevision = Annotated[int | None, Query(ge=0, le=MOST_REVISIONS, description="By default, the newest.")]


class Revised(View):
    revision: int


def as_json(value: Scenario | Timetable) -> bytes:
    return json.dumps(as_plain(value), separators=(",", ":")).encode()


def of_revision(revision: int, body: bytes) -> Response:
    return Response(body, media_type="application/json", headers={"Nytka-Revision": str(revision)})


async def commit_or_refuse(desk: Desk, changes: Changes, cause: Cause) -> Revised:
    if changes and (faults := await desk.commit(changes, cause)):
        more = f" There are {len(faults) - 1} more faults." if len(faults) > 1 else ""
        raise ProblemError(409, f"The checker refuses this: {faults[0]}.{more}", faults=faults)
    return Revised(revision=desk.revision)
