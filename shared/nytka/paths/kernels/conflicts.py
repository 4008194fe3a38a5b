"""Finding the trains and closures that a path would conflict with.

The private functions append to `workspace.conflicts`. Each takes the number of conflicts so far, and returns the
new number.
"""

from nytka.paths.kernels.arrays import NEVER, NONE, ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.connections import breaks_connection, connected_time
from nytka.paths.kernels.gaps import earliest_after, full_until, latest_before
from nytka.paths.kernels.indexing import arrival_of, is_run
from nytka.paths.kernels.jit import inlined, kernel
from nytka.paths.kernels.occupancy import collect_occupants
from nytka.paths.kernels.throats import blocked_interval, locked_switches


@inlined
def _add_conflict(workspace: Workspace, count: int, event: int, owner: int, enter: int, third: int) -> int:
    if count == len(workspace.conflicts):
        workspace.queries[0].overflowed = True
        return count
    conflict = workspace.conflicts[count]
    conflict.event, conflict.owner, conflict.enter, conflict.third = event, owner, enter, third
    return count + 1


@inlined
def _previous_present(occupants: Records, index: int, reuse_interval: int, time: int) -> int:
    """Return the owner of the last occupant before `index` that still holds its track at this time, or NONE."""
    for other in range(index - 1, -1, -1):
        if occupants[other].leave + reuse_interval > time:
            return int(occupants[other].owner)
    return NONE


@inlined
def _lane_conflicts(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, steps: Records, event: int, count: int
) -> int:
    """Append the conflicts on the line or track that the leg takes."""
    leg, lane, on_line = problem.legs[event], solution.lanes[steps[event].lane], is_run(event)
    enter, leave = steps[event].time, steps[event + 1].time
    for index in range(collect_occupants(problem, solution, workspace, steps[event].lane, enter, leave)):
        other = workspace.occupants[index]
        enter_by, leave_by = latest_before(problem.intervals, leg, on_line, other)
        if enter <= enter_by and leave <= leave_by:
            continue
        third = NONE
        if lane.tracks > 1:
            # In a pool, the conflict is with the train that takes the last track.
            if enter >= full_until(workspace.occupants, index, lane.tracks, lane.max_interval):
                continue
            third = _previous_present(workspace.occupants, index, lane.max_interval, max(enter, other.enter))
        else:
            enter_from, leave_from = earliest_after(problem.intervals, leg, on_line, other)
            if enter >= enter_from and leave >= leave_from:
                continue
        count = _add_conflict(workspace, count, event, other.owner, other.enter, third)
    return count


@inlined
def _approach_conflicts(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, time: int, event: int, count: int
) -> int:
    """Append the arrivals from another side that are too close to this one."""
    leg = problem.legs[event]
    for index in range(collect_occupants(problem, solution, workspace, leg.approach, time, time)):
        other = workspace.occupants[index]
        free_until = other.enter - problem.intervals[leg.approach_table, leg.kind, other.kind]
        free_from = other.enter + problem.intervals[leg.approach_table, other.kind, leg.kind]
        if problem.legs[other.event].from_station != leg.from_station and free_until < time < free_from:
            count = _add_conflict(workspace, count, event, other.owner, other.enter, NONE)
    return count


@inlined
def _connection_conflicts(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, time: int, event: int, count: int
) -> int:
    """Append the connections that the event breaks."""
    index = problem.legs[event].first_connection + 0
    while index:
        connection = problem.connections[index]
        index = connection.next + 0
        if breaks_connection(problem, solution, workspace.queries[0].train, connection, time):
            other_time = connected_time(problem, solution, connection, time)
            count = _add_conflict(workspace, count, event, connection.owner, other_time, NONE)
    return count


@inlined
def _throat_conflicts(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, steps: Records, event: int, count: int
) -> int:
    """Append the movements that lock a switch which this one needs.

    A conflict on the way out is listed under the stay too, since another track may avoid it.
    """
    time, arrival = steps[event].time, arrival_of(event)
    switches = locked_switches(problem, event, steps[arrival].lane)
    lane = problem.throat_moves[problem.legs[event].throat_move].lane
    for index in range(collect_occupants(problem, solution, workspace, lane, time, time)):
        other = workspace.occupants[index]
        free_until, free_from = blocked_interval(problem, solution, event, switches, other)
        if free_until < time < free_from:
            count = _add_conflict(workspace, count, arrival, other.owner, other.enter, NONE)
    return count


@kernel
def find_conflicts(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, steps: Records, train: int
) -> int:
    """List in `workspace.conflicts`, along the route, the conflicts of the train's path in `steps`, and count them."""
    workspace.queries[0].train, workspace.queries[0].horizon = train, NEVER
    count = 0
    for event in range(problem.trains[train].first_event, problem.trains[train].last_event):
        if problem.legs[event].approach != NONE:
            count = _approach_conflicts(problem, solution, workspace, steps[event].time, event, count)
        count = _connection_conflicts(problem, solution, workspace, steps[event].time, event, count)
        if problem.legs[event].throat_move:
            count = _throat_conflicts(problem, solution, workspace, steps, event, count)
        if steps[event].lane != NONE:
            count = _lane_conflicts(problem, solution, workspace, steps, event, count)
    return count


@kernel
def find_occupants(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, lane: int, since: int, until: int
) -> int:
    """List in `workspace.occupants` the slots of a lane that the queried train can meet, and return their count."""
    return collect_occupants(problem, solution, workspace, lane, since, until)
