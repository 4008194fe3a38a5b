"""The terms on which a flow plan's trains ask for paths."""

from collections.abc import Mapping
from itertools import pairwise

from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowParameters
from nytka.flows.results import Route
from nytka.model import Anchor, Stop, Train
from nytka.model.clock import round_up


def freight_train(
    nodes: Nodes, terms: FlowParameters, name: str, route: Route, wish: int, stops: Mapping[str, Stop] | None = None
) -> Train:
    """By default it stops at each technical station. It starts and ends in a yard, where there is one."""
    scenario, step = nodes.scenario, nodes.scenario.resolution
    if stops is None:
        stops = {own: Stop(min=round_up(terms.node_stop, step)) for own in route[1:-1] if own in nodes.technical}
    yards = {end: Stop(yard=True) for end in (route[0], route[-1]) if scenario.station[end].yard}
    wish = round_up(wish, step)
    limits = {"earliest": wish - terms.leeway, "latest": wish + terms.leeway}
    return Train.model_validate(
        {
            "id": name,
            "class": nodes.train_class,
            "route": route,
            "stops": dict(stops) | yards,
            "length_m": terms.train_wagons * terms.wagon_length_m,
            "anchor": Anchor(station=route[0], event="departure", time=wish, **limits),
        }
    )


def heavy_train(nodes: Nodes, terms: FlowParameters, name: str, route: Route, wish: int) -> Train:
    """It never stands on its way, so nothing can overtake it."""
    train = freight_train(nodes, terms, name, route, wish, {})
    return train.model_copy(update={"extra_stops": False, "length_m": terms.heavy_length_m or train.length_m})


def runs_odd(nodes: Nodes, route: Route) -> bool:
    """Forward over most of its segments."""
    return 2 * sum(nodes.scenario.link[ends][1] == "forward" for ends in pairwise(route)) >= len(route) - 1
