"""The genetic algorithm: tournaments, a crossover of whole routes, and mutations of which the harmless ones stay."""

import numpy as np

from nytka.groups.mutation import MutationWorkspace, mutate
from nytka.groups.objective import waiting
from nytka.groups.problem import MINUTES, Problem
from nytka.paths.kernels.arrays import Records, record
from nytka.paths.kernels.jit import announcing_compilation, inlined, kernel
from nytka.search.rng import randrange, uniform

_STATE = record(random="u8")
_POPULATION = 30
_GENERATIONS = 25
_ISLANDS = 5
_MOST_WORK = 6e8
"""Pairs of trains looked at. It keeps a large problem to some seconds, and a seed's result the same everywhere."""


@inlined
def _copy(source: Records, target: Records, first: int, end: int) -> None:
    for gene in range(first, end):
        target[gene] = source[gene]


@kernel
def local_search(problem: Problem, genes: Records, trial: Records, bench: MutationWorkspace, mutations: int) -> int:
    """Returns its waiting."""
    best = waiting(problem, genes, bench.arrivals)
    for _ in range(mutations):
        _copy(genes, trial, 0, len(genes))
        for _ in range(1 + (uniform(bench.states[0]) < 0.3)):
            mutate(problem, trial, bench)
        found = waiting(problem, trial, bench.arrivals)
        if found <= best:
            best = found
            _copy(trial, genes, 0, len(genes))
    return best


@kernel
def crossover(problem: Problem, mother: Records, father: Records, child: Records, bench: MutationWorkspace) -> None:
    """A day has no fixed start, so the father's is first turned to agree with the mother's on one route."""
    state = bench.states[0]
    pivot = problem.routes[randrange(state, len(problem.routes))]
    turn = mother[pivot.first] - father[pivot.first + randrange(state, pivot.count)]
    _copy(mother, child, 0, len(child))
    for route in problem.routes:
        if uniform(state) < 0.5:
            for train in range(route.first, route.first + route.count):
                child[train] = father[train] + turn
            _copy(father, child, problem.trains + route.first_call, problem.trains + route.end_call)
    for _ in range(randrange(state, 4)):
        mutate(problem, child, bench)


def even_schedule(problem: Problem, chance: np.random.Generator) -> Records:
    """Each route's trains evenly spaced from some time, with the least dwells."""
    departures = [chance.integers(MINUTES) + np.arange(own) * MINUTES // own for own in problem.routes["count"]]
    return np.concatenate([*departures, problem.calls["least"]]).astype(np.int64)


def evolve(problem: Problem, seed: int = 0) -> tuple[Records, int]:
    """The best genes of a few separate populations, and their waiting."""
    chance, counts = np.random.default_rng(seed % 2**64), problem.routes["count"]
    if not len(problem.exchanges):
        return even_schedule(problem, chance), 0
    states = np.array([(chance.integers(2**63),)], _STATE)
    bench = MutationWorkspace(states, np.zeros(len(problem.calls), np.int64), np.zeros(problem.trains, np.bool_))
    pairs = int((counts[problem.exchanges["feeder"]] * counts[problem.exchanges["onward"]]).sum())
    trial = even_schedule(problem, chance)
    mutations = max(5, min(12 * len(trial), int(_MOST_WORK / (3 * pairs * _ISLANDS * _POPULATION * _GENERATIONS))))
    best: list[tuple[int, Records]] = []
    with announcing_compilation():
        for _ in range(_ISLANDS):
            population = [even_schedule(problem, chance) for _ in range(_POPULATION)]
            costs = [local_search(problem, own, trial, bench, mutations) for own in population]
            for _ in range(_POPULATION * _GENERATIONS):
                parents = [min(pair, key=costs.__getitem__) for pair in chance.integers(_POPULATION, size=(2, 2))]
                crossover(problem, population[parents[0]], population[parents[1]], child := trial.copy(), bench)
                cost, worst = local_search(problem, child, trial, bench, mutations), int(np.argmax(costs))
                # A child as good as another is most likely its twin, and would crowd the others out.
                if cost < costs[worst] and cost not in costs:
                    population[worst], costs[worst] = child, cost
            best.append((min(costs), population[int(np.argmin(costs))]))
    cost, genes = min(best, key=lambda own: own[0])
    return _without_idle_dwell(problem, genes, cost, trial, bench), cost


def _without_idle_dwell(
    problem: Problem, genes: Records, cost: int, trial: Records, bench: MutationWorkspace
) -> Records:
    """Dwell that shortens no wait is given up, by leaving the origin later or the station earlier."""
    for route in problem.routes:
        for call in range(route["first_call"], route["end_call"]):
            for later in (False, True):
                for minutes in (60, 10, 1):
                    while genes[problem.trains + call] - minutes >= problem.calls["least"][call]:
                        shorter = genes.copy()
                        shorter[problem.trains + call] -= minutes
                        shorter[route["first"] : route["first"] + route["count"]] += minutes * later
                        if local_search(problem, shorter, trial, bench, 0) != cost:
                            break
                        genes = shorter
    return genes
