"""Threading one train in the course of a move."""

from nytka.paths.kernels.arrays import NONE, ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.backtrack import thread
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.pricing import price
from nytka.search.annealing.worker_state import WorkerState

_LOW_BUDGET_SHARE = 0.7
"""A lower budget is worth a pass of its own if it allows less than this share of the excess cost."""
_LIKELY_BUDGET, _FULL_BUDGET = 0, 1


@inlined
def _thread_within_max_wait(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, worker: WorkerState, steps: Records
) -> int:
    """Thread the queried train, again with a strict query if it loses too much time, and return its cost or NONE."""
    query = workspace.queries[0]
    for _ in range(2):
        cost = thread(problem, solution, workspace, steps)
        worker.states[0].work += query.reached - problem.trains[query.train].first_event + 2
        if cost == NONE:
            return NONE
        _, lost = price(problem, steps, query.train)
        if lost <= query.max_wait:
            return cost
        query.strict = True
    return NONE


@jit_internal
def rethread(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    worker: WorkerState,
    steps: Records,
    likely_cost: int,
) -> tuple[int, bool]:
    """Find the cheaper of a path and a rejection for the queried train, within the query's budget.

    A low budget makes threading quick, so `likely_cost` is tried first.

    Returns:
        The cost, or NONE if neither is within the budget; and whether it is that of a path, which is then in `steps`.
    """
    query = workspace.queries[0]
    train, budget = problem.trains[query.train], query.budget
    lower_bound = worker.unconstrained.train_states[query.train].cost
    max_cost = min(budget, train.reject_cost)
    likely_is_low = likely_cost - lower_bound < _LOW_BUDGET_SHARE * (max_cost - lower_bound)
    for attempt in range(_LIKELY_BUDGET if likely_is_low else _FULL_BUDGET, _FULL_BUDGET + 1):
        query.budget = max_cost if attempt == _FULL_BUDGET else likely_cost
        if query.budget >= lower_bound:
            cost = _thread_within_max_wait(problem, solution, workspace, worker, steps)
            if cost != NONE:
                return cost, True
    can_reject = train.movable and train.reject_cost <= budget
    return (train.reject_cost if can_reject else NONE), False
