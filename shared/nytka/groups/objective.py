"""The objective of the genetic algorithm: how long the groups wait under a solution."""

from nytka.groups.arrays import DAY_MINUTES, GroupProblem
from nytka.paths.kernels.arrays import Record, Records
from nytka.paths.kernels.jit import inlined, jit_internal

_OVERDUE_PENALTY = 10**7
"""The cost of each minute by which a group waits longer than its exchange allows."""


@inlined
def compute_arrivals(problem: GroupProblem, genes: Records, arrivals: Records) -> None:
    """Fill `arrivals` with the minutes from a train's departure from its origin to its arrival at each call."""
    for route in problem.routes:
        time = 0
        for call in range(route.first_call, route.end_call):
            arrivals[call] = time + problem.calls[call].running
            time = arrivals[call] + genes[problem.train_count + call]


@inlined
def excess_wait(
    problem: GroupProblem, genes: Records, arrivals: Records, exchange: Record, feeder: int, onward: int
) -> int:
    """Return how much longer than the least a group waits if it comes by train `feeder` and leaves by `onward`."""
    arrival = genes[feeder] + arrivals[exchange.arrival_call]
    departure = genes[onward] + arrivals[exchange.departure_call] + genes[problem.train_count + exchange.departure_call]
    return int((departure - arrival - exchange.least_wait) % DAY_MINUTES)


@inlined
def next_train(
    problem: GroupProblem, genes: Records, arrivals: Records, exchange: Record, feeder: int
) -> tuple[int, int]:
    """Return the first onward train that can take the feeder train's group, and the group's excess wait for it."""
    route = problem.routes[exchange.onward_route]
    best_train, least_excess = 0, DAY_MINUTES
    for onward in range(route.first_train, route.first_train + route.train_count):
        excess = excess_wait(problem, genes, arrivals, exchange, feeder, onward)
        if excess < least_excess:
            best_train, least_excess = onward, excess
    return best_train, least_excess


@jit_internal
def waiting_cost(problem: GroupProblem, genes: Records, arrivals: Records) -> int:
    """Return the wagon-minutes that all groups wait, plus a penalty for waits over their limits."""
    compute_arrivals(problem, genes, arrivals)
    total = 0
    for exchange in problem.exchanges:
        route = problem.routes[exchange.feeder_route]
        for feeder in range(route.first_train, route.first_train + route.train_count):
            _, excess = next_train(problem, genes, arrivals, exchange, feeder)
            wait = exchange.least_wait + excess
            total += exchange.wagons * wait + _OVERDUE_PENALTY * max(0, wait - exchange.most_wait)
    return total
