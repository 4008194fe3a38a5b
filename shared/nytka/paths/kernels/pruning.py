"""The bounds on times and costs that follow from a query's budget, with which the forward pass prunes its fronts."""

from typing import NamedTuple

from nytka.paths.kernels.arrays import NEVER, ZERO, ProblemArrays, Record, SolutionArrays
from nytka.paths.kernels.indexing import ceil_to, floor_to
from nytka.paths.kernels.jit import inlined


class PathLimits(NamedTuple):
    """The limits that every path within the budget keeps to."""

    anchor_from: int
    anchor_to: int
    max_lost: int
    last_arrival: int
    """The latest arrival at the end of the route."""
    spare_cost: int
    """The budget, less the cost of the lateness that cannot be avoided."""


class CostCeiling(NamedTuple):
    """The most that reaching one event at time t may cost.

    The cost must be at most `max_cost`. With the lateness that must follow, `cost + late_rate * t` must be at most
    `max_with_lateness`.
    """

    max_cost: int
    late_rate: int
    max_with_lateness: int


@inlined
def path_limits(problem: ProblemArrays, query: Record) -> PathLimits:
    """Return the limits that the budget sets to the queried train's whole path."""
    train, step = problem.trains[query.train], query.step
    late_rate = train.late_rate if query.full_cost else 0
    anchor, final = problem.legs[train.anchor_event], problem.legs[train.last_event - 1]
    first, last = max(query.earliest, anchor.earliest), min(query.latest, anchor.latest)
    earliest_arrival = max(final.earliest, first + final.fastest - anchor.fastest)
    spare_cost = query.budget - late_rate * max(0, earliest_arrival - train.deadline)
    if query.early_shift_rate:
        first = max(first, train.wished_time - spare_cost // query.early_shift_rate)
    if query.late_shift_rate:
        last = min(last, train.wished_time + spare_cost // query.late_shift_rate)
    max_lost = min(query.max_wait, spare_cost // query.wait_rate) if query.wait_rate else query.max_wait
    last_arrival = min(NEVER, train.deadline + query.budget // late_rate) if late_rate else NEVER
    return PathLimits(
        ceil_to(first, step), floor_to(last, step), floor_to(max_lost, step), floor_to(last_arrival, step), spare_cost
    )


@inlined
def event_window(
    problem: ProblemArrays, solution: SolutionArrays, query: Record, event: int, limits: PathLimits
) -> tuple[int, int]:
    """Return the first and the last time at which the event can happen on a path within the limits."""
    train = problem.trains[query.train]
    leg, anchor = problem.legs[event], problem.legs[train.anchor_event]
    fastest, slowest = leg.fastest - anchor.fastest, leg.slowest - anchor.slowest
    first, last = limits.anchor_from, limits.anchor_to
    if event > train.anchor_event:
        first, last = first + fastest, last + slowest + limits.max_lost
    elif event < train.anchor_event:
        first, last = first + slowest - limits.max_lost, last + fastest
    last = min(last, limits.last_arrival + leg.fastest - problem.legs[train.last_event - 1].fastest)
    if event < query.free_from:
        first, last = max(first, solution.steps[event].time), min(last, solution.steps[event].time)
    elif query.free_to < train.last_event:
        # The train must be in time for the next event that keeps its time, which may be this one.
        next_kept = max(event, query.free_to + 1)
        last = min(last, solution.steps[next_kept].time + leg.fastest - problem.legs[next_kept].fastest)
        if event == next_kept:
            first = max(first, solution.steps[event].time)
    return max(first, leg.earliest), min(last, leg.latest)


@inlined
def cost_ceiling(problem: ProblemArrays, query: Record, event: int, limits: PathLimits) -> CostCeiling:
    """Return the most that reaching the event may cost, if the path is to end within the budget."""
    train = problem.trains[query.train]
    if event == train.last_event:
        return CostCeiling(query.budget, ZERO, query.budget)  # Lateness is in the cost by now.
    late_rate = train.late_rate if query.full_cost else ZERO
    remaining = problem.legs[train.last_event - 1].fastest - problem.legs[event].fastest
    return CostCeiling(limits.spare_cost, late_rate, query.budget + late_rate * (train.deadline - remaining))
