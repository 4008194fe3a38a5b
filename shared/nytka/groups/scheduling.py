"""Scheduling a plan's group trains, so that their groups of wagons wait least."""

from collections.abc import Iterator

import numpy as np

from nytka.errors import InputError, InputIssue
from nytka.groups.arrays import DAY_MINUTES, GroupProblem
from nytka.groups.genetic import evolve
from nytka.groups.inputs import GroupPlan, GroupStop, RunningTimeSource
from nytka.groups.problem import encode
from nytka.groups.results import GroupMethod, GroupSchedule, GroupTrain, GroupTransfer
from nytka.messages import message
from nytka.model.clock import DAY, HOUR
from nytka.paths.kernels.arrays import Records

_FALLBACK_TIME_LIMIT_S = 20
"""The exact method's time when the genetic algorithm has left a group waiting over its limit."""
_BISECTION_TIME_LIMIT_S = 5


def schedule_groups(
    plan: GroupPlan,
    nodes: RunningTimeSource | None = None,
    *,
    method: GroupMethod = "genetic",
    seed: int = 0,
    time_limit: float = 60,
) -> GroupSchedule:
    """Choose the group trains' departures and dwells for the least waiting of their wagons.

    Args:
        plan: A `nytka.flows.FlowPlan` that has passed `nytka.flows.validate`, or anything with its group sheets.
        nodes: The `nytka.flows.Nodes` that give the running times which the plan's stops leave out. Without them,
            every stop but a route's first needs its own.
        method: "genetic" is quick, and falls back on the exact method if it cannot keep the exchanges' limits.
            "exact" can prove the optimum of a small plan.
        seed: The seed of the genetic algorithm.
        time_limit: The most seconds for the method "exact".

    Returns:
        Each train's times, and each group's change of train.

    Raises:
        InputError: The plan has no group routes, its rows contradict each other, or no schedule keeps its limits.
    """
    problem, stops = encode(plan, nodes)
    if not problem.train_count:
        raise InputError(
            message(
                "groups.no_routes", "it has no group routes. Add the sheets Group routes, Group stops and Exchanges."
            )
        )
    if method == "genetic":
        schedule = _decode(problem, stops, evolve(problem, seed), method)
        most_waits = 60 * problem.exchanges["most_wait"]
        if all(transfer.wait <= most_waits[transfer.exchange] for transfer in schedule.swaps):
            return schedule
    return _schedule_exactly(problem, stops, time_limit if method == "exact" else _FALLBACK_TIME_LIMIT_S)


def _schedule_exactly(problem: GroupProblem, stops: list[GroupStop], time_limit: float) -> GroupSchedule:
    """Return the exact method's schedule, or raise an `InputError` that says why there is none."""
    from nytka.groups.exact import solve  # OR-Tools is slow to import, and most plans never need it.

    result = solve(problem, time_limit)
    if result.genes is not None:
        return _decode(problem, stops, result.genes, "exact").model_copy(update={"optimal": result.optimal})
    if not result.infeasible:
        reason = message("groups.out_of_time", "no schedule within their limits was found in time. Widen them.")
        raise InputError([InputIssue(("exchanges",), reason)])
    reason = message(
        "groups.exchange_infeasible",
        "no departures and dwells keep this exchange within its limits, along with those above it. "
        "Allow a longer wait, or longer dwells.",
    )
    raise InputError([InputIssue(("exchanges", _first_infeasible_exchange(problem), "most"), reason)])


def _first_infeasible_exchange(problem: GroupProblem) -> int:
    """Return the index of the first exchange that cannot be kept along with those before it, by bisection."""
    from nytka.groups.exact import solve

    feasible_count, infeasible_count = 0, len(problem.exchanges)
    while infeasible_count - feasible_count > 1:
        count = (feasible_count + infeasible_count) // 2
        exchanges = problem.exchanges[:count].copy()
        exchanges["wagons"] = 0  # With nothing to minimise, the solver stops at its first schedule.
        if solve(problem._replace(exchanges=exchanges), _BISECTION_TIME_LIMIT_S).infeasible:
            infeasible_count = count
        else:
            feasible_count = count
    return feasible_count


def _decode(problem: GroupProblem, stops: list[GroupStop], genes: Records, method: GroupMethod) -> GroupSchedule:
    """Return the schedule that the genes stand for. Its waits come from its times, not from either method's cost."""
    trains = list(_trains(problem, stops, genes))
    transfers = list(_transfers(problem, stops, trains))
    wagon_seconds = sum(int(problem.exchanges["wagons"][transfer.exchange]) * transfer.wait for transfer in transfers)
    return GroupSchedule(method=method, trains=trains, swaps=transfers, wagon_hours=round(wagon_seconds / HOUR, 2))


def _trains(problem: GroupProblem, stops: list[GroupStop], genes: Records) -> Iterator[GroupTrain]:
    """Yield each route's trains in order of departure, with the day shifted so that the very first leaves at 00:00."""
    for first_train, train_count, _, _, first_call, end_call in problem.routes.tolist():
        departures = np.sort((genes[first_train : first_train + train_count] - genes[0]) % DAY_MINUTES)
        for number, departure in enumerate(departures.tolist(), 1):
            calls = []
            for call in range(first_call, end_call):
                arrival = departure + int(problem.calls["running"][call])
                departure = arrival + int(genes[problem.train_count + call])
                calls.append((stops[call].station, 60 * arrival, 60 * departure))
            yield GroupTrain(route=stops[first_call].route, number=number, calls=calls)


def _transfers(problem: GroupProblem, stops: list[GroupStop], trains: list[GroupTrain]) -> Iterator[GroupTransfer]:
    """Yield each group's change to the first onward train that it can catch."""

    def times_at(route_index: int, call: int) -> dict[int, tuple[int, int]]:
        """Return the arrival and the departure of each of a route's trains at one call."""
        first_train, train_count, _, _, first_call, _ = problem.routes[route_index].tolist()
        route_trains = range(first_train, first_train + train_count)
        return {train: trains[train].calls[call - first_call][1:] for train in route_trains}

    for index, exchange in enumerate(problem.exchanges.tolist()):
        feeder_route, arrival_call, onward_route, departure_call, _, least_minutes, _ = exchange
        least_wait, station = 60 * least_minutes, stops[arrival_call].station
        onward_times = times_at(onward_route, departure_call)
        for feeder, (arrival, _) in times_at(feeder_route, arrival_call).items():
            wait, onward = min(
                ((departure - arrival - least_wait) % DAY + least_wait, train)
                for train, (_, departure) in onward_times.items()
            )
            yield GroupTransfer(exchange=index, feeder=feeder, onward=onward, station=station, wait=wait)
