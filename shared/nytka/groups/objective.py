"""How long the groups wait under a solution."""

from nytka.groups.problem import MINUTES, Problem
from nytka.paths.kernels.arrays import Record, Records
from nytka.paths.kernels.jit import inlined, jit_internal

TOO_LATE = 10**7
"""What each minute past an exchange's most counts for."""


@inlined
def lay_out(problem: Problem, genes: Records, arrivals: Records) -> None:
    """Each call's arrival, from its train's departure."""
    for route in problem.routes:
        time = 0
        for call in range(route.first_call, route.end_call):
            arrivals[call] = time + problem.calls[call].running
            time = arrivals[call] + genes[problem.trains + call]


@inlined
def excess(problem: Problem, genes: Records, arrivals: Records, exchange: Record, pair: tuple[int, int]) -> int:
    """The wait beyond the least, if the first train's group goes on by the second."""
    leaves = genes[pair[1]] + arrivals[exchange.departure] + genes[problem.trains + exchange.departure]
    return int((leaves - genes[pair[0]] - arrivals[exchange.arrival] - exchange.least) % MINUTES)


@inlined
def next_train(problem: Problem, genes: Records, arrivals: Records, exchange: Record, feeder: int) -> tuple[int, int]:
    """The first that can take the feeder's group, and its excess."""
    route, best, least = problem.routes[exchange.onward], 0, MINUTES
    for onward in range(route.first, route.first + route.count):
        wait = excess(problem, genes, arrivals, exchange, (feeder, onward))
        if wait < least:
            best, least = onward, wait
    return best, least


@jit_internal
def waiting(problem: Problem, genes: Records, arrivals: Records) -> int:
    """In wagon-minutes."""
    lay_out(problem, genes, arrivals)
    total = 0
    for exchange in problem.exchanges:
        route = problem.routes[exchange.feeder]
        for feeder in range(route.first, route.first + route.count):
            wait = exchange.least + next_train(problem, genes, arrivals, exchange, feeder)[1]
            total += exchange.wagons * wait + TOO_LATE * max(0, wait - exchange.most)
    return total
