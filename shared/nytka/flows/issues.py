"""Issuing a flow plan over an earlier issue: which requests stay, which are new, and which are withdrawn."""

from collections.abc import Callable, Collection, Mapping, Sequence
from typing import NamedTuple

from nytka.flows.plan import FlowPlan
from nytka.flows.results import PathOrder


class IssueUpdate(NamedTuple):
    """A new issue, and how it differs from the one before."""

    orders: dict[str, PathOrder]
    """Every order that now stands, by the id of its request."""
    filed: list[str]
    """The numbers of the trains that get a new request."""
    withdrawn: list[str]
    """The numbers of the trains that are no longer wanted."""
    unchanged: int
    """How many requests stay as they are."""


def update_issue(
    plan: FlowPlan,
    wanted: Sequence[PathOrder],
    earlier: Mapping[str, PathOrder],
    live_requests: Collection[str],
    new_request_id: Callable[[], str],
) -> IssueUpdate:
    """Replace the earlier issue's trains in the plan's region with the wanted ones. Other regions' trains stay.

    Args:
        plan: The validated plan that is being issued. Without a region, it replaces the whole earlier issue.
        wanted: Its orders, from `Calculator.orders` with all of the earlier ones, so that a number means one train.
        earlier: The orders of the earlier issue, by the id of their request.
        live_requests: The ids of the earlier requests that still stand. A wanted train keeps such a request, and is
            requested anew if its own was refused or withdrawn.
        new_request_id: Gives the id for a new request.
    """
    region = plan.terms.region
    region_stations = {node.station for node in plan.nodes if node.region == region}
    replaced = [order for order in earlier.values() if region is None or region_stations.intersection(order.route)]
    replaced_trains = {order.train.id for order in (*replaced, *wanted)}
    live_request_of = {order.train.id: request for request, order in earlier.items() if request in live_requests}

    orders = {request: order for request, order in earlier.items() if order.train.id not in replaced_trains}
    orders |= {live_request_of.get(order.train.id) or new_request_id(): order for order in wanted}
    trains = {order.train.id for order in orders.values()}
    return IssueUpdate(
        orders=orders,
        filed=[order.train.id for request, order in orders.items() if request not in earlier],
        withdrawn=[order.train.id for order in earlier.values() if order.train.id not in trains],
        unchanged=len(orders.keys() & earlier.keys()),
    )
