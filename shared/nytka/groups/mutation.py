"""Mutations. Each closes the wait of one group, by moving trains or by changing a dwell, and keeps every limit."""

from typing import NamedTuple

from nytka.groups.objective import excess, lay_out, next_train
from nytka.groups.problem import MINUTES, Problem
from nytka.paths.kernels.arrays import Record, Records
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.search.rng import randrange, uniform


class MutationWorkspace(NamedTuple):
    """Working space."""

    states: Records
    arrivals: Records
    moving: Records
    """For each train."""


@inlined
def _gap(genes: Records, route: Record, train: int) -> tuple[int, int]:
    """The route's next train, and the interval to it."""
    last = train == route.first + route.count - 1
    following = route.first if last else train + 1
    return following, genes[following] + MINUTES * last - genes[train]


@inlined
def _draw_in(problem: Problem, genes: Records, bench: MutationWorkspace, stays: int) -> None:
    """Trains whose groups wait no longer than they must mostly move together."""
    moving = bench.moving
    for _ in range(1 + randrange(bench.states[0], 4)):
        for exchange in problem.exchanges:
            route = problem.routes[exchange.feeder]
            for feeder in range(route.first, route.first + route.count):
                onward, wait = next_train(problem, genes, bench.arrivals, exchange, feeder)
                tight = wait == 0 and moving[feeder] != moving[onward] and feeder != stays and onward != stays
                if tight and uniform(bench.states[0]) < 0.85:
                    moving[feeder] = moving[onward] = True


@inlined
def _move(problem: Problem, genes: Records, moving: Records, by: int) -> None:
    """As far as the intervals allow."""
    for route in problem.routes:
        for train in range(route.first, route.first + route.count):
            following, gap = _gap(genes, route, train)
            if moving[following] and not moving[train]:
                by = min(max(by, route.least - gap), route.most - gap)
            elif moving[train] and not moving[following]:
                by = min(max(by, gap - route.most), gap - route.least)
    for train in range(problem.trains):
        genes[train] += by * moving[train]


@inlined
def _change_dwell(problem: Problem, genes: Records, call: int, by: int) -> int:
    dwell, limits = genes[problem.trains + call], problem.calls[call]
    genes[problem.trains + call] = min(max(dwell + by, limits.least), limits.most)
    return int(genes[problem.trains + call] - dwell)


@jit_internal
def mutate(problem: Problem, genes: Records, bench: MutationWorkspace) -> None:
    state, moving = bench.states[0], bench.moving
    exchange = problem.exchanges[randrange(state, len(problem.exchanges))]
    first, second = problem.routes[exchange.feeder], problem.routes[exchange.onward]
    feeder, onward = first.first + randrange(state, first.count), second.first + randrange(state, second.count)
    lay_out(problem, genes, bench.arrivals)
    by = excess(problem, genes, bench.arrivals, exchange, (feeder, onward))
    by -= MINUTES * (by > MINUTES // 2)
    if uniform(state) < 0.1:
        by = randrange(state, 241) - 120
    # The feeder comes later, or the onward train leaves earlier. `split` is the first dwell after that event.
    route, train, stays, split = first, feeder, onward, exchange.arrival
    if uniform(state) < 0.5:
        route, train, stays, split, by = second, onward, feeder, exchange.departure + 1, -by
    moving[:] = False
    choice = uniform(state)
    if choice < 0.35:
        earlier = route.first_call - 1 + randrange(state, split - route.first_call + 1)
        later = split + randrange(state, route.end_call - split)
        if earlier > route.first_call:
            by = _change_dwell(problem, genes, earlier, by)
            if uniform(state) < 0.5:
                _change_dwell(problem, genes, later, -by)
            return
        by = -_change_dwell(problem, genes, later, -by)
    whole = choice < 0.65
    for step in range(route.count if whole else 1 + randrange(state, route.count)):
        moving[route.first + (train - route.first + step) % route.count] = True
    if uniform(state) < 0.6:
        _draw_in(problem, genes, bench, stays)
    for other in problem.routes[: len(problem.routes) * (uniform(state) < (0.7 if whole else 0.2))]:
        touched = False
        for member in range(other.first, other.first + other.count):
            touched |= moving[member]
        if touched and not other.first <= stays < other.first + other.count:
            moving[other.first : other.first + other.count] = True
    _move(problem, genes, moving, by)
