"""The mutation: it removes one group's excess wait by shifting trains or changing a dwell, within their limits."""

from typing import NamedTuple

from nytka.groups.arrays import DAY_MINUTES, GroupProblem
from nytka.groups.objective import compute_arrivals, excess_wait, next_train
from nytka.paths.kernels.arrays import Record, Records
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.search.rng import randrange, uniform

_RANDOM_SHIFT_CHANCE = 0.1
_MAX_RANDOM_SHIFT_MINUTES = 120

# One draw chooses among three kinds of mutation: a dwell changes, a whole route shifts, or some of its trains do.
_CHANGE_DWELL_BELOW = 0.35
_SHIFT_WHOLE_ROUTE_BELOW = 0.65

_FOLLOW_CONNECTIONS_CHANCE = 0.6
_KEEP_CONNECTION_CHANCE = 0.85
_MAX_CONNECTION_PASSES = 4

# The chance that connected trains take their whole routes with them.
_EXTEND_WHOLE_SHIFT_CHANCE = 0.7
_EXTEND_PARTIAL_SHIFT_CHANCE = 0.2


class MutationWorkspace(NamedTuple):
    """The scratch arrays of the genetic algorithm, whose compiled code allocates nothing."""

    rng_states: Records
    """One record, with the state of the random number generator."""
    arrivals: Records
    """The result of `compute_arrivals`, by call."""
    moving: Records
    """Whether each train takes part in the shift."""


@inlined
def _following_train(genes: Records, route: Record, train: int) -> tuple[int, int]:
    """Return the route's next train, and the interval to it. The last train is followed by the next day's first."""
    if train == route.first_train + route.train_count - 1:
        return route.first_train, genes[route.first_train] + DAY_MINUTES - genes[train]
    return train + 1, genes[train + 1] - genes[train]


@inlined
def _add_connected_trains(problem: GroupProblem, genes: Records, workspace: MutationWorkspace, pinned: int) -> None:
    """Mark most trains that have a connection without excess wait to a moving train, so that the shift keeps it."""
    rng, moving = workspace.rng_states[0], workspace.moving
    for _ in range(1 + randrange(rng, _MAX_CONNECTION_PASSES)):
        for exchange in problem.exchanges:
            route = problem.routes[exchange.feeder_route]
            for feeder in range(route.first_train, route.first_train + route.train_count):
                onward, excess = next_train(problem, genes, workspace.arrivals, exchange, feeder)
                would_break = excess == 0 and moving[feeder] != moving[onward]
                if would_break and feeder != pinned and onward != pinned and uniform(rng) < _KEEP_CONNECTION_CHANCE:
                    moving[feeder] = moving[onward] = True


@inlined
def _extend_to_whole_routes(problem: GroupProblem, moving: Records, pinned: int) -> None:
    """Mark all trains of each route that has a moving train, except on the pinned train's route."""
    for route in problem.routes:
        end_train = route.first_train + route.train_count
        any_moving = False
        for train in range(route.first_train, end_train):
            any_moving |= moving[train]
        has_pinned = route.first_train <= pinned < end_train
        if any_moving and not has_pinned:
            moving[route.first_train : end_train] = True


@inlined
def _shift_trains(problem: GroupProblem, genes: Records, moving: Records, shift: int) -> None:
    """Shift the marked trains by `shift` minutes, or as far as the intervals to the other trains allow."""
    for route in problem.routes:
        for train in range(route.first_train, route.first_train + route.train_count):
            following, interval = _following_train(genes, route, train)
            if moving[following] and not moving[train]:
                shift = min(max(shift, route.least_interval - interval), route.most_interval - interval)
            elif moving[train] and not moving[following]:
                shift = min(max(shift, interval - route.most_interval), interval - route.least_interval)
    for train in range(problem.train_count):
        if moving[train]:
            genes[train] += shift


@inlined
def _change_dwell(problem: GroupProblem, genes: Records, call: int, change: int) -> int:
    """Change a call's dwell as far as its limits allow, and return the change that was made."""
    gene, limits = problem.train_count + call, problem.calls[call]
    old_dwell = genes[gene]
    genes[gene] = min(max(old_dwell + change, limits.least_dwell), limits.most_dwell)
    return int(genes[gene] - old_dwell)


@jit_internal
def mutate(problem: GroupProblem, genes: Records, workspace: MutationWorkspace) -> None:
    """Pick a feeder train and an onward train at random, and change the genes so that the two connect."""
    rng, moving = workspace.rng_states[0], workspace.moving
    exchange = problem.exchanges[randrange(rng, len(problem.exchanges))]
    feeder_route, onward_route = problem.routes[exchange.feeder_route], problem.routes[exchange.onward_route]
    feeder = feeder_route.first_train + randrange(rng, feeder_route.train_count)
    onward = onward_route.first_train + randrange(rng, onward_route.train_count)
    compute_arrivals(problem, genes, workspace.arrivals)
    shift = excess_wait(problem, genes, workspace.arrivals, exchange, feeder, onward)
    if shift > DAY_MINUTES // 2:
        shift -= DAY_MINUTES
    if uniform(rng) < _RANDOM_SHIFT_CHANCE:
        shift = randrange(rng, 2 * _MAX_RANDOM_SHIFT_MINUTES + 1) - _MAX_RANDOM_SHIFT_MINUTES

    # Either the onward train leaves earlier or the feeder arrives later, and the other is pinned where it is.
    # `next_dwell` is the call with the first dwell after the event that moves.
    if uniform(rng) < 0.5:
        route, train, pinned = onward_route, onward, feeder
        next_dwell = exchange.departure_call + 1
        shift = -shift
    else:
        route, train, pinned = feeder_route, feeder, onward
        next_dwell = exchange.arrival_call

    kind = uniform(rng)
    if kind < _CHANGE_DWELL_BELOW:
        earlier_call = route.first_call - 1 + randrange(rng, next_dwell - route.first_call + 1)
        later_call = next_dwell + randrange(rng, route.end_call - next_dwell)
        if earlier_call > route.first_call:
            # An earlier dwell moves the event. Half the time, a later dwell keeps the rest of the run where it was.
            shift = _change_dwell(problem, genes, earlier_call, shift)
            if uniform(rng) < 0.5:
                _change_dwell(problem, genes, later_call, -shift)
            return
        # The departures move instead, by as much as a later dwell can make up.
        shift = -_change_dwell(problem, genes, later_call, -shift)

    whole_route = kind < _SHIFT_WHOLE_ROUTE_BELOW
    moving[:] = False
    for step in range(route.train_count if whole_route else 1 + randrange(rng, route.train_count)):
        moving[route.first_train + (train - route.first_train + step) % route.train_count] = True
    if uniform(rng) < _FOLLOW_CONNECTIONS_CHANCE:
        _add_connected_trains(problem, genes, workspace, pinned)
    if uniform(rng) < (_EXTEND_WHOLE_SHIFT_CHANCE if whole_route else _EXTEND_PARTIAL_SHIFT_CHANCE):
        _extend_to_whole_routes(problem, moving, pinned)
    _shift_trains(problem, genes, moving, shift)
