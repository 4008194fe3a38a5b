"""Group trains as arrays, in minutes. A solution is one series of genes: every departure, then every dwell."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.flows.plan import FlowPlan, GroupStop
from nytka.model import Stop, Train
from nytka.paths.kernels.arrays import Records, record

if TYPE_CHECKING:
    from nytka.flows.nodes import Nodes

MINUTES = 1440

ROUTE = record(first="i8", count="i8", least="i8", most="i8", first_call="i8", end_call="i8")
CALL = record(running="i8", least="i8", most="i8")
EXCHANGE = record(feeder="i8", arrival="i8", onward="i8", departure="i8", wagons="i8", least="i8", most="i8")


class Problem(NamedTuple):
    routes: Records
    calls: Records
    exchanges: Records
    trains: int


def _up(seconds: int) -> int:
    return -(-seconds // 60)


def problem_of(plan: FlowPlan, nodes: "Nodes | None") -> tuple[Problem, list[GroupStop]]:
    """And the stops, in the order of its calls."""
    stops: dict[str, list[tuple[int, GroupStop]]] = defaultdict(list)
    for index, stop in enumerate(plan.group_stops):
        stops[stop.route].append((index, stop))
    if mistakes := list(_mistakes(plan, stops, nodes is not None)):
        raise InputError(mistakes)
    routes, calls, ordered, trains = [], list[tuple[int, int, int]](), list[GroupStop](), 0
    for own in plan.group_routes:
        rows = [stop for _, stop in stops[own.route]]
        gaps = max(1, _up(own.least_interval)), own.most_interval // 60
        routes.append((trains, own.trains, *gaps, len(calls), len(calls) + len(rows)))
        usual = _running(nodes, rows, stops[own.route][0][0]) if nodes else [0] * len(rows)
        for position, (stop, running) in enumerate(zip(rows, usual, strict=True)):
            least = _up(stop.least_dwell) * (0 < position < len(rows) - 1)
            most = max(least, (stop.most_dwell or 0) // 60 * (0 < position < len(rows) - 1))
            calls.append((_up(running if stop.running is None else stop.running) * bool(position), least, most))
        ordered, trains = ordered + rows, trains + own.trains
    route = {own.route: number for number, own in enumerate(plan.group_routes)}
    call = {(own.route, own.station): number for number, own in enumerate(ordered)}
    exchanges = [
        (
            *(route[own.from_], call[own.from_, own.station], route[own.to], call[own.to, own.station]),
            *(own.wagons, max(1, _up(own.least)), 3 * MINUTES if own.most is None else own.most // 60),
        )
        for own in plan.exchanges
    ]
    return Problem(np.array(routes, ROUTE), np.array(calls, CALL), np.array(exchanges, EXCHANGE), trains), ordered


def _running(nodes: "Nodes", stops: list[GroupStop], row: int) -> list[int]:
    route = nodes.way([own.station for own in stops], ("group_stops", row, "station"))
    train = Train.model_construct(
        id="", class_=nodes.train_class, route=route, stops={own.station: Stop() for own in stops}
    )
    times = nodes.scenario.least_times(train)
    return [0, *(b - a for a, b in pairwise(times[2 * route.index(own.station)] for own in stops))]


def _mistakes(plan: FlowPlan, stops: dict[str, list[tuple[int, GroupStop]]], timed: bool) -> Iterator[InputIssue]:
    known = [own.route for own in plan.group_routes]
    for index, own in enumerate(plan.group_routes):
        if len(stops[own.route]) < 2:
            yield InputIssue(("group_routes", index, "route"), "it needs a group stop for each of its ends. Add them.")
        if not own.trains * _up(own.least_interval) <= MINUTES <= own.trains * (own.most_interval // 60):
            yield InputIssue(
                ("group_routes", index, "trains"), "so many cannot fill a day at these intervals. Widen them."
            )
    for index, stop in enumerate(plan.group_stops):
        if stop.route not in known:
            yield InputIssue(("group_stops", index, "route"), unknown_name_message("group route", stop.route, known))
        elif stop.running is None and not timed and index != stops[stop.route][0][0]:
            yield InputIssue(
                ("group_stops", index, "running"), "with no scenario, it needs a running time. Fill it in."
            )
        if stop.most_dwell is not None and stop.most_dwell < stop.least_dwell:
            yield InputIssue(("group_stops", index, "most_dwell"), "it is less than the least. Put them in order.")
    for index, exchange in enumerate(plan.exchanges):
        sides = ("from", exchange.from_, slice(1, None), "arrive at"), ("to", exchange.to, slice(-1), "leave")
        for field, route, part, verb in sides:
            if route not in known:
                yield InputIssue(("exchanges", index, field), unknown_name_message("group route", route, known))
            elif exchange.station not in [stop.station for _, stop in stops[route][part]]:
                cause = f"the trains of route {route} do not {verb} {exchange.station}"
                yield InputIssue(("exchanges", index, "station"), f"{cause}. Add it to the route's stops.")
        if exchange.most is not None and exchange.most // 60 < max(1, _up(exchange.least)):
            yield InputIssue(("exchanges", index, "most"), "it is less than the least. Put them in order.")
