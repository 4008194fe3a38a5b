"""The large move: let a few trains run as if they were alone, then settle the conflicts in order of time.

At each conflict one of the trains gives way: it is threaded again, firmly around every slot that is entered up to
the conflict's time. Beyond that horizon it does not see the other loose trains, and may push the rest a little,
which draws them into the move. So each conflict left is later than the last, and the choices form a tree, which
is searched depth first, cut off by cost, until a branch ends with no conflict.
"""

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
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import occupy, since_origin, vacate
from nytka.search.annealing.neighbourhood import excess, touch_related
from nytka.search.annealing.rethread import rethread
from nytka.search.annealing.undo_log import record_train
from nytka.search.annealing.worker_state import MOST_BRANCHES, MOST_TOUCHED, Tree, WorkerState
from nytka.search.rng import exponential, randrange, uniform

_MOST_LOOSE = 6
_MOST_DRAWN_IN = 12
_PUSHING_SHARE = 0.8
_MEAN_PUSH_S = 160.0
_EARLIER_SHARE = 0.3
_MIDWAY_SHARE = 0.3

PushLimits = tuple[int, int, int]
"""dawn, push and pull, as in an ask."""


@inlined
def _ask(railway: ProblemArrays, desk: Workspace, train: int, budget: int, horizon: int, outlook: PushLimits) -> None:
    init_query(railway, desk, train)
    ask = desk.asks[0]
    ask.budget, ask.horizon = budget, horizon
    ask.dawn, ask.push, ask.pull = outlook


