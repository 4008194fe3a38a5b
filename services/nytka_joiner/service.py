from functools import partial

from nytka_joiner import api, chores, handlers, overview, results, tables
from nytka_joiner.joinery import Joinery
from nytka_platform import events
from nytka_platform.consuming import Subscription
from nytka_platform.service import Chore


class Joiner(Joinery):
    name = "joiner"
    routers = (*api.ROUTERS, overview.router)
    metadata = tables.metadata
    subscriptions = (
        Subscription(
            name,
            Joinery.desk,
            {
                events.InfrastructureChanged: handlers.network_changed,
                events.RequestFiled: handlers.request_filed,
                events.RequestAltered: handlers.request_filed,
                events.RequestBooked: handlers.request_booked,
                events.RequestWithdrawn: handlers.request_withdrawn,
                events.SectionThreaded: results.section_threaded,
            },
        ),
    )

    def chores(self) -> list[Chore]:
        return [Chore(partial(chores.chase_jobs, self), 1), Chore(partial(chores.plan_annual_rounds, self), 1)]
