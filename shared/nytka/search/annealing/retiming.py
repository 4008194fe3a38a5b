"""Retiming: with every order and every stop kept, move the events of many trains together to lower the cost.

Moving an event by a small amount, `delta`, implies moving those that are tight against it, in its own train and in
others. The best set to move is a maximum-weight closure of these implications. Repeating that, earlier and later,
ends at the best times for the order.

The private functions append rows [event, event that must move with it] to `implications`. Each takes the number of
rows so far, and returns the new number.
"""

import numpy as np

from nytka.paths.kernels.arrays import INFINITE_COST, NONE, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.backtrack import init_query
from nytka.paths.kernels.connections import breaks_connection
from nytka.paths.kernels.gaps import earliest_after, latest_before
from nytka.paths.kernels.indexing import are_opposing, arrival_of, is_run
from nytka.paths.kernels.jit import inlined, kernel
from nytka.paths.kernels.occupancy import collect_occupants, occupy, vacate
from nytka.paths.kernels.pricing import event_cost, leg_bounds_on_path, price
from nytka.paths.kernels.throats import blocked_interval, locked_switches
from nytka.search.annealing.min_cut import max_weight_closure

_COARSEST_DELTA_S = 64
_REFINEMENT = 4
"""Each delta is this many times finer than the one before."""


@inlined
def _imply(implications: Records, count: int, event: int, other: int) -> int:
    """Append that the other event must move if this one does. A row that does not fit is only counted."""
    if count < len(implications):
        implications[count, 0], implications[count, 1] = event, other
    return count + 1


@inlined
def _imply_if_tight(implications: Records, count: int, first: int, second: int, slack: int, delta: int) -> int:
    """Append an implication if the first event may gain only `slack` on the second, and that is less than the delta."""
    if slack >= abs(delta):
        return count
    if delta > 0:
        return _imply(implications, count, first, second)
    return _imply(implications, count, second, first)


@inlined
def _may_dwell(problem: ProblemArrays, leg: Record, lane: int) -> bool:
    may_dwell = False
    for index in range(leg.first_choice, leg.end_choice):
        may_dwell |= problem.choices[index].lane == lane and problem.choices[index].may_dwell
    return may_dwell


@inlined
def _train_implications(
    problem: ProblemArrays, solution: SolutionArrays, train: int, delta: int, implications: Records, count: int
) -> int:
    """Append the implications of the train's own running times, dwell times and max_wait."""
    row, steps = problem.trains[train], solution.steps
    for event in range(row.first_event, row.last_event):
        leg, duration = problem.legs[event], steps[event + 1].time - steps[event].time
        bounds = leg_bounds_on_path(problem, steps, event)
        longest = min(bounds.longest, leg.max_duration) if _may_dwell(problem, leg, steps[event].lane) else 0
        count = _imply_if_tight(implications, count, event, event + 1, duration - bounds.shortest, delta)
        count = _imply_if_tight(implications, count, event + 1, event, longest - duration, delta)
    _, lost = price(problem, steps, train)
    return _imply_if_tight(implications, count, row.last_event, row.first_event, row.max_wait - lost, delta)


@inlined
def _pool_has_room(occupants: Records, lane: Record, time: int, margin: int) -> bool:
    """Return whether the pool has a track for one more train, beside those that are there at about this time."""
    present = 0
    for other in occupants:
        if other.enter <= time + margin and other.leave + lane.max_interval > time - margin:
            present += 1
    return bool(present < lane.tracks)


@inlined
def _lane_implications(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    event: int,
    delta: int,
    implications: Records,
    count: int,
) -> int:
    """Append the implications of the occupants that the leg would run into on its line or track."""
    leg, lane_number, on_line = problem.legs[event], solution.steps[event].lane, is_run(event)
    lane, margin = solution.lanes[lane_number], abs(delta)
    enter, leave = solution.steps[event].time, solution.steps[event + 1].time
    nearby = collect_occupants(problem, solution, workspace, lane_number, enter - 2 * margin, leave + 2 * margin)
    if nearby < lane.tracks:
        return count
    occupants = workspace.occupants[:nearby]
    for other in occupants:
        if delta > 0:
            enter_by, leave_by = latest_before(problem.intervals, leg, on_line, other)
            enter_slack, leave_slack = enter_by - enter, leave_by - leave
        else:
            enter_from, leave_from = earliest_after(problem.intervals, leg, on_line, other)
            enter_slack, leave_slack = enter - enter_from, leave - leave_from
        if enter_slack < 0 or leave_slack < 0:
            continue  # It lies on the other side, or beside this one in a pool.
        leading_edge = leave + lane.max_interval if delta > 0 else enter
        if lane.tracks > 1 and _pool_has_room(occupants, lane, leading_edge, 2 * margin):
            continue
        if other.event == NONE:
            # A closure has no events. The extra last row of the gains stands for all that cannot move.
            tied_to_enter = tied_to_leave = len(solution.steps)
        elif leg.automatic and not are_opposing(other.kind, leg.kind):
            tied_to_enter, tied_to_leave = other.event + 0, other.event + 1
        else:
            tied_to_enter, tied_to_leave = other.event + 1, other.event + 0
        if enter_slack < margin:
            count = _imply(implications, count, event, tied_to_enter)
        if leave_slack < margin:
            count = _imply(implications, count, event + 1, tied_to_leave)
    return count