@inlined
def _choose_outlook(railway: ProblemArrays, shop: WorkerState) -> tuple[PushLimits, int]:
    """And the first horizon: at times the trains come loose only from some moment of the seed's run."""
    state, seed = shop.states[0], railway.trains[shop.touched[0]]
    give = 0
    if state.touched == 1 or uniform(state) < _PUSHING_SHARE:
        give = railway.step + int(exponential(state, _MEAN_PUSH_S))
    push, pull = (0, give) if uniform(state) < _EARLIER_SHARE else (give, 0)
    moment = shop.alone.steps[seed.first + randrange(state, seed.last - seed.first)].time
    return (moment - DAY // 2, push, pull), DAY // 2 if uniform(state) < _MIDWAY_SHARE else -NEVER


@inlined
def _relax(
    railway: ProblemArrays,
    plan: SolutionArrays,
    desk: Workspace,
    shop: WorkerState,
    outlook: PushLimits,
    horizon: int,
    limit: int,
) -> int:
    """The root of the tree. Returns the change in cost, or PRICELESS if that is past the limit."""
    trains, change = shop.touched[: shop.states[0].touched], 0
    for train in trains:
        plan.train_states[train].loose = True
        change -= excess(plan, shop, train)
    for train in trains:
        floor = shop.alone.train_states[train].cost
        vacate(railway, plan, train)
        _ask(railway, desk, train, floor + limit - change, horizon, outlook)
        cost, placed = rethread(railway, plan, desk, shop, plan.steps, plan.train_states[train].cost)
        if cost == NONE:
            return INFINITE_COST
        if placed:
            occupy(railway, plan, train)
        plan.train_states[train].cost = cost
        change += cost - floor
    return change


@inlined
def _first_clash(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, train: int) -> tuple[int, int]:
    """When the train's first conflict has begun, and its position in `desk.clashes`."""
    ask, when, which = desk.asks[0], NEVER, NONE
    for index in range(
        find_conflicts(railway, plan, desk, plan.steps, train) if plan.train_states[train].placed else 0
    ):
        clash = desk.clashes[index]
        time = max(since_origin(railway, ask, clash.enter), since_origin(railway, ask, plan.steps[clash.event].time))
        if time < when:
            when, which = time, index
    return when, which


@inlined
def _earliest_clash(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, next_clash: Records
) -> tuple[int, int, int]:
    """Its time, its train and its position in `desk.clashes`. Only trains that might have it are looked at."""
    looked_at, which = NONE, NONE
    while True:
        first = 0
        for index in range(shop.states[0].touched):
            if next_clash[index] < next_clash[first]:
                first = index
        if next_clash[first] == NEVER or first == looked_at:
            return next_clash[first], shop.touched[first], which
        looked_at = first
        next_clash[first], which = _first_clash(railway, plan, desk, shop.touched[first])


@inlined
def _add_option(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, tree: Tree, depth: int
) -> None:
    """Let the asked train give way, if the budget allows."""
    train, fork, state = desk.asks[0].train, tree.forks[depth], shop.states[0]
    likely = plan.train_states[train].cost + int(2 * state.temperature)
    cost, placed = rethread(railway, plan, desk, shop, shop.draft, likely)
    if cost == NONE:
        return
    option, first = tree.options[depth, fork.options], railway.trains[train].first
    option.train, option.cost, option.placed, option.tried = train, cost, placed, False
    option.rank = (cost - plan.train_states[train].cost) * (1 + uniform(state)) + uniform(state)
    for event in range(first, railway.trains[train].last + 1):
        tree.paths[depth, fork.options, event - first] = shop.draft[event]
    fork.options += 1


@jit_internal
def _exchange(railway: ProblemArrays, plan: SolutionArrays, option: Record, path: Records) -> None:
    """Swap an option's path with the one in the plan. Doing it again undoes it."""
    own, fate = railway.trains[option.train], plan.train_states[option.train]
    was_placed = fate.placed
    vacate(railway, plan, option.train)
    for event in range(own.first, own.last + 1):
        step, kept = plan.steps[event], path[event - own.first]
        step.time, step.lane, kept.time, kept.lane = kept.time, kept.lane, step.time, step.lane
    if option.placed:
        occupy(railway, plan, option.train)
    option.placed, option.cost, fate.cost = was_placed, fate.cost, option.cost


@inlined
def _back_up(railway: ProblemArrays, plan: SolutionArrays, tree: Tree, depth: int) -> int:
    """The deepest fork with an untried option, which becomes its `taken`; or -1."""
    while depth >= 0:
        fork, options = tree.forks[depth], tree.options[depth]
        if fork.taken != NONE:
            _exchange(railway, plan, options[fork.taken], tree.paths[depth, fork.taken])
            fork.taken = NONE
        for index in range(fork.options):
            option = options[index]
            if not option.tried and (fork.taken == NONE or option.rank < options[fork.taken].rank):
                fork.taken = index
        if fork.taken != NONE:
            break
        depth -= 1
    return depth


@inlined
def _descend(railway: ProblemArrays, plan: SolutionArrays, shop: WorkerState, tree: Tree, depth: int) -> int:
    """Take the fork's chosen option, and return the change in cost since the move began."""
    fork = tree.forks[depth]
    option = tree.options[depth, fork.taken]
    option.tried, change = True, fork.total + option.cost - plan.train_states[option.train].cost
    if not shop.rank[option.train]:
        record_train(railway, plan, shop, option.train)
    _exchange(railway, plan, option, tree.paths[depth, fork.taken])
    for index in range(MOST_TOUCHED):
        tree.next_clash[depth + 1, index] = tree.next_clash[depth, index]
    tree.next_clash[depth + 1, shop.rank[option.train] - 1] = -NEVER
    return int(change)


@jit_internal
def conflict_search(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, tree: Tree, allowance: int
) -> bool:
    """True if the plan is free of conflicts again, and its cost has risen by no more than the allowance."""
    state = shop.states[0]
    touch_related(railway, plan, desk, shop, 1 + randrange(state, _MOST_LOOSE), True)
    outlook, horizon = _choose_outlook(railway, shop)
    change = _relax(railway, plan, desk, shop, outlook, horizon, allowance)
    if change > allowance:
        return False
    for index in range(MOST_TOUCHED):
        tree.next_clash[0, index] = -NEVER if index < state.touched else NEVER
    depth, most_touched = 0, state.touched + _MOST_DRAWN_IN
    for _ in range(MOST_BRANCHES):
        horizon, train, which = _earliest_clash(railway, plan, desk, shop, tree.next_clash[depth])
        if horizon == NEVER:
            return True
        fork, clash = tree.forks[depth], desk.clashes[which]
        fork.options, fork.taken, fork.total = 0, NONE, change
        for yielding in (train, clash.owner + ZERO, clash.third + ZERO):
            may_move = yielding != NONE and (railway.trains[yielding].movable or clash.event & 1 == 0)
            if may_move and (shop.rank[yielding] or state.touched < most_touched):
                _ask(railway, desk, yielding, plan.train_states[yielding].cost + allowance - change, horizon, outlook)
                _add_option(railway, plan, desk, shop, tree, depth)
        depth = _back_up(railway, plan, tree, depth)
        if depth < 0:
            break
        change = _descend(railway, plan, shop, tree, depth)
        depth += 1
    return False
