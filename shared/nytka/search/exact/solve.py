"""Running CP-SAT, with the current solution as its hint."""

import warnings
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from nytka.errors import Notice
from nytka.messages import message, message_of
from nytka.paths.solution import WorkingSolution
from nytka.search.budget import SearchBudget
from nytka.search.exact.conflicts import ConflictConstraints
from nytka.search.exact.trains import TooLargeError, TrainModel

_SHORTEST_SOLVE_S = 0.01
_POLL_S = 0.05


class _Incumbent(cp_model.CpSolverSolutionCallback):
    """A callback that remembers the lowest objective so far."""

    def __init__(self, objective: float) -> None:
        super().__init__()
        self.objective = objective

    def on_solution_callback(self) -> None:
        self.objective = min(self.objective, self.objective_value)


def solve(solution: WorkingSolution, budget: SearchBudget) -> float:
    """Improve the solution if CP-SAT can, and return a cost below which there is no plan."""
    unconstrained = solution.unconstrained_paths()
    lower_bound: float = sum(unconstrained.train_states["cost"].tolist()) * solution.encoding.unit
    try:
        trains = TrainModel(solution, unconstrained, lambda: budget.exhausted)
        ConflictConstraints(trains).add_all()
    except TooLargeError as error:
        notice = message(
            "planning.exact_gave_up",
            "{cause} This is the priority plan; the search method suits such cases.",
            cause=message_of(error),
        )
        warnings.warn(notice, Notice, stacklevel=2)
        return lower_bound
    solver = _new_solver(budget)
    objective_unit = trains.unit * solution.encoding.unit
    incumbent = _Incumbent(solution.total_cost() / trains.unit)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, trains.model, incumbent)
        try:
            while wait([solving], timeout=_POLL_S).not_done:
                budget.report_cost(incumbent.objective * objective_unit)
                if budget.stop.is_set():
                    solver.stop_search()
        finally:
            solver.stop_search()
    status = solving.result()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RuntimeError(f"CP-SAT found the model {solver.status_name(status)}: {trains.model.validate()}")
    if status != cp_model.UNKNOWN and solver.objective_value * trains.unit < solution.total_cost():
        numbers = range(len(solution.encoding.scenario.trains))
        for train in numbers:
            solution.remove(train)
        for train in numbers:
            if trains.draft_result(solver, train):
                solution.place(train)
    return max(lower_bound, solver.best_objective_bound * objective_unit)


def _new_solver(budget: SearchBudget) -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(_SHORTEST_SOLVE_S, budget.seconds_left)
    solver.parameters.num_workers = budget.workers
    solver.parameters.random_seed = budget.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    return solver
