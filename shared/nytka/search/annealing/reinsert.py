"""The small move: take a few related trains out, and thread them again in another order."""

from typing import NamedTuple

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, NONE, ZERO, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.backtrack import init_query
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import occupy, vacate
from nytka.search.annealing.neighbourhood import excess_cost, random_event, touch_related
from nytka.search.annealing.rethread import rethread
from nytka.search.annealing.worker_state import WorkerState
from nytka.search.rng import exponential, randrange, uniform

_MAX_TRAINS = 5
_CONFINE_PROBABILITY = 0.6
_BOUNDED_END_PROBABILITY = 0.5
_RANDOM_TIES_PROBABILITY = 0.3

# The radius of a free period, in multiples of the mean running time.
_MIN_RADIUS = 2
_MEAN_EXTRA_RADIUS = 8.0

_LIKELY_RISE_DIVISOR = 5
"""A train that is threaded after another seldom raises its excess cost by more than a fifth."""


class FreePeriod(NamedTuple):
    """A moment, and how long before and after it a move may change events."""

    moment: int
    before: int
    after: int


@inlined
def _choose_free_period(problem: ProblemArrays, solution: SolutionArrays, worker: WorkerState) -> FreePeriod:
    """Draw the period that the move may change. A short one is quicker, and spoils nothing that is good elsewhere."""
    state, seed = worker.states[0], worker.touched[0]
    if not solution.train_states[seed].placed or uniform(state) >= _CONFINE_PROBABILITY:
        return FreePeriod(ZERO, NEVER, NEVER)
    moment = solution.steps[random_event(state, problem.trains[seed])].time + ZERO
    radius = int(state.mean_run_time * (_MIN_RADIUS + exponential(state, _MEAN_EXTRA_RADIUS)))
    return FreePeriod(moment, radius, radius if uniform(state) < _BOUNDED_END_PROBABILITY else NEVER)


@inlined
def _confine_query(problem: ProblemArrays, steps: Records, query: Record, period: FreePeriod) -> None:
    """Make the queried train keep the times of its events outside the period."""
    train, moment = problem.trains[query.train], period.moment
    if problem.daily:
        # Take the day on which the moment is nearest to the train's run.
        middle = (steps[train.first_event].time + steps[train.last_event].time) // 2
        moment += (middle - moment + DAY // 2) // DAY * DAY
    while query.free_from < train.last_event and steps[query.free_from].time < moment - period.before:
        query.free_from += 1
    while query.free_to > query.free_from and steps[query.free_to].time > moment + period.after:
        query.free_to -= 1


@inlined
def _shuffle(state: Record, trains: Records) -> None:
    """Shuffle the trains in place. Half of the time the seed train is left first."""
    for index in range(randrange(state, 2), len(trains)):
        other = index + randrange(state, len(trains) - index)
        trains[index], trains[other] = trains[other], trains[index]


@jit_internal
def reinsert(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, worker: WorkerState, max_increase: int
) -> bool:
    """Make one move, and return whether it raises the cost by at most `max_increase`."""
    state, query = worker.states[0], workspace.queries[0]
    touch_related(problem, solution, workspace, worker, 1 + randrange(state, _MAX_TRAINS), False)
    trains = worker.touched[: state.touched_count]
    period = _choose_free_period(problem, solution, worker)
    _shuffle(state, trains)
    spare_cost = max_increase
    for train in trains:
        spare_cost += excess_cost(solution, worker, train)
        vacate(problem, solution, train)
    for index, train in enumerate(trains):
        lower_bound = worker.unconstrained.train_states[train].cost
        init_query(problem, workspace, train)
        query.budget = lower_bound + spare_cost
        if worker.before_move.train_states[train].placed:
            _confine_query(problem, solution.steps, query, period)
        # Paths of equal cost differ in the room that they leave to others.
        if uniform(state) < _RANDOM_TIES_PROBABILITY:
            query.end_late = randrange(state, 2) == 1
            query.leave_late = randrange(state, 2) == 1
            query.arrive_late = randrange(state, 2) == 1
        likely_cost = solution.train_states[train].cost
        if index > 0:  # The first train's old path is still free.
            likely_cost += excess_cost(solution, worker, train) // _LIKELY_RISE_DIVISOR
        cost, placed = rethread(problem, solution, workspace, worker, solution.steps, likely_cost)
        if cost == NONE:
            return False
        if placed:
            occupy(problem, solution, train)
        solution.train_states[train].cost = cost
        spare_cost -= cost - lower_bound
    return True
