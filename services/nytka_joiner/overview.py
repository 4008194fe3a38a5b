"""Which timetables there are, for the service that keeps the planning office's figures."""

import sqlalchemy as sa
from fastapi import APIRouter

from nytka_joiner.api.common import Context
from nytka_joiner.tables import revisions, timetables
from nytka_platform.clients.revisions import LatestRevision
from nytka_platform.http.auth import Peer

router = APIRouter(prefix="/internal")


@router.get("/newest-revisions")
async def newest_revisions(_: Peer, here: Context, most: int) -> list[LatestRevision]:
    """Of the timetables that changed last."""
    own = (revisions.c.timetable == timetables.c.id) & (revisions.c.revision == timetables.c.revision)
    query = sa.select(timetables).join(revisions, own).order_by(revisions.c.at.desc()).limit(most)
    return [
        LatestRevision(timetable=row.id, name=row.name, revision=row.revision)
        for row in await here.database.rows(query)
    ]
