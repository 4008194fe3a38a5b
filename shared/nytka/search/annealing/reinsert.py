"""The small move: take a few related trains out, and thread them again in another order."""

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, NONE, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.backtrack import init_query
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import occupy, vacate
from nytka.search.annealing.neighbourhood import excess, touch_related
from nytka.search.annealing.rethread import rethread
from nytka.search.annealing.worker_state import WorkerState
from nytka.search.rng import exponential, randrange, uniform

_MOST_TRAINS = 5
_CONFINED_SHARE = 0.6
_RANDOM_TIES_SHARE = 0.3

Stretch = tuple[int, int, int]
"""A moment, and how long before and after it events may change."""


@inlined
def _choose_stretch(railway: ProblemArrays, plan: SolutionArrays, shop: WorkerState) -> Stretch:
    """Often a part of the routes only: that is quicker, and spoils nothing that is good elsewhere."""
    state, seed = shop.states[0], railway.trains[shop.touched[0]]
    if not plan.train_states[shop.touched[0]].placed or uniform(state) >= _CONFINED_SHARE:
        return 0, NEVER, NEVER
    moment = plan.steps[seed.first + randrange(state, seed.last - seed.first)].time
    reach = int(state.pace * (2 + exponential(state, 8.0)))
    return moment, reach, reach if uniform(state) < 0.5 else NEVER


@inlined
def _confine(railway: ProblemArrays, steps: Records, ask: Record, stretch: Stretch) -> None:
    own, (moment, before, after) = railway.trains[ask.train], stretch
    if railway.daily:
        middle = (steps[own.first].time + steps[own.last].time) // 2
        moment += (middle - moment + DAY // 2) // DAY * DAY
    while ask.free_from < own.last and steps[ask.free_from].time < moment - before:
        ask.free_from += 1
    while ask.free_to > ask.free_from and steps[ask.free_to].time > moment + after:
        ask.free_to -= 1


@inlined
def _shuffle(state: Record, trains: Records) -> None:
    """Half of the time the seed stays first."""
    for index in range(randrange(state, 2), len(trains)):
        other = index + randrange(state, len(trains) - index)
        trains[index], trains[other] = trains[other], trains[index]


@jit_internal
def reinsert(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, shop: WorkerState, allowance: int) -> bool:
    """True if the cost has risen by no more than the allowance."""
    state, ask = shop.states[0], desk.asks[0]
    touch_related(railway, plan, desk, shop, 1 + randrange(state, _MOST_TRAINS), False)
    trains, stretch, room = shop.touched[: state.touched], _choose_stretch(railway, plan, shop), allowance
    _shuffle(state, trains)
    for train in trains:
        room += excess(plan, shop, train)
        vacate(railway, plan, train)
    for index, train in enumerate(trains):
        floor = shop.alone.train_states[train].cost
        init_query(railway, desk, train)
        ask.budget = floor + room
        if shop.before.train_states[train].placed:
            _confine(railway, plan.steps, ask, stretch)
        # Paths of one cost differ in the room that they leave to others.
        if uniform(state) < _RANDOM_TIES_SHARE:
            ask.end_late, ask.leave_late, ask.arrive_late = (
                randrange(state, 2),
                randrange(state, 2),
                randrange(state, 2),
            )
        # The first train's old path is still free, and the others will hardly do much worse than before.
        likely = plan.train_states[train].cost + (excess(plan, shop, train) // 5 if index else 0)
        cost, placed = rethread(railway, plan, desk, shop, plan.steps, likely)
        if cost == NONE:
            return False
        if placed:
            occupy(railway, plan, train)
        plan.train_states[train].cost = cost
        room -= cost - floor
    return True
