"""The scheduling problem as a CP-SAT model, which proves the optimum of a small problem."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from nytka.groups.arrays import DAY_MINUTES, GroupProblem
from nytka.paths.kernels.arrays import Record, Records

_EXTRA_DAYS = 3
"""How many days, beyond the length of all runs, can separate the departures of a feeder and its onward train."""


class ExactResult(NamedTuple):
    """What the solver found and proved within its time."""

    genes: Records | None
    optimal: bool
    infeasible: bool


def solve(problem: GroupProblem, time_limit: float) -> ExactResult:
    """Return the schedule with the least waiting that CP-SAT finds in `time_limit` seconds."""
    model = cp_model.CpModel()
    genes = [departure for route in problem.routes for departure in _add_departures(model, route)]
    genes += (model.new_int_var(least_dwell, most_dwell, "") for _, least_dwell, most_dwell in problem.calls.tolist())
    arrivals = _arrivals(problem, genes)
    costs = [cost for exchange in problem.exchanges for cost in _add_waits(model, problem, exchange, genes, arrivals)]
    model.minimize(sum(costs))

    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = time_limit
    solver.parameters.num_workers = 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return ExactResult(None, optimal=False, infeasible=status == cp_model.INFEASIBLE)
    values = np.array([solver.value(gene) for gene in genes], np.int64)
    return ExactResult(values, optimal=status == cp_model.OPTIMAL, infeasible=False)


def _add_departures(model: cp_model.CpModel, route: Record) -> list[Any]:
    """Return a variable for each of a route's departures, bound by the route's intervals."""
    first_train, train_count, least_interval, most_interval, _, _ = route.tolist()
    # Shifting the whole day changes no wait, so the first train of all leaves at midnight.
    latest_first = 0 if first_train == 0 else min(most_interval, DAY_MINUTES) - 1
    departures = [model.new_int_var(0, latest_first, "")]
    departures += (model.new_int_var(0, DAY_MINUTES - 1, "") for _ in range(train_count - 1))
    for earlier, later in pairwise([*departures, departures[0] + DAY_MINUTES]):
        model.add_linear_constraint(later - earlier, least_interval, most_interval)
    return departures


def _arrivals(problem: GroupProblem, genes: list[Any]) -> list[Any]:
    """Return an expression for the minutes from a train's departure to its arrival at each call."""
    arrivals: list[Any] = []
    for route in problem.routes:
        time = 0
        for call in range(route["first_call"], route["end_call"]):
            arrivals.append(time + int(problem.calls["running"][call]))
            time = arrivals[-1] + genes[problem.train_count + call]
    return arrivals


def _add_waits(
    model: cp_model.CpModel, problem: GroupProblem, exchange: Record, genes: list[Any], arrivals: list[Any]
) -> Iterator[Any]:
    """Yield the wagon-minutes of each group at one exchange, and make each take the first run that it can catch.

    A run is an onward train on a particular day. Runs are numbered on from one day to the next.
    """
    feeder_route, arrival_call, onward_route, departure_call, wagons, least_wait, most_wait = exchange.tolist()
    first_feeder, feeder_count, *_ = problem.routes[feeder_route].tolist()
    first_onward, onward_count, _, longest_interval, *_ = problem.routes[onward_route].tolist()
    offset = arrivals[departure_call] + genes[problem.train_count + departure_call] - arrivals[arrival_call]
    days = _EXTRA_DAYS + int((problem.calls["running"] + problem.calls["most_dwell"]).sum()) // DAY_MINUTES
    runs = range(-days * onward_count, days * onward_count)

    def wait_for(run: int, feeder: int) -> Any:
        day, position = divmod(run, onward_count)
        return DAY_MINUTES * day + genes[first_onward + position] + offset - genes[feeder]

    chosen_runs = []
    for feeder in range(first_feeder, first_feeder + feeder_count):
        wait = model.new_int_var(least_wait, min(most_wait, least_wait + longest_interval - 1), "")
        takes_run = {run: model.new_bool_var("") for run in runs}
        model.add_exactly_one(list(takes_run.values()))
        for run, taken in takes_run.items():
            model.add(wait == wait_for(run, feeder)).only_enforce_if(taken)
            model.add(wait_for(run - 1, feeder) < least_wait).only_enforce_if(taken)
        chosen_runs.append(sum(run * taken for run, taken in takes_run.items()))
        yield wagons * wait
    # Groups leave in the order in which they came.
    for earlier, later in pairwise([*chosen_runs, chosen_runs[0] + onward_count]):
        model.add(earlier <= later)
