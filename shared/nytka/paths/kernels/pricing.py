"""What a leg, an event and a whole path cost, in the engine's units."""

from typing import NamedTuple

from nytka.paths.kernels.arrays import PASSING, STANDING, ZERO, ProblemArrays, Record, Records
from nytka.paths.kernels.indexing import arrival_of, is_run
from nytka.paths.kernels.jit import inlined, kernel


class LegBounds(NamedTuple):
    """How long a leg may take, once it is known whether the train passes or stands at each of its ends."""

    nominal: int
    """The duration with which no time is lost."""
    shortest: int
    longest: int
    stop_cost: int


@inlined
def leg_bounds(leg: Record, on_line: bool, start_state: int, end_state: int) -> LegBounds:
    """Return the bounds of a run or a stay that begins and ends in the given states, each PASSING or STANDING."""
    nominal = leg.min_duration + ZERO
    if on_line:
        nominal += leg.start_supplement if start_state == STANDING else 0
        nominal += leg.brake_supplement if end_state == STANDING else 0
        return LegBounds(nominal, nominal, nominal + leg.slack, ZERO)
    if start_state == STANDING:
        return LegBounds(nominal, leg.min_stand + ZERO, nominal + leg.slack, leg.stop_cost)
    return LegBounds(ZERO, ZERO, ZERO, ZERO)


@inlined
def event_cost(problem: ProblemArrays, query: Record, event: int, time: int) -> int:
    """Return the part of the queried train's cost that depends on the time of this event alone."""
    train, leg, cost = problem.trains[query.train], problem.legs[event], 0
    if event == train.anchor_event:
        if time > train.wished_time:
            cost += query.late_shift_rate * (time - train.wished_time)
        else:
            cost += query.early_shift_rate * (train.wished_time - time)
    if query.full_cost:
        cost += leg.move_rate * abs(time - leg.baseline_time)
        if event == train.last_event - 1:
            cost += train.late_rate * max(0, time - train.deadline)
    return cost


@inlined
def _state_at(problem: ProblemArrays, steps: Records, arrival: int) -> int:
    """Return whether the path is PASSING or STANDING at the station of this arrival."""
    stands = not problem.legs[arrival].may_pass or steps[arrival + 1].time > steps[arrival].time
    return STANDING if stands else PASSING


@inlined
def leg_bounds_on_path(problem: ProblemArrays, steps: Records, event: int) -> LegBounds:
    """Return the bounds of the leg that begins at this event, given where the path in `steps` stands."""
    start_state = _state_at(problem, steps, arrival_of(event))
    end_state = _state_at(problem, steps, arrival_of(event + 1))
    return leg_bounds(problem.legs[event], is_run(event), start_state, end_state)


@inlined
def time_lost(problem: ProblemArrays, steps: Records, event: int) -> int:
    """Return how much longer than it needs the path takes over the leg that begins at this event."""
    return int(steps[event + 1].time - steps[event].time - leg_bounds_on_path(problem, steps, event).nominal)


@kernel
def price(problem: ProblemArrays, steps: Records, train: int) -> tuple[int, int]:
    """Return the cost of the train's path in `steps`, and the time that it loses."""
    row = problem.trains[train]
    cost = row.shift_rate * abs(steps[row.anchor_event].time - row.wished_time)
    cost += row.late_rate * max(0, steps[row.last_event - 1].time - row.deadline)
    lost = 0
    for event in range(row.first_event, row.last_event):
        leg = problem.legs[event]
        lost += time_lost(problem, steps, event)
        cost += leg.move_rate * abs(steps[event].time - leg.baseline_time)
        cost += leg.stop_cost if steps[event + 1].time > steps[event].time else 0
    return cost + row.wait_rate * lost, lost
