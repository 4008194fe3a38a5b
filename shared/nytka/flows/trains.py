"""The trains for which a flow plan requests paths."""

from collections.abc import Mapping
from itertools import pairwise

from nytka.flows.nodes import Nodes
from nytka.flows.plan import FlowParameters
from nytka.flows.results import Route
from nytka.model import Anchor, Stop, Train
from nytka.model.clock import round_up


def freight_train(
    nodes: Nodes,
    terms: FlowParameters,
    train_id: str,
    route: Route,
    departure: int,
    stops: Mapping[str, Stop] | None = None,
) -> Train:
    """Return an ordinary freight train. It starts and ends in a yard, where the station has one.

    Args:
        nodes: The network.
        terms: The plan's norms, which give the train's length, stops and leeway.
        train_id: The train's number.
        route: Every station that it passes.
        departure: Its wished departure time.
        stops: Its stops on the way. By default it stops at each technical station.
    """
    scenario = nodes.scenario
    if stops is None:
        technical_stop = Stop(min=round_up(terms.node_stop, scenario.resolution))
        stops = {station: technical_stop for station in route[1:-1] if station in nodes.technical}
    yards = {end: Stop(yard=True) for end in (route[0], route[-1]) if scenario.station[end].yard}
    time = round_up(departure, scenario.resolution)
    anchor = Anchor(
        station=route[0], event="departure", time=time, earliest=time - terms.leeway, latest=time + terms.leeway
    )
    return Train.model_validate(
        {
            "id": train_id,
            "class": nodes.train_class,
            "route": route,
            "stops": dict(stops) | yards,
            "length_m": terms.train_wagons * terms.wagon_length_m,
            "anchor": anchor,
        }
    )


def heavy_train(nodes: Nodes, terms: FlowParameters, train_id: str, route: Route, departure: int) -> Train:
    """Return a heavy freight train. It never stops on its way, so nothing can overtake it."""
    train = freight_train(nodes, terms, train_id, route, departure, stops={})
    return train.model_copy(update={"extra_stops": False, "length_m": terms.heavy_length_m or train.length_m})


def runs_odd(nodes: Nodes, route: Route) -> bool:
    """Return whether a route takes odd train numbers, because it runs forward over at least half of its segments."""
    directions = [nodes.scenario.link[ends][1] for ends in pairwise(route)]
    return directions.count("forward") >= directions.count("backward")
