"""The genetic algorithm: tournament selection, a crossover of whole routes, and local search on every child."""

from operator import itemgetter

import numpy as np

from nytka.groups.arrays import DAY_MINUTES, GroupProblem
from nytka.groups.mutation import MutationWorkspace, mutate
from nytka.groups.objective import waiting_cost
from nytka.paths.kernels.arrays import Record, Records, record
from nytka.paths.kernels.jit import announcing_compilation, inlined, kernel
from nytka.search.rng import randrange, uniform

_RNG_STATE = record(random="u8")

_ISLANDS = 5
"""The number of populations, which evolve separately."""
_POPULATION = 30
_GENERATIONS = 25

_DOUBLE_MUTATION_CHANCE = 0.3
_MAX_CHILD_MUTATIONS = 3
_MIN_SEARCH_STEPS = 5
_SEARCH_STEPS_PER_GENE = 12
_MAX_PAIRS_EXAMINED = 6e8
"""The limit on work, in pairs of trains. Unlike a time limit, it gives a seed the same result on every machine."""
_EXAMINATIONS_PER_STEP = 3
"""About how often one step of local search looks at each pair of trains."""

_DWELL_CUTS_MINUTES = (60, 10, 1)


@inlined
def _copy_genes(source: Records, target: Records, first: int, end: int) -> None:
    for gene in range(first, end):
        target[gene] = source[gene]


@kernel
def local_search(
    problem: GroupProblem, genes: Records, trial: Records, workspace: MutationWorkspace, steps: int
) -> int:
    """Improve the genes in place by keeping each mutation that does no harm, and return their cost.

    `trial` is a scratch array as long as the genes.
    """
    best_cost = waiting_cost(problem, genes, workspace.arrivals)
    for _ in range(steps):
        _copy_genes(genes, trial, 0, len(genes))
        mutations = 2 if uniform(workspace.rng_states[0]) < _DOUBLE_MUTATION_CHANCE else 1
        for _ in range(mutations):
            mutate(problem, trial, workspace)
        cost = waiting_cost(problem, trial, workspace.arrivals)
        if cost <= best_cost:
            best_cost = cost
            _copy_genes(trial, genes, 0, len(genes))
    return best_cost


@kernel
def crossover(
    problem: GroupProblem, first_parent: Records, second_parent: Records, child: Records, workspace: MutationWorkspace
) -> None:
    """Fill `child` with each route's genes from one parent or the other, and mutate it a few times.

    Shifting a whole day changes no wait, so the second parent is shifted to agree with the first on one route.
    """
    rng = workspace.rng_states[0]
    pivot = problem.routes[randrange(rng, len(problem.routes))]
    shift = first_parent[pivot.first_train] - second_parent[pivot.first_train + randrange(rng, pivot.train_count)]
    _copy_genes(first_parent, child, 0, len(child))
    for route in problem.routes:
        if uniform(rng) < 0.5:
            for train in range(route.first_train, route.first_train + route.train_count):
                child[train] = second_parent[train] + shift
            _copy_genes(
                second_parent, child, problem.train_count + route.first_call, problem.train_count + route.end_call
            )
    for _ in range(randrange(rng, _MAX_CHILD_MUTATIONS + 1)):
        mutate(problem, child, workspace)


def even_schedule(problem: GroupProblem, rng: np.random.Generator) -> Records:
    """Return genes in which each route's trains are evenly spaced from a random time, with the least dwells."""
    departures = [
        rng.integers(DAY_MINUTES) + np.arange(count) * DAY_MINUTES // count for count in problem.routes["train_count"]
    ]
    return np.concatenate([*departures, problem.calls["least_dwell"]]).astype(np.int64)


def evolve(problem: GroupProblem, seed: int = 0) -> Records:
    """Return the best genes that the genetic algorithm finds. A group in them may still wait over its limit."""
    rng = np.random.default_rng(seed % 2**64)
    if not len(problem.exchanges):
        return even_schedule(problem, rng)
    evolution = _Evolution(problem, rng)
    with announcing_compilation():
        winners = [evolution.run_island() for _ in range(_ISLANDS)]
    cost, genes = min(winners, key=itemgetter(0))
    return evolution.without_idle_dwell(genes, cost)


def _search_steps(problem: GroupProblem) -> int:
    """Return how many steps of local search each individual gets, which is fewer in a large problem."""
    counts, exchanges = problem.routes["train_count"], problem.exchanges
    pairs = int((counts[exchanges["feeder_route"]] * counts[exchanges["onward_route"]]).sum())
    children = _ISLANDS * _POPULATION * _GENERATIONS
    affordable = int(_MAX_PAIRS_EXAMINED / (_EXAMINATIONS_PER_STEP * pairs * children))
    wanted = _SEARCH_STEPS_PER_GENE * (problem.train_count + len(problem.calls))
    return max(_MIN_SEARCH_STEPS, min(wanted, affordable))


class _Evolution:
    """One run of the genetic algorithm, with its random numbers and scratch arrays."""

    def __init__(self, problem: GroupProblem, rng: np.random.Generator) -> None:
        self._problem = problem
        self._rng = rng
        self._workspace = MutationWorkspace(
            rng_states=np.array([(rng.integers(2**63),)], _RNG_STATE),
            arrivals=np.zeros(len(problem.calls), np.int64),
            moving=np.zeros(problem.train_count, np.bool_),
        )
        self._trial = even_schedule(problem, rng)
        self._steps = _search_steps(problem)

    def run_island(self) -> tuple[int, Records]:
        """Evolve a new population, and return the cost and the genes of its best individual."""
        population = [even_schedule(self._problem, self._rng) for _ in range(_POPULATION)]
        costs = [self._improve(genes, self._steps) for genes in population]
        for _ in range(_POPULATION * _GENERATIONS):
            tournaments = self._rng.integers(_POPULATION, size=(2, 2))
            parents = [population[min(entrants, key=costs.__getitem__)] for entrants in tournaments]
            child = self._trial.copy()
            crossover(self._problem, parents[0], parents[1], child, self._workspace)
            cost = self._improve(child, self._steps)
            worst = int(np.argmax(costs))
            # A child with another's cost is most likely a copy of it, and copies would crowd the others out.
            if cost < costs[worst] and cost not in costs:
                population[worst], costs[worst] = child, cost
        return min(costs), population[int(np.argmin(costs))]

    def without_idle_dwell(self, genes: Records, cost: int) -> Records:
        """Return genes of the same cost, without the dwell that shortens no wait."""
        for route in self._problem.routes:
            for call in range(route["first_call"], route["end_call"]):
                for start_later in (False, True):
                    genes = self._cut_dwell(genes, cost, route, call, start_later)
        return genes

    def _cut_dwell(self, genes: Records, cost: int, route: Record, call: int, start_later: bool) -> Records:
        """Shorten one dwell while the cost holds, by leaving the origin later or else the station earlier."""
        gene = self._problem.train_count + call
        trains = slice(route["first_train"], route["first_train"] + route["train_count"])
        for minutes in _DWELL_CUTS_MINUTES:
            while genes[gene] - minutes >= self._problem.calls["least_dwell"][call]:
                shorter = genes.copy()
                shorter[gene] -= minutes
                if start_later:
                    shorter[trains] += minutes
                if self._improve(shorter, steps=0) != cost:
                    break
                genes = shorter
        return genes

    def _improve(self, genes: Records, steps: int) -> int:
        """Run local search on the genes, and return their cost."""
        return local_search(self._problem, genes, self._trial, self._workspace, steps)
