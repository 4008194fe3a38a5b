"""Running CP-SAT, started from the plan on the board."""

import warnings
from concurrent.futures import ThreadPoolExecutor, wait

from ortools.sat.python import cp_model

from nytka.errors import Notice
from nytka.paths.solution import WorkingSolution
from nytka.search.budget import SearchBudget
from nytka.search.exact.conflicts import Conflicts
from nytka.search.exact.trains import TooLargeError, TrainModel


class _Incumbent(cp_model.CpSolverSolutionCallback):
    def __init__(self, cost: float) -> None:
        super().__init__()
        self.cost = cost

    def on_solution_callback(self) -> None:
        self.cost = min(self.cost, self.objective_value)


def solve(board: WorkingSolution, run: SearchBudget) -> float:
    """Improve the board's plan if CP-SAT can, and return a cost below which there is no plan."""
    alone = board.unconstrained_paths()
    floor = sum(alone.train_states["cost"].tolist()) * board.encoding.unit
    try:
        model = TrainModel(board, alone, lambda: run.exhausted)
        Conflicts(model).forbid()
    except TooLargeError as error:
        warnings.warn(f"{error} This is the priority plan; the search method suits such cases.", Notice, stacklevel=2)
        return floor
    solver = cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = max(0.01, run.seconds_left)
    solver.parameters.num_workers = run.workers
    solver.parameters.random_seed = run.seed % 2**31
    solver.parameters.catch_sigint_signal = False
    unit = model.unit * board.encoding.unit
    incumbent = _Incumbent(board.total() / model.unit)
    with ThreadPoolExecutor(1) as pool:
        solving = pool.submit(solver.solve, model.model, incumbent)
        try:
            while wait([solving], timeout=0.05).not_done:
                run.report(board, incumbent.cost * unit)
                if run.stop.is_set():
                    solver.stop_search()
        finally:
            solver.stop_search()
    status = solving.result()
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE, cp_model.UNKNOWN):
        raise RuntimeError(f"CP-SAT found the model {solver.status_name(status)}: {model.model.validate()}")
    if status != cp_model.UNKNOWN and solver.objective_value * model.unit < board.total():
        trains = range(len(board.encoding.scenario.trains))
        for train in trains:
            board.remove(train)
        for train in trains:
            if model.draft(solver, train):
                board.place(train)
    return max(floor, solver.best_objective_bound * unit)
