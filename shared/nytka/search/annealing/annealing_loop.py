"""One worker's moves at one temperature."""

from nytka.paths.kernels.arrays import ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.jit import kernel
from nytka.paths.kernels.occupancy import measure_lanes
from nytka.search.annealing.conflict_search import conflict_search
from nytka.search.annealing.reinsert import reinsert
from nytka.search.annealing.undo_log import commit_or_undo
from nytka.search.annealing.worker_state import Tree, WorkerState
from nytka.search.rng import exponential

_UNTANGLING_SHARE = 0.4
"""Of the work, counted in legs threaded, so that it does not depend on the clock."""


@kernel
def anneal(
    railway: ProblemArrays,
    plan: SolutionArrays,
    desk: Workspace,
    shop: WorkerState,
    tree: Tree,
    moves: int,
    halt: Records,
) -> None:
    """Make so many moves, or fewer if another thread sets `halt` or the desk proves too small."""
    state = shop.states[0]
    state.moves = 0
    measure_lanes(plan)
    for _ in range(moves):
        # Drawn first, the rise in cost that will be accepted becomes a budget that cuts hopeless moves short.
        allowance, work = int(exponential(state, state.temperature)), state.work
        if state.untangling_work < _UNTANGLING_SHARE * state.work:
            keep = conflict_search(railway, plan, desk, shop, tree, allowance)
            state.untangling_work += state.work - work + 1
        else:
            keep = reinsert(railway, plan, desk, shop, allowance)
        commit_or_undo(railway, plan, shop, keep and not desk.asks[0].overflowed)
        state.moves, state.work = state.moves + 1, state.work + 1
        if halt[0] or desk.asks[0].overflowed:
            break
