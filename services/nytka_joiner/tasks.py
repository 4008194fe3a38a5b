"""What the passing of time does: jobs fall overdue, and annual rounds close."""

from datetime import timedelta

import sqlalchemy as sa
from prometheus_client import Gauge

from nytka_joiner import builds, queue
from nytka_joiner.context import JoinerContext
from nytka_joiner.tables import tasks, timetables
from nytka_platform.messaging.envelope import now

BACKLOG = Gauge("nytka_joiner_backlog", "Trains that wait to be threaded.")
_IN_THE_POST = timedelta(seconds=2)
"""For requests that were filed just before the deadline."""


async def reissue_overdue_jobs(here: JoinerContext) -> None:
    BACKLOG.set(await here.database.value(sa.select(sa.func.count()).where(tasks.c.work == "wish")))
    for row in await here.database.rows(sa.select(tasks.c.timetable).where(tasks.c.due < now()).distinct()):
        async with here.desk(row.timetable) as desk:
            await queue.reissue_overdue(desk)


async def plan_annual_rounds(here: JoinerContext) -> None:
    due = timetables.c.annual_deadline < now() - _IN_THE_POST, ~timetables.c.annual_planned
    for row in await here.database.rows(sa.select(timetables.c.id).where(*due)):
        async with here.desk(row.id) as desk:
            deadline = desk.state["annual_deadline"]
            if deadline and deadline <= now() and not desk.state["annual_planned"] and not await builds.under_way(desk):
                await builds.start(
                    desk, builds.BuildOptions.model_validate_json(desk.state["annual_options"]), "the annual round"
                )
