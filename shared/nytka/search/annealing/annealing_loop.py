"""One worker's moves at one temperature."""

from nytka.paths.kernels.arrays import ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.jit import kernel
from nytka.paths.kernels.occupancy import update_longest_slots
from nytka.search.annealing.conflict_search import conflict_search
from nytka.search.annealing.reinsert import reinsert
from nytka.search.annealing.undo_log import commit_or_undo
from nytka.search.annealing.worker_state import SearchTree, WorkerState
from nytka.search.rng import exponential

_CONFLICT_SEARCH_SHARE = 0.4
"""Its share of the work, which is counted in legs threaded so that it does not depend on the clock."""


@kernel
def anneal(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    worker: WorkerState,
    tree: SearchTree,
    moves: int,
    stop_flag: Records,
) -> None:
    """Make this many moves, or fewer if another thread sets `stop_flag[0]` or the workspace overflows."""
    state, query = worker.states[0], workspace.queries[0]
    state.moves = 0
    update_longest_slots(solution)
    for _ in range(moves):
        # The acceptable rise in cost is drawn first, so that it can serve as a budget that cuts hopeless moves short.
        max_increase = int(exponential(state, state.temperature))
        work_before = state.work
        if state.conflict_search_work < _CONFLICT_SEARCH_SHARE * state.work:
            keep = conflict_search(problem, solution, workspace, worker, tree, max_increase)
            state.conflict_search_work += state.work - work_before + 1
        else:
            keep = reinsert(problem, solution, workspace, worker, max_increase)
        commit_or_undo(problem, solution, worker, keep and not query.overflowed)
        state.moves += 1
        state.work += 1
        if stop_flag[0] or query.overflowed:
            break
