"""The search's main loop: each worker anneals its own solution, and after each round all are fused into the best."""

from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from math import ceil

import numpy as np

from nytka.paths.kernels.arrays import Records, SolutionArrays, copy_solution, grow_workspace, new_workspace
from nytka.paths.kernels.jit import announcing_compilation
from nytka.paths.solution import WorkingSolution, load_kernel
from nytka.search.annealing import fusion, retiming
from nytka.search.annealing.annealing_loop import anneal
from nytka.search.annealing.cooling import CoolingSchedule
from nytka.search.annealing.worker_state import SavedPaths, copy_paths, new_search_tree, new_worker_state
from nytka.search.budget import SearchBudget

_SHORTEST_ROUND_S = 0.05
_ROUND_TO_PAUSE_RATIO = 5
"""Fusing and retiming take longer on a large solution, so the rounds between them grow in proportion."""
_POLL_S = 0.1
_RETIMING_STEPS = 4


def load_kernels(solution: WorkingSolution) -> None:
    """Compile the search's kernels, or read them from the cache, so that no later call is slow."""
    problem, arrays, workspace = solution.problem, solution.arrays, solution.workspace
    paths, worker, tree = copy_paths(arrays), new_worker_state(problem, arrays, arrays), new_search_tree(problem)
    flags, numbers, pairs = np.zeros(1, np.bool_), np.zeros(1, np.int64), np.zeros((1, 2), np.int64)
    with announcing_compilation():
        load_kernel(anneal, problem, arrays, workspace, worker, tree, 0, flags)
        load_kernel(fusion.mark_differences, problem, arrays, paths, flags)
        load_kernel(fusion.implications, problem, arrays, workspace, paths, numbers, pairs)
        load_kernel(fusion.copy_paths_from, problem, arrays, workspace, paths, numbers, True)
        load_kernel(retiming.gains_and_implications, problem, arrays, workspace, 0, numbers, pairs)
        load_kernel(retiming.shift, problem, arrays, numbers, 0)


class _AnnealingWorker:
    """One thread's copy of the solution, with everything that it needs to anneal it."""

    def __init__(self, solution: WorkingSolution, unconstrained: SolutionArrays, seed: int) -> None:
        self._problem = solution.problem
        self.arrays = copy_solution(solution.arrays)
        self.workspace = new_workspace(self._problem, len(solution.workspace.pieces))
        self._worker_state = new_worker_state(self._problem, self.arrays, unconstrained)
        self._tree = new_search_tree(self._problem)
        self._state = self._worker_state.states[0]
        self._state["random"] = seed

    @property
    def current_paths(self) -> SavedPaths:
        return SavedPaths(self.arrays.steps, self.arrays.train_states)

    @property
    def best_paths(self) -> SavedPaths:
        """The best paths of the last round."""
        return self._worker_state.best

    @property
    def moves_made(self) -> int:
        """The number of moves in the last round."""
        return int(self._state["moves"])

    def run_round(self, temperature: float, moves: int, stop_flag: Records) -> None:
        """Make this many moves, or fewer if `stop_flag[0]` is set, and then retime the solution."""
        state = self._state
        state["temperature"] = temperature
        state["cost"] = state["best_cost"] = self.arrays.train_states["cost"].sum()
        state["unsaved_count"] = 0
        self._worker_state.is_unsaved[:] = False
        self.best_paths.steps[:], self.best_paths.train_states[:] = self.current_paths
        anneal(self._problem, self.arrays, self.workspace, self._worker_state, self._tree, moves, stop_flag)
        retiming.retime(self._problem, self.arrays, self.workspace, _RETIMING_STEPS)

    def fuse_into(self, target: SolutionArrays, paths: SavedPaths) -> None:
        """Improve the target with some of the paths, using this worker's workspace."""
        if self.workspace.queries["overflowed"][0]:
            self.workspace = grow_workspace(self._problem, self.workspace)
        fusion.fuse(self._problem, target, self.workspace, paths)


def improve(solution: WorkingSolution, budget: SearchBudget) -> None:
    """Lower the solution's cost until the budget is exhausted, or until every train has its cheapest path."""
    if budget.exhausted:
        return
    unconstrained = solution.unconstrained_paths()
    lower_bound = unconstrained.train_states["cost"].sum()
    seeds = np.random.SeedSequence(budget.seed % 2**64).generate_state(budget.workers, np.uint64)
    workers = [_AnnealingWorker(solution, unconstrained, seed) for seed in seeds]
    cooling = CoolingSchedule(solution, unconstrained, budget)
    pause_s = 0.0
    with ThreadPoolExecutor(budget.workers) as pool:
        while not budget.exhausted and solution.total_cost() > lower_bound:
            round_s = max(_SHORTEST_ROUND_S, _ROUND_TO_PAUSE_RATIO * pause_s)
            stopped_at = _run_round(pool, workers, cooling, budget, round_s)
            for worker in workers:
                worker.fuse_into(solution.arrays, worker.best_paths)
                worker.fuse_into(solution.arrays, worker.current_paths)
            if cooling.share_solution:
                _share_solution(workers)
            pause_s = budget.seconds - stopped_at
            budget.report(solution)
    retiming.retime(solution.problem, solution.arrays, workers[0].workspace, 2 * _RETIMING_STEPS)


def _run_round(
    pool: ThreadPoolExecutor,
    workers: list[_AnnealingWorker],
    cooling: CoolingSchedule,
    budget: SearchBudget,
    seconds: float,
) -> float:
    """Run every worker for one round, and return the time on the budget's clock at which they were told to stop.

    With an iteration limit, each worker makes all its moves, so that the result does not depend on the clock.
    Otherwise the round ends after `seconds`, or as soon as one worker has finished.
    """
    stop_flag = np.zeros(1, np.bool_)
    temperature = cooling.next_temperature()
    moves = ceil(cooling.moves_in_round() / len(workers))
    until = budget.seconds + seconds
    futures = [pool.submit(worker.run_round, temperature, moves, stop_flag) for worker in workers]
    try:
        if budget.iterations is None:
            while not (budget.exhausted or budget.seconds >= until):
                if wait(futures, min(_POLL_S, until - budget.seconds, budget.seconds_left), FIRST_COMPLETED).done:
                    break
        else:
            while wait(futures, _POLL_S).not_done and not budget.exhausted:
                pass
    finally:
        stop_flag[0] = True
    stopped_at = budget.seconds
    for future in futures:
        future.result()
    budget.iterations_done += sum(worker.moves_made for worker in workers)
    return stopped_at


def _share_solution(workers: list[_AnnealingWorker]) -> None:
    """Give all workers the fusion of their solutions. On a large case they mostly improve different trains."""
    first, *others = workers
    for worker in others:
        worker.fuse_into(first.arrays, worker.current_paths)
    for worker in others:
        worker.arrays = copy_solution(first.arrays)
