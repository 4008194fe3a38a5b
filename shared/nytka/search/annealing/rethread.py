"""Threading a train in the course of a move."""

from nytka.paths.kernels.arrays import NONE, ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.backtrack import thread
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.pricing import price
from nytka.search.annealing.worker_state import WorkerState


@inlined
def _attempt(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, steps: Records) -> int:
    ask = desk.asks[0]
    for _ in range(2):
        cost = thread(railway, plan, desk, steps)
        shop.states[0].work += ask.reached - railway.trains[ask.train].first + 2
        if cost == NONE or price(railway, steps, ask.train)[1] <= ask.max_wait:
            return cost
        ask.strict = True
    return NONE


@jit_internal
def rethread(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, steps: Records, likely: int
) -> tuple[int, bool]:
    """The asked train's least cost within the ask's budget, or NONE; and whether that is for a path, in `steps`.

    A low budget makes threading quick, so the `likely` cost is tried first.
    """
    ask = desk.asks[0]
    own, floor, budget = railway.trains[ask.train], shop.alone.train_states[ask.train].cost, ask.budget
    most = min(budget, own.reject)
    for attempt in range(0 if likely - floor < 0.7 * (most - floor) else 1, 2):
        ask.budget = most if attempt else likely
        cost = _attempt(railway, plan, desk, shop, steps) if ask.budget >= floor else NONE
        if cost != NONE:
            return cost, True
    return (own.reject if own.movable and own.reject <= budget else NONE), False
