"""The joiner's wiring: its routes, tables, subscriptions and periodic tasks."""

from functools import partial

from nytka_joiner import api, handlers, section_results, tables, tasks
from nytka_joiner.context import JoinerContext
from nytka_platform.messaging import events
from nytka_platform.messaging.consumer import Subscription
from nytka_platform.service import PeriodicTask


class JoinerService(JoinerContext):
    """The service that stores timetables, hands work to the schedulers and commits their results."""

    name = "joiner"
    routers = api.ROUTERS
    metadata = tables.metadata
    subscriptions = (
        Subscription(
            name,
            JoinerContext.unit_of_work,
            {
                events.InfrastructureChanged: handlers.network_changed,
                events.RequestFiled: handlers.request_filed,
                events.RequestAltered: handlers.request_filed,
                events.RequestBooked: handlers.request_booked,
                events.RequestWithdrawn: handlers.request_withdrawn,
                events.SectionThreaded: section_results.section_threaded,
            },
        ),
    )

    def periodic_tasks(self) -> list[PeriodicTask]:
        return [
            PeriodicTask(partial(tasks.reissue_overdue_jobs, self), pause_s=1),
            PeriodicTask(partial(tasks.plan_annual_rounds, self), pause_s=1),
        ]
