"""The joiner's periodic tasks: reissuing overdue jobs, and planning the annual rounds that have closed."""

from datetime import timedelta

from prometheus_client import Gauge

from nytka.messages import message
from nytka_joiner import builds, queue, repository
from nytka_joiner.context import JoinerContext
from nytka_platform.messaging.envelope import now

BACKLOG = Gauge("nytka_joiner_backlog", "Trains that wait to be threaded.")

_DEADLINE_GRACE = timedelta(seconds=2)
"""The time for the events of requests that were filed just before the deadline to arrive."""
_ANNUAL_ROUND = message("build.by_annual_round", "the annual round")


async def reissue_overdue_jobs(context: JoinerContext) -> None:
    """Issue again the jobs that no scheduler has answered in time, and update the gauge of the backlog."""
    BACKLOG.set(await queue.count_waiting_trains(context.database))
    for timetable_id in await queue.timetables_with_overdue_jobs(context.database):
        async with context.unit_of_work(timetable_id) as unit_of_work:
            await queue.reissue_overdue(unit_of_work)


async def plan_annual_rounds(context: JoinerContext) -> None:
    """Start a build for each annual round whose deadline has passed."""
    for timetable_id in await repository.timetables_with_unplanned_rounds(context.database, now() - _DEADLINE_GRACE):
        async with context.unit_of_work(timetable_id) as unit_of_work:
            # A planner or another replica may have been first to take the lock.
            timetable = unit_of_work.timetable
            has_closed = timetable.annual_deadline is not None and timetable.annual_deadline <= now()
            if has_closed and not timetable.annual_planned and not await builds.active_build_id(unit_of_work):
                assert timetable.annual_options is not None
                options = builds.BuildOptions.model_validate_json(timetable.annual_options)
                await builds.start(unit_of_work, options, by=_ANNUAL_ROUND)
