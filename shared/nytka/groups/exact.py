"""The same problem for CP-SAT, which proves the optimum of small ones."""

from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from ortools.sat.python import cp_model

from nytka.groups.problem import MINUTES, Problem
from nytka.paths.kernels.arrays import Record, Records


class ExactResult(NamedTuple):
    genes: Records | None
    optimal: bool
    impossible: bool


def solve(problem: Problem, seconds: float) -> ExactResult:
    model = cp_model.CpModel()
    genes: list[Any] = []
    for first, count, least, most, _, _ in problem.routes.tolist():
        # Turning the whole day changes nothing, so the first train of all leaves at midnight.
        own = [model.new_int_var(0, (min(most, MINUTES) - 1) * bool(first), "")]
        own += (model.new_int_var(0, MINUTES - 1, "") for _ in range(count - 1))
        for earlier, later in zip(own, [*own[1:], own[0] + MINUTES], strict=True):
            model.add_linear_constraint(later - earlier, least, most)
        genes += own
    genes += (model.new_int_var(least, most, "") for _, least, most in problem.calls.tolist())
    arrivals: list[Any] = []
    for *_, first_call, end_call in problem.routes.tolist():
        time = 0
        for call in range(first_call, end_call):
            arrivals.append(time + int(problem.calls["running"][call]))
            time = arrivals[-1] + genes[problem.trains + call]
    costs = [cost for exchange in problem.exchanges for cost in _waits(model, problem, exchange, genes, arrivals)]
    model.minimize(sum(costs))
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds, solver.parameters.num_workers = seconds, 1
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return ExactResult(None, False, status == cp_model.INFEASIBLE)
    return ExactResult(np.array([solver.value(gene) for gene in genes], np.int64), status == cp_model.OPTIMAL, False)


def _waits(model: cp_model.CpModel, problem: Problem, exchange: Record, genes: list[Any], arrivals: list[Any]) -> Any:
    """Each group goes by one of the onward route's runs, which are counted on from day to day."""
    feeder, arrival, onward, departure, wagons, least, most = exchange.tolist()
    (first, count, *_), (other, others, _, longest_gap, *_) = problem.routes[[feeder, onward]].tolist()
    offset = arrivals[departure] + genes[problem.trains + departure] - arrivals[arrival]
    laps = 3 + int((problem.calls["running"] + problem.calls["most"]).sum()) // MINUTES
    runs, chosen = range(-laps * others, laps * others), []
    for train in range(first, first + count):
        wait = model.new_int_var(least, min(most, least + longest_gap - 1), "")
        flags = [model.new_bool_var("") for _ in runs]
        model.add_exactly_one(flags)
        for run, flag in zip(runs, flags, strict=True):
            ahead = MINUTES * (run // others) + genes[other + run % others] + offset - genes[train]
            missed = MINUTES * ((run - 1) // others) + genes[other + (run - 1) % others] + offset - genes[train]
            model.add(wait == ahead).only_enforce_if(flag)
            model.add(missed < least).only_enforce_if(flag)
        chosen.append(sum(run * flag for run, flag in zip(runs, flags, strict=True)))
        yield wagons * wait
    # Groups keep their order.
    for earlier, later in pairwise([*chosen, chosen[0] + others]):
        model.add(earlier <= later)
