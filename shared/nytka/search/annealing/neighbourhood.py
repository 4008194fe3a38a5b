"""Choosing the trains of a move: one that may be costing too much, and those that are in its way."""

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, NONE, ZERO, ProblemArrays, SolutionArrays, Workspace
from nytka.paths.kernels.jit import inlined
from nytka.paths.kernels.occupancy import collect_occupants
from nytka.paths.kernels.pricing import time_lost
from nytka.search.annealing.undo_log import record_train
from nytka.search.annealing.worker_state import WorkerState
from nytka.search.rng import exponential, randrange, uniform


@inlined
def excess(plan: SolutionArrays, shop: WorkerState, train: int) -> int:
    """What the train pays for sharing the line."""
    return int(plan.train_states[train].cost - shop.alone.train_states[train].cost)


@inlined
def _seed(plan: SolutionArrays, shop: WorkerState) -> int:
    """Any train, or half of the time the worst off among four."""
    state = shop.states[0]
    seed = shop.seeds[randrange(state, len(shop.seeds))]
    for _ in range(3 * randrange(state, 2)):
        other = shop.seeds[randrange(state, len(shop.seeds))]
        if excess(plan, shop, other) > excess(plan, shop, seed):
            seed = other
    return int(seed)


@inlined
def _neighbour(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, train: int, fixed_too: bool
) -> int:
    """An untouched train close to this one, most likely where it loses time; or close to where it would rather be."""
    state, own = shop.states[0], railway.trains[train]
    desk.asks[0].train, desk.asks[0].horizon = train, NEVER
    steps = plan.steps if plan.train_states[train].placed and uniform(state) < 0.8 else shop.alone.steps
    for _ in range(12):
        event = own.first + randrange(state, own.last - own.first)
        for _ in range(2):
            other = own.first + randrange(state, own.last - own.first)
            if time_lost(railway, steps, other) > time_lost(railway, steps, event):
                event = other
        beside = min(max(event + randrange(state, 3) - 1, own.first), own.last - 1)
        if steps[beside].lane == NONE:
            continue
        radius = int(exponential(state, 2 * state.pace))
        since, until = steps[min(event, beside)].time - radius, steps[max(event, beside) + 1].time + radius
        near = collect_occupants(railway, plan, desk, steps[beside].lane, since, until)
        if near == 0:
            continue
        owner = desk.near[randrange(state, near)].owner + ZERO
        # A fixed train can give way only by changing its track.
        may_move = railway.trains[owner].movable | (fixed_too & (beside & 1 == 0))
        if may_move and shop.rank[owner] == 0:
            return int(owner)
    return NONE


@inlined
def _left_out(railway: ProblemArrays, plan: SolutionArrays, shop: WorkerState, train: int) -> int:
    """A train without a path that would like to be where this one is. No lane shows such trains."""
    state, steps, own = shop.states[0], shop.alone.steps, railway.trains[train]
    for _ in range(8):
        other = shop.seeds[randrange(state, len(shop.seeds))]
        if plan.train_states[other].placed or shop.rank[other]:
            continue
        theirs = railway.trains[other]
        step = steps[theirs.first + 1 + 2 * randrange(state, (theirs.last - theirs.first) // 2)]
        for event in range(own.first + 1, own.last, 2):
            apart = abs(steps[event].time - step.time)
            apart = min(apart % DAY, -apart % DAY) if railway.daily else apart
            if steps[event].lane == step.lane and apart < 10 * state.pace:
                return int(other)
    return NONE


@inlined
def _connected(railway: ProblemArrays, shop: WorkerState, train: int) -> int:
    """An untouched train that waits for this one, or that this one waits for."""
    chosen, seen = NONE, 0
    for event in range(railway.trains[train].first, railway.trains[train].last):
        number = railway.legs[event].link + 0
        while number:
            owner, number = railway.links[number].owner + ZERO, railway.links[number].next + 0
            if railway.trains[owner].movable and shop.rank[owner] == 0:
                seen += 1
                chosen = owner if randrange(shop.states[0], seen) == 0 else chosen
    return chosen


@inlined
def touch_related(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, size: int, fixed_too: bool
) -> None:
    """Begin a move on at most `size` trains, the seed first."""
    state = shop.states[0]
    record_train(railway, plan, shop, _seed(plan, shop))
    for _ in range(size - 1):
        member = shop.touched[randrange(state, state.touched) if uniform(state) < 0.5 else 0]
        train = _left_out(railway, plan, shop, member) if uniform(state) < 0.25 else NONE
        if train == NONE and len(railway.links) > 1 and uniform(state) < 0.4:
            train = _connected(railway, shop, member)
        if train == NONE:
            train = _neighbour(railway, plan, desk, shop, member, fixed_too)
        if train != NONE:
            record_train(railway, plan, shop, train)
