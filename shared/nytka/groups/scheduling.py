"""From a flow plan's group routes and exchanges to their schedule."""

from typing import TYPE_CHECKING, Literal

import numpy as np

from nytka.errors import InputError, InputIssue
from nytka.flows.plan import FlowPlan, GroupStop
from nytka.flows.results import GroupSchedule, GroupTrain, GroupTransfer
from nytka.groups.genetic import evolve
from nytka.groups.problem import MINUTES, Problem, problem_of
from nytka.paths.kernels.arrays import Records

if TYPE_CHECKING:
    from nytka.flows.nodes import Nodes

_SECONDS_TO_BLAME = 20


def schedule_groups(
    plan: FlowPlan,
    nodes: "Nodes | None" = None,
    *,
    method: Literal["genetic", "exact"] = "genetic",
    seed: int = 0,
    time_limit: float = 60,
) -> GroupSchedule:
    """Of an audited plan. With no nodes, its stops give the running times. `time_limit` is for the exact method."""
    problem, stops = problem_of(plan, nodes)
    if not problem.trains:
        raise InputError("it has no group routes. Add the sheets Group routes, Group stops and Exchanges.")
    if method == "genetic":
        found = _schedule(problem, stops, evolve(problem, seed)[0], method)
        if all(own.wait <= 60 * problem.exchanges["most"][own.exchange] for own in found.swaps):
            return found
    from nytka.groups.exact import solve

    proof = solve(problem, time_limit if method == "exact" else _SECONDS_TO_BLAME)
    if proof.genes is not None:
        return _schedule(problem, stops, proof.genes, "exact").model_copy(update={"optimal": proof.optimal})
    if not proof.impossible:
        raise InputError([InputIssue(("exchanges",), "no schedule within their limits was found in time. Widen them.")])
    # The first row with which it becomes impossible, by halving.
    possible, impossible = 0, len(problem.exchanges)
    while impossible - possible > 1:
        middle = (possible + impossible) // 2
        fewer = problem.exchanges[:middle].copy()
        fewer["wagons"] = 0
        stuck = solve(problem._replace(exchanges=fewer), _SECONDS_TO_BLAME / 4).impossible
        possible, impossible = (possible, middle) if stuck else (middle, impossible)
    cause = "no departures and dwells keep this exchange within its limits, along with those above it"
    raise InputError([InputIssue(("exchanges", possible, "most"), f"{cause}. Allow a longer wait, or longer dwells.")])


def _schedule(
    problem: Problem, stops: list[GroupStop], genes: Records, method: Literal["genetic", "exact"]
) -> GroupSchedule:
    """The waits are counted afresh, from the times alone."""
    trains: list[GroupTrain] = []
    for first, count, _, _, first_call, end_call in problem.routes.tolist():
        for number, time in enumerate(np.sort((genes[first : first + count] - genes[0]) % MINUTES).tolist(), 1):
            calls = []
            for call in range(first_call, end_call):
                arrival = time + int(problem.calls["running"][call])
                time = arrival + int(genes[problem.trains + call])
                calls.append((stops[call].station, 60 * arrival, 60 * time))
            trains.append(GroupTrain(route=stops[first_call].route, number=number, calls=calls))
    swaps, total = [], 0
    for index, (feeder, arrival, onward, departure, wagons, least, _) in enumerate(problem.exchanges.tolist()):
        (first, count, *_, first_call, _), (other, others, *_, other_call, _) = problem.routes[
            [feeder, onward]
        ].tolist()
        for train in range(first, first + count):
            ready = trains[train].calls[arrival - first_call][1] + 60 * least
            wait, taker = min(
                ((trains[own].calls[departure - other_call][2] - ready) % (60 * MINUTES) + 60 * least, own)
                for own in range(other, other + others)
            )
            swaps.append(
                GroupTransfer(exchange=index, feeder=train, onward=taker, station=stops[arrival].station, wait=wait)
            )
            total += wagons * wait
    return GroupSchedule(method=method, trains=trains, swaps=swaps, wagon_hours=round(total / 3600, 2))
