"""Choosing the trains of a move: a seed train that may be costing too much, and others that are in its way."""

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, NONE, ZERO, ProblemArrays, Record, SolutionArrays, Workspace
from nytka.paths.kernels.indexing import is_run
from nytka.paths.kernels.jit import inlined
from nytka.paths.kernels.occupancy import collect_occupants
from nytka.paths.kernels.pricing import time_lost
from nytka.search.annealing.undo_log import is_touched, record_train
from nytka.search.annealing.worker_state import WorkerState
from nytka.search.rng import exponential, randrange, uniform

# A tournament draws this many candidates, and takes the worst off.
_SEED_TOURNAMENT = 4
_LEG_TOURNAMENT = 3

_NEIGHBOUR_ATTEMPTS = 12
_UNPLACED_ATTEMPTS = 8

# Distances in time, as multiples of the mean running time.
_MEAN_NEIGHBOUR_RADIUS = 2
_UNPLACED_RADIUS = 10

_CURRENT_PATH_PROBABILITY = 0.8
_ANY_MEMBER_PROBABILITY = 0.5
_UNPLACED_PROBABILITY = 0.25
_CONNECTED_PROBABILITY = 0.4


@inlined
def excess_cost(solution: SolutionArrays, worker: WorkerState, train: int) -> int:
    """Return what the train pays above its cost on an empty line."""
    return int(solution.train_states[train].cost - worker.unconstrained.train_states[train].cost)


@inlined
def random_event(state: Record, train: Record) -> int:
    """Return a random one of the events at which the train's legs begin."""
    return int(train.first_event + randrange(state, train.last_event - train.first_event))


@inlined
def _random_train(worker: WorkerState) -> int:
    return int(worker.seed_trains[randrange(worker.states[0], len(worker.seed_trains))])


@inlined
def _choose_seed(solution: SolutionArrays, worker: WorkerState) -> int:
    """Return a random train or, half of the time, the one with the highest excess cost among a few."""
    seed = _random_train(worker)
    if randrange(worker.states[0], 2) == 1:
        for _ in range(_SEED_TOURNAMENT - 1):
            other = _random_train(worker)
            if excess_cost(solution, worker, other) > excess_cost(solution, worker, seed):
                seed = other
    return seed


@inlined
def _nearby_train(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    worker: WorkerState,
    train: int,
    include_fixed: bool,
) -> int:
    """Return an untouched train that is close to this one, most likely where it loses time, or NONE.

    Sometimes it is instead close to the path that this train would have on an empty line.
    """
    state, row = worker.states[0], problem.trains[train]
    workspace.queries[0].train, workspace.queries[0].horizon = train, NEVER
    use_current_path = solution.train_states[train].placed and uniform(state) < _CURRENT_PATH_PROBABILITY
    steps = solution.steps if use_current_path else worker.unconstrained.steps
    for _ in range(_NEIGHBOUR_ATTEMPTS):
        event = random_event(state, row)
        for _ in range(_LEG_TOURNAMENT - 1):
            other = random_event(state, row)
            if time_lost(problem, steps, other) > time_lost(problem, steps, event):
                event = other
        # The cause of the loss may be on this leg, or on the one before or after it.
        adjacent = min(max(event + randrange(state, 3) - 1, row.first_event), row.last_event - 1)
        if steps[adjacent].lane == NONE:
            continue
        radius = int(exponential(state, _MEAN_NEIGHBOUR_RADIUS * state.mean_run_time))
        since, until = steps[min(event, adjacent)].time - radius, steps[max(event, adjacent) + 1].time + radius
        count = collect_occupants(problem, solution, workspace, steps[adjacent].lane, since, until)
        if count == 0:
            continue
        owner = workspace.occupants[randrange(state, count)].owner + ZERO
        # A fixed train can give way only by changing its track.
        can_yield = problem.trains[owner].movable or (include_fixed and not is_run(adjacent))
        if can_yield and not is_touched(worker, owner):
            return int(owner)
    return NONE


@inlined
def _unplaced_competitor(problem: ProblemArrays, solution: SolutionArrays, worker: WorkerState, train: int) -> int:
    """Return a train without a path that wants the same line as this one at about the same time, or NONE.

    No lane shows such trains, so they are sampled at random.
    """
    state, steps, row = worker.states[0], worker.unconstrained.steps, problem.trains[train]
    for _ in range(_UNPLACED_ATTEMPTS):
        other = _random_train(worker)
        if solution.train_states[other].placed or is_touched(worker, other):
            continue
        other_row = problem.trains[other]
        run_count = (other_row.last_event - other_row.first_event) // 2
        other_departure = steps[other_row.first_event + 1 + 2 * randrange(state, run_count)]
        for departure in range(row.first_event + 1, row.last_event, 2):
            apart = abs(steps[departure].time - other_departure.time)
            if problem.daily:
                apart = min(apart % DAY, -apart % DAY)
            if steps[departure].lane == other_departure.lane and apart < _UNPLACED_RADIUS * state.mean_run_time:
                return other
    return NONE


@inlined
def _connected_train(problem: ProblemArrays, worker: WorkerState, train: int) -> int:
    """Return a random untouched train that has a connection with this one, or NONE, by reservoir sampling."""
    chosen, seen = NONE, 0
    for event in range(problem.trains[train].first_event, problem.trains[train].last_event):
        index = problem.legs[event].first_connection + 0
        while index:
            connection = problem.connections[index]
            other, index = connection.owner + ZERO, connection.next + 0
            if problem.trains[other].movable and not is_touched(worker, other):
                seen += 1
                if randrange(worker.states[0], seen) == 0:
                    chosen = other
    return chosen


@inlined
def touch_related(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    worker: WorkerState,
    max_trains: int,
    include_fixed: bool,
) -> None:
    """Begin a move on a seed train, which comes first in `worker.touched`, and on some related trains."""
    state = worker.states[0]
    has_connections = len(problem.connections) > 1
    record_train(problem, solution, worker, _choose_seed(solution, worker))
    for _ in range(max_trains - 1):
        position = randrange(state, state.touched_count) if uniform(state) < _ANY_MEMBER_PROBABILITY else 0
        member, train = worker.touched[position], NONE
        if uniform(state) < _UNPLACED_PROBABILITY:
            train = _unplaced_competitor(problem, solution, worker, member)
        if train == NONE and has_connections and uniform(state) < _CONNECTED_PROBABILITY:
            train = _connected_train(problem, worker, member)
        if train == NONE:
            train = _nearby_train(problem, solution, workspace, worker, member, include_fixed)
        if train != NONE:
            record_train(problem, solution, worker, train)
