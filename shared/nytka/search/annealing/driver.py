"""The search: a worker on each core anneals a plan of its own, and the best of them all is fused on the board."""

from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from math import ceil

import numpy as np

from nytka.paths.kernels.arrays import Records, SolutionArrays, copy_solution, grow_workspace, new_workspace
from nytka.paths.kernels.jit import announcing_compilation
from nytka.paths.solution import WorkingSolution, load_kernel
from nytka.search.annealing import fusion, retiming
from nytka.search.annealing.annealing_loop import anneal
from nytka.search.annealing.cooling import CoolingSchedule
from nytka.search.annealing.worker_state import Paths, copy_paths, new_tree, new_worker_state
from nytka.search.budget import SearchBudget

_SHORTEST_ROUND_S = 0.05
_GLANCE_S = 0.1
_RETIMING_STEPS = 4


def load_kernels(board: WorkingSolution) -> None:
    railway, plan, desk, paths = board.problem, board.arrays, board.workspace, copy_paths(board.arrays)
    flags, numbers, pairs = np.zeros(1, np.bool_), np.zeros(1, np.int64), np.zeros((1, 2), np.int64)
    with announcing_compilation():
        load_kernel(anneal, railway, plan, desk, new_worker_state(railway, plan, plan), new_tree(railway), 0, flags)
        load_kernel(fusion.differs, railway, plan, paths, flags)
        load_kernel(fusion.implications, railway, plan, desk, paths, numbers, pairs)
        load_kernel(fusion.copy_paths_from, railway, plan, desk, paths, numbers, True)
        load_kernel(retiming.gains_and_implications, railway, plan, desk, 0, numbers, pairs)
        load_kernel(retiming.shift, railway, plan, numbers, 0)


class _Worker:
    def __init__(self, board: WorkingSolution, alone: SolutionArrays, random: int) -> None:
        self.railway, self.plan = board.problem, copy_solution(board.arrays)
        self.desk = new_workspace(self.railway, len(board.workspace.pieces))
        self.shop, self.tree = new_worker_state(self.railway, self.plan, alone), new_tree(self.railway)
        self.state = self.shop.states[0]
        self.state["random"] = random

    @property
    def paths(self) -> Paths:
        return Paths(self.plan.steps, self.plan.train_states)

    def walk(self, temperature: float, moves: int, halt: Records) -> None:
        state, shop = self.state, self.shop
        state["temperature"], state["total"] = temperature, self.plan.train_states["cost"].sum()
        state["best_total"], state["unsaved"], shop.is_unsaved[:] = state["total"], 0, False
        shop.best.steps[:], shop.best.train_states[:] = self.paths
        anneal(self.railway, self.plan, self.desk, shop, self.tree, moves, halt)
        retiming.retime(self.railway, self.plan, self.desk, _RETIMING_STEPS)

    def give(self, plan: SolutionArrays, paths: Paths) -> None:
        """Fuse some of this worker's paths into a plan."""
        if self.desk.asks["overflowed"][0]:
            self.desk = grow_workspace(self.railway, self.desk)
        fusion.fuse(self.railway, plan, self.desk, paths)


def improve(board: WorkingSolution, run: SearchBudget) -> None:
    """Lower the cost of the board's plan until the run is over, or until every train has its cheapest path."""
    if run.exhausted:
        return
    alone = board.unconstrained_paths()
    randoms = np.random.SeedSequence(run.seed % 2**64).generate_state(run.workers, np.uint64)
    workers = [_Worker(board, alone, random) for random in randoms]
    cooling, pause = CoolingSchedule(board, alone, run), 0.0
    with ThreadPoolExecutor(run.workers) as pool:
        while not run.exhausted and board.total() > alone.train_states["cost"].sum():
            # Fusing and retiming take longer on a large plan, so they are then done less often.
            walked = _walk(pool, workers, cooling, run, max(_SHORTEST_ROUND_S, 5 * pause))
            for worker in workers:
                worker.give(board.arrays, worker.shop.best)
                worker.give(board.arrays, worker.paths)
            if cooling.together:
                _pool_gains(workers)
            pause = run.seconds - walked
            run.report(board)
    retiming.retime(board.problem, board.arrays, workers[0].desk, 2 * _RETIMING_STEPS)


def _walk(
    pool: ThreadPoolExecutor, workers: list[_Worker], cooling: CoolingSchedule, run: SearchBudget, seconds: float
) -> float:
    """One round, of so many seconds unless iterations are counted. Returns when on the run's clock it was halted."""
    halt, temperature = np.zeros(1, np.bool_), cooling.temperature()
    moves, until = ceil(cooling.moves_in_round() / len(workers)), run.seconds + seconds
    walks = [pool.submit(worker.walk, temperature, moves, halt) for worker in workers]
    try:
        if run.iterations is None:
            while not (run.exhausted or run.seconds >= until):
                if wait(walks, min(_GLANCE_S, until - run.seconds, run.seconds_left), FIRST_COMPLETED).done:
                    break
        else:
            while wait(walks, _GLANCE_S).not_done and not run.exhausted:
                pass
    finally:
        halt[0] = True
    halted = run.seconds
    for done in walks:
        done.result()
    run.iterations_done += sum(int(worker.state["moves"]) for worker in workers)
    return halted


def _pool_gains(workers: list[_Worker]) -> None:
    """On a large case the workers mostly improve different trains, so their gains add up."""
    for worker in workers[1:]:
        worker.give(workers[0].plan, worker.paths)
    for worker in workers[1:]:
        worker.plan = copy_solution(workers[0].plan)
