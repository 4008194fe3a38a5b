"""The large move: let a few trains run as if they were alone, then resolve their conflicts in order of time.

At each conflict one of the trains gives way. It is threaded again, and must avoid every slot that is entered up to
the conflict's time. Beyond that horizon it ignores the other trains of the move, and may push the rest a little,
which draws them into the move. So each remaining conflict is later than the last. The choices of who gives way form
a tree, which is searched depth first and pruned by cost, until a branch ends with no conflict.
"""

from typing import NamedTuple

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import (
    INFINITE_COST,
    NEVER,
    NONE,
    ZERO,
    ProblemArrays,
    Record,
    Records,
    SolutionArrays,
    Workspace,
)
from nytka.paths.kernels.backtrack import init_query
from nytka.paths.kernels.conflicts import find_conflicts
from nytka.paths.kernels.indexing import is_run
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import occupy, since_origin, vacate
from nytka.search.annealing.neighbourhood import excess_cost, random_event, touch_related
from nytka.search.annealing.rethread import rethread
from nytka.search.annealing.undo_log import is_touched, record_train
from nytka.search.annealing.worker_state import MAX_BRANCHES, MAX_TOUCHED, SearchTree, WorkerState
from nytka.search.rng import exponential, randrange, uniform

_MAX_RELAXED = 6
"""The most trains with which a move starts."""
_MAX_DRAWN_IN = 12
"""The most trains that may join it later."""
_PUSH_PROBABILITY = 0.8
_MEAN_PUSH_S = 160.0
_PUSH_EARLIER_PROBABILITY = 0.3
_START_MIDWAY_PROBABILITY = 0.3


class PushLimits(NamedTuple):
    """The fields that every query of one move shares."""

    horizon_origin: int
    push_later: int
    push_earlier: int


@inlined
def _set_query(
    problem: ProblemArrays, workspace: Workspace, train: int, budget: int, horizon: int, limits: PushLimits
) -> None:
    init_query(problem, workspace, train)
    query = workspace.queries[0]
    query.budget, query.horizon = budget, horizon
    query.horizon_origin, query.push_later, query.push_earlier = limits