@inlined
def _approach_implications(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    event: int,
    delta: int,
    implications: Records,
    count: int,
) -> int:
    """Append the implications of arrivals from another side that this arrival would come too close to."""
    leg, time, margin = problem.legs[event], solution.steps[event].time, abs(delta)
    nearby = collect_occupants(problem, solution, workspace, leg.approach, time - margin, time + margin)
    for other in workspace.occupants[:nearby]:
        if delta > 0:
            slack = other.enter - time - problem.intervals[leg.approach_table, leg.kind, other.kind]
        else:
            slack = time - other.enter - problem.intervals[leg.approach_table, other.kind, leg.kind]
        if problem.legs[other.event].from_station != leg.from_station and 0 <= slack < margin:
            count = _imply(implications, count, event, other.event)
    return count


@inlined
def _connection_implications(
    problem: ProblemArrays,
    solution: SolutionArrays,
    train: int,
    event: int,
    delta: int,
    implications: Records,
    count: int,
) -> int:
    """Append the implications of the connections that moving the event would break."""
    index = problem.legs[event].first_connection + 0
    while index:
        connection = problem.connections[index]
        index = connection.next + 0
        if breaks_connection(problem, solution, train, connection, solution.steps[event].time + delta):
            count = _imply(implications, count, event, connection.event)
    return count


@inlined
def _throat_implications(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    event: int,
    delta: int,
    implications: Records,
    count: int,
) -> int:
    """Append the implications of the movements whose locked switches the event would run into."""
    time, margin = solution.steps[event].time, abs(delta)
    switches = locked_switches(problem, event, solution.steps[arrival_of(event)].lane)
    lane = problem.throat_moves[problem.legs[event].throat_move].lane
    nearby = collect_occupants(problem, solution, workspace, lane, time - margin, time + margin)
    for other in workspace.occupants[:nearby]:
        free_until, free_from = blocked_interval(problem, solution, event, switches, other)
        slack = free_until - time if delta > 0 else time - free_from
        if free_until < free_from and 0 <= slack < margin:
            count = _imply(implications, count, event, other.event)
    return count


@inlined
def _gain(problem: ProblemArrays, query: Record, event: int, time: int, delta: int) -> int:
    """Return what the queried train saves if the event moves, or -INFINITE_COST if its limits forbid that."""
    train, leg, new_time = problem.trains[query.train], problem.legs[event], time + delta
    if not leg.earliest <= new_time <= leg.latest:
        return -INFINITE_COST
    if event == train.anchor_event and not train.earliest <= new_time <= train.latest:
        return -INFINITE_COST
    gain = event_cost(problem, query, event, time) - event_cost(problem, query, event, new_time)
    # With the stops kept, the time lost changes only with the first event and the last.
    if event == train.first_event:
        gain += train.wait_rate * delta
    if event == train.last_event:
        gain -= train.wait_rate * delta
    return gain


@kernel
def gains_and_implications(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    delta: int,
    gains: Records,
    implications: Records,
) -> int:
    """Work out what each event gains by moving, and which others must move with it.

    Args:
        problem: The scenario.
        solution: The paths, which are not changed.
        workspace: Scratch space. Its query is marked as overflowed if it is too small.
        delta: By how many seconds events would move. Later is positive.
        gains: Receives each event's saving. It needs one extra row, which stands for everything that cannot move.
        implications: Receives a row [a, b] wherever moving event a implies moving event b.

    Returns:
        How many rows `implications` needs, which may be more than it has.
    """
    count, query = 0, workspace.queries[0]
    for event in range(len(gains)):
        gains[event] = -INFINITE_COST
    for train in range(len(problem.trains)):
        row = problem.trains[train]
        if not (row.movable and solution.train_states[train].placed):
            continue
        init_query(problem, workspace, train)
        count = _train_implications(problem, solution, train, delta, implications, count)
        for event in range(row.first_event, row.last_event + 1):
            leg = problem.legs[event]
            gains[event] = _gain(problem, query, event, solution.steps[event].time, delta)
            if solution.steps[event].lane != NONE:
                count = _lane_implications(problem, solution, workspace, event, delta, implications, count)
            if leg.approach != NONE:
                count = _approach_implications(problem, solution, workspace, event, delta, implications, count)
            if leg.throat_move:
                count = _throat_implications(problem, solution, workspace, event, delta, implications, count)
            count = _connection_implications(problem, solution, train, event, delta, implications, count)
    return count


@kernel
def shift(problem: ProblemArrays, solution: SolutionArrays, events: Records, delta: int) -> None:
    """Move the events, which must be in ascending order, by `delta` seconds, and update their trains' costs."""
    index = 0
    for train in range(len(problem.trains)):
        last_event = problem.trains[train].last_event
        if index < len(events) and events[index] <= last_event:
            vacate(problem, solution, train)
            while index < len(events) and events[index] <= last_event:
                solution.steps[events[index]].time += delta
                index += 1
            occupy(problem, solution, train)
            solution.train_states[train].cost, _ = price(problem, solution.steps, train)


def retime(problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, max_steps: int) -> None:
    """Lower the solution's cost by shifting events, later and earlier in turn.

    The shifts are of about a minute at first, and become finer once neither direction gains anything.
    """
    gains = np.zeros(len(solution.steps) + 1, np.int64)
    implications = np.zeros((3 * len(solution.steps), 2), np.int64)
    refinements = int(np.log(max(1, _COARSEST_DELTA_S // problem.step)) / np.log(_REFINEMENT))
    delta = problem.step * _REFINEMENT**refinements
    failures = 0
    for _ in range(max_steps):
        count = gains_and_implications(problem, solution, workspace, delta, gains, implications)
        if count > len(implications):
            implications = np.zeros((2 * count, 2), np.int64)
            continue
        if workspace.queries["overflowed"][0]:
            return
        events = max_weight_closure(gains, implications[:count])
        shift(problem, solution, events, delta)
        delta = -delta
        failures = 0 if len(events) else failures + 1
        if failures == 2:
            if abs(delta) == problem.step:
                return
            delta //= _REFINEMENT
            failures = 0
