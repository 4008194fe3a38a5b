"""Checking a plan's group trains, and encoding them as a `GroupProblem`."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from nytka.errors import InputError, InputIssue, unknown_name_message
from nytka.groups.arrays import CALL, DAY_MINUTES, EXCHANGE, ROUTE, GroupProblem
from nytka.groups.inputs import Exchange, GroupPlan, GroupStop, RunningTimeSource
from nytka.messages import message

_UNLIMITED_WAIT_MINUTES = 3 * DAY_MINUTES
"""Longer than any group can wait, since the least wait is at most a day and every train runs daily."""

_GROUP_ROUTE = message("noun.group_route", "group route")
_LIMITS_REVERSED = message("groups.limits_reversed", "it is less than the least. Put them in order.")

_RowsByRoute = dict[str, list[int]]
"""The indices of each route's rows in the plan's group stops."""


def encode(plan: GroupPlan, network: RunningTimeSource | None) -> tuple[GroupProblem, list[GroupStop]]:
    """Return the plan's problem, and the stop that each of its calls stands for.

    Least times are rounded up to a minute and most times down, so that a solution keeps the limits as written.

    Raises:
        InputError: The plan's routes, stops or exchanges contradict each other.
    """
    rows: _RowsByRoute = defaultdict(list)
    for index, stop in enumerate(plan.group_stops):
        rows[stop.route].append(index)
    issues = [*_route_issues(plan, rows), *_stop_issues(plan, rows, network), *_exchange_issues(plan, rows)]
    if issues:
        raise InputError(issues)

    routes = []
    calls: list[tuple[int, int, int]] = []
    ordered_stops: list[GroupStop] = []
    train_count = 0
    for route in plan.group_routes:
        stops = [plan.group_stops[index] for index in rows[route.route]]
        intervals = max(1, _ceil_minutes(route.least_interval)), route.most_interval // 60
        routes.append((train_count, route.trains, *intervals, len(calls), len(calls) + len(stops)))
        calls += _calls(stops, rows[route.route][0], network)
        ordered_stops += stops
        train_count += route.trains

    route_index = {route.route: index for index, route in enumerate(plan.group_routes)}
    call_index = {(stop.route, stop.station): index for index, stop in enumerate(ordered_stops)}
    exchanges = [
        (
            route_index[exchange.from_],
            call_index[exchange.from_, exchange.station],
            route_index[exchange.to],
            call_index[exchange.to, exchange.station],
            exchange.wagons,
            *_wait_limits(exchange),
        )
        for exchange in plan.exchanges
    ]
    problem = GroupProblem(np.array(routes, ROUTE), np.array(calls, CALL), np.array(exchanges, EXCHANGE), train_count)
    return problem, ordered_stops


def _ceil_minutes(seconds: int) -> int:
    return -(-seconds // 60)


def _wait_limits(exchange: Exchange) -> tuple[int, int]:
    """Return the least and the most minutes that a group may wait."""
    most = _UNLIMITED_WAIT_MINUTES if exchange.most is None else exchange.most // 60
    return max(1, _ceil_minutes(exchange.least)), most


def _calls(stops: list[GroupStop], first_row: int, network: RunningTimeSource | None) -> list[tuple[int, int, int]]:
    """Return the `CALL` of each stop of one route. A train has no dwell at either end."""
    if network:
        default_times = network.running_times([stop.station for stop in stops], ("group_stops", first_row, "station"))
    else:
        default_times = [0] * (len(stops) - 1)
    calls = [(0, 0, 0)]
    for stop, default_time in zip(stops[1:], default_times, strict=True):
        running = _ceil_minutes(default_time if stop.running is None else stop.running)
        least_dwell = _ceil_minutes(stop.least_dwell)
        most_dwell = max(least_dwell, (stop.most_dwell or 0) // 60)
        is_last = len(calls) == len(stops) - 1
        calls.append((running, 0, 0) if is_last else (running, least_dwell, most_dwell))
    return calls


def _route_issues(plan: GroupPlan, rows: _RowsByRoute) -> Iterator[InputIssue]:
    """Yield an issue for each route that lacks stops, or whose intervals cannot add up to a day."""
    for index, route in enumerate(plan.group_routes):
        if len(rows[route.route]) < 2:
            reason = message("groups.route_without_ends", "it needs a group stop for each of its ends. Add them.")
            yield InputIssue(("group_routes", index, "route"), reason)
        shortest_cycle = route.trains * _ceil_minutes(route.least_interval)
        longest_cycle = route.trains * (route.most_interval // 60)
        if shortest_cycle > DAY_MINUTES or longest_cycle < DAY_MINUTES:
            reason = message("groups.intervals_too_narrow", "so many cannot fill a day at these intervals. Widen them.")
            yield InputIssue(("group_routes", index, "trains"), reason)


def _stop_issues(plan: GroupPlan, rows: _RowsByRoute, network: RunningTimeSource | None) -> Iterator[InputIssue]:
    """Yield an issue for each stop with an unknown route, no running time, or dwell limits in the wrong order."""
    routes = [route.route for route in plan.group_routes]
    for index, stop in enumerate(plan.group_stops):
        is_origin = index == rows[stop.route][0]
        if stop.route not in routes:
            yield InputIssue(("group_stops", index, "route"), unknown_name_message(_GROUP_ROUTE, stop.route, routes))
        elif stop.running is None and network is None and not is_origin:
            reason = message("groups.running_time_missing", "with no scenario, it needs a running time. Fill it in.")
            yield InputIssue(("group_stops", index, "running"), reason)
        if stop.most_dwell is not None and stop.most_dwell < stop.least_dwell:
            yield InputIssue(("group_stops", index, "most_dwell"), _LIMITS_REVERSED)


def _exchange_issues(plan: GroupPlan, rows: _RowsByRoute) -> Iterator[InputIssue]:
    """Yield an issue for each exchange that its routes do not serve, or whose limits are in the wrong order."""
    stations = {
        route.route: [plan.group_stops[index].station for index in rows[route.route]] for route in plan.group_routes
    }
    for index, exchange in enumerate(plan.exchanges):
        if exchange.from_ not in stations:
            yield InputIssue(("exchanges", index, "from"), unknown_name_message(_GROUP_ROUTE, exchange.from_, stations))
        elif exchange.station not in stations[exchange.from_][1:]:
            reason = message(
                "groups.route_does_not_arrive",
                "the trains of route {route} do not arrive at {station}. Add it to the route's stops.",
                route=exchange.from_,
                station=exchange.station,
            )
            yield InputIssue(("exchanges", index, "station"), reason)
        if exchange.to not in stations:
            yield InputIssue(("exchanges", index, "to"), unknown_name_message(_GROUP_ROUTE, exchange.to, stations))
        elif exchange.station not in stations[exchange.to][:-1]:
            reason = message(
                "groups.route_does_not_leave",
                "the trains of route {route} do not leave {station}. Add it to the route's stops.",
                route=exchange.to,
                station=exchange.station,
            )
            yield InputIssue(("exchanges", index, "station"), reason)
        least_wait, most_wait = _wait_limits(exchange)
        if most_wait < least_wait:
            yield InputIssue(("exchanges", index, "most"), _LIMITS_REVERSED)