@inlined
def _choose_push_limits(problem: ProblemArrays, worker: WorkerState) -> tuple[PushLimits, int]:
    """Draw the move's push limits and its first horizon.

    Usually everything lies beyond that horizon. Sometimes it is a moment of the seed train's run, so that the trains
    are relaxed only from then on.
    """
    state, seed = worker.states[0], problem.trains[worker.touched[0]]
    push = ZERO
    if state.touched_count == 1 or uniform(state) < _PUSH_PROBABILITY:
        push = problem.step + int(exponential(state, _MEAN_PUSH_S))
    later, earlier = (ZERO, push) if uniform(state) < _PUSH_EARLIER_PROBABILITY else (push, ZERO)
    moment = worker.unconstrained.steps[random_event(state, seed)].time
    horizon = DAY // 2 if uniform(state) < _START_MIDWAY_PROBABILITY else -NEVER
    return PushLimits(moment - DAY // 2, later, earlier), horizon


@inlined
def _relax(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    worker: WorkerState,
    limits: PushLimits,
    horizon: int,
    max_increase: int,
) -> int:
    """Thread the touched trains so that they ignore each other beyond the horizon, which gives the root of the tree.

    Returns:
        The change in cost, or INFINITE_COST if that would exceed `max_increase`.
    """
    trains, change = worker.touched[: worker.states[0].touched_count], 0
    for train in trains:
        solution.train_states[train].ignored = True
        change -= excess_cost(solution, worker, train)
    for train in trains:
        lower_bound = worker.unconstrained.train_states[train].cost
        vacate(problem, solution, train)
        _set_query(problem, workspace, train, lower_bound + max_increase - change, horizon, limits)
        cost, placed = rethread(problem, solution, workspace, worker, solution.steps, solution.train_states[train].cost)
        if cost == NONE:
            return INFINITE_COST
        if placed:
            occupy(problem, solution, train)
        solution.train_states[train].cost = cost
        change += cost - lower_bound
    return change


@inlined
def _first_conflict_of(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, train: int
) -> tuple[int, int]:
    """Return the time at which the train's first conflict begins, or NEVER, and its index in `workspace.conflicts`."""
    query, first_time, first_index = workspace.queries[0], NEVER, NONE
    if not solution.train_states[train].placed:
        return first_time, first_index
    for index in range(find_conflicts(problem, solution, workspace, solution.steps, train)):
        conflict = workspace.conflicts[index]
        other_enters = since_origin(problem, query, conflict.enter)
        time = max(other_enters, since_origin(problem, query, solution.steps[conflict.event].time))
        if time < first_time:
            first_time, first_index = time, index
    return first_time, first_index


@inlined
def _earliest_conflict(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, worker: WorkerState, next_conflict: Records
) -> tuple[int, int, int]:
    """Return the time of the move's earliest conflict, or NEVER, its train, and its index in `workspace.conflicts`.

    `next_conflict` has a lower bound for each touched train, so only the trains that might come first are checked.
    """
    last_checked, conflict_index = NONE, NONE
    while True:
        earliest = 0
        for position in range(worker.states[0].touched_count):
            if next_conflict[position] < next_conflict[earliest]:
                earliest = position
        train = worker.touched[earliest]
        if next_conflict[earliest] == NEVER or earliest == last_checked:
            return next_conflict[earliest], train, conflict_index
        last_checked = earliest
        next_conflict[earliest], conflict_index = _first_conflict_of(problem, solution, workspace, train)


@inlined
def _add_option(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    worker: WorkerState,
    tree: SearchTree,
    depth: int,
) -> None:
    """Add to the branch at this depth the option that the queried train gives way, if the query's budget allows."""
    train, branch, state = workspace.queries[0].train, tree.branches[depth], worker.states[0]
    likely_cost = solution.train_states[train].cost + int(2 * state.temperature)
    cost, placed = rethread(problem, solution, workspace, worker, worker.draft, likely_cost)
    if cost == NONE:
        return
    option, first_event = tree.options[depth, branch.option_count], problem.trains[train].first_event
    option.train, option.cost, option.placed, option.tried = train, cost, placed, False
    # The noise lets a dearer option come first at times, and breaks ties.
    option.score = (cost - solution.train_states[train].cost) * (1 + uniform(state)) + uniform(state)
    for event in range(first_event, problem.trains[train].last_event + 1):
        tree.paths[depth, branch.option_count, event - first_event] = worker.draft[event]
    branch.option_count += 1


@jit_internal
def _swap_path(problem: ProblemArrays, solution: SolutionArrays, option: Record, path: Records) -> None:
    """Swap an option's path with the one that its train has in the solution. Doing so again undoes it."""
    train, train_state = problem.trains[option.train], solution.train_states[option.train]
    was_placed = train_state.placed
    vacate(problem, solution, option.train)
    for event in range(train.first_event, train.last_event + 1):
        step, saved = solution.steps[event], path[event - train.first_event]
        step.time, saved.time = saved.time, step.time
        step.lane, saved.lane = saved.lane, step.lane
    if option.placed:
        occupy(problem, solution, option.train)
    option.placed = was_placed
    option.cost, train_state.cost = train_state.cost, option.cost


@inlined
def _choose_next_option(problem: ProblemArrays, solution: SolutionArrays, tree: SearchTree, depth: int) -> int:
    """Backtrack to the deepest branch with an untried option, choose its best one, and return its depth, or -1."""
    while depth >= 0:
        branch, options = tree.branches[depth], tree.options[depth]
        if branch.chosen != NONE:
            _swap_path(problem, solution, options[branch.chosen], tree.paths[depth, branch.chosen])
            branch.chosen = NONE
        for index in range(branch.option_count):
            option = options[index]
            if not option.tried and (branch.chosen == NONE or option.score < options[branch.chosen].score):
                branch.chosen = index
        if branch.chosen != NONE:
            break
        depth -= 1
    return depth


@inlined
def _descend(
    problem: ProblemArrays, solution: SolutionArrays, worker: WorkerState, tree: SearchTree, depth: int
) -> int:
    """Apply the chosen option of the branch at this depth, and return the change in cost since the move began."""
    branch = tree.branches[depth]
    option = tree.options[depth, branch.chosen]
    option.tried = True
    change = branch.cost_change + option.cost - solution.train_states[option.train].cost
    if not is_touched(worker, option.train):
        record_train(problem, solution, worker, option.train)
    _swap_path(problem, solution, option, tree.paths[depth, branch.chosen])
    for position in range(MAX_TOUCHED):
        tree.next_conflict[depth + 1, position] = tree.next_conflict[depth, position]
    tree.next_conflict[depth + 1, worker.touch_order[option.train] - 1] = -NEVER
    return int(change)


@jit_internal
def conflict_search(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    worker: WorkerState,
    tree: SearchTree,
    max_increase: int,
) -> bool:
    """Make one move, and return whether it ends with no conflict and raises the cost by at most `max_increase`."""
    state = worker.states[0]
    touch_related(problem, solution, workspace, worker, 1 + randrange(state, _MAX_RELAXED), True)
    limits, horizon = _choose_push_limits(problem, worker)
    change = _relax(problem, solution, workspace, worker, limits, horizon, max_increase)
    if change > max_increase:
        return False
    for position in range(MAX_TOUCHED):
        tree.next_conflict[0, position] = -NEVER if position < state.touched_count else NEVER
    depth, max_touched = 0, state.touched_count + _MAX_DRAWN_IN
    for _ in range(MAX_BRANCHES):
        horizon, train, index = _earliest_conflict(problem, solution, workspace, worker, tree.next_conflict[depth])
        if horizon == NEVER:
            return True
        branch, conflict = tree.branches[depth], workspace.conflicts[index]
        branch.option_count, branch.chosen, branch.cost_change = 0, NONE, change
        for yielding in (train, conflict.owner + ZERO, conflict.third + ZERO):
            # A fixed train can give way only by changing its track.
            can_yield = yielding != NONE and (problem.trains[yielding].movable or not is_run(conflict.event))
            if can_yield and (is_touched(worker, yielding) or state.touched_count < max_touched):
                budget = solution.train_states[yielding].cost + max_increase - change
                _set_query(problem, workspace, yielding, budget, horizon, limits)
                _add_option(problem, solution, workspace, worker, tree, depth)
        depth = _choose_next_option(problem, solution, tree, depth)
        if depth < 0:
            break
        change = _descend(problem, solution, worker, tree, depth)
        depth += 1
    return False
