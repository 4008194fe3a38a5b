"""Connections, which tie the time of one train's event to that of another's: rule 9."""

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, ProblemArrays, Record, SolutionArrays, Workspace
from nytka.paths.kernels.fronts import cut_front, drop_empty, time_range
from nytka.paths.kernels.jit import inlined
from nytka.paths.kernels.occupancy import is_beyond_horizon, push_limits, share_a_day


@inlined
def _day_shift_at(problem: ProblemArrays, solution: SolutionArrays, connection: Record, time: int) -> int:
    """Return how many days after this train's run the connected run starts, if the event is at this time."""
    if not problem.daily:
        return 0
    return int((time - solution.steps[connection.event].time - connection.window_start) // DAY)


@inlined
def _applies(problem: ProblemArrays, solution: SolutionArrays, train: int, connection: Record, day_shift: int) -> bool:
    """Return whether the connection binds the train to the other train's run that starts `day_shift` days later."""
    other = connection.owner
    either_is_movable = problem.trains[train].movable or problem.trains[other].movable
    return bool(
        solution.train_states[other].placed and either_is_movable and share_a_day(problem, train, other, day_shift)
    )


@inlined
def connected_time(problem: ProblemArrays, solution: SolutionArrays, connection: Record, time: int) -> int:
    """Return the time of the other train's event, on the run that an event at this time connects with."""
    return int(solution.steps[connection.event].time + _day_shift_at(problem, solution, connection, time) * DAY)


@inlined
def breaks_connection(
    problem: ProblemArrays, solution: SolutionArrays, train: int, connection: Record, time: int
) -> bool:
    """Return whether the train would break the connection by having its event at this time."""
    offset = time - connected_time(problem, solution, connection, time)
    if connection.min_offset <= offset <= connection.max_offset:
        return False
    return _applies(problem, solution, train, connection, _day_shift_at(problem, solution, connection, time))


@inlined
def keep_connections(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, leg: Record, begin: int, end: int
) -> int:
    """Cut from the front of the leg's first event the times that break a connection, and return the front's new end."""
    query = workspace.queries[0]
    since, until = time_range(workspace.pieces, begin, end)
    index = leg.first_connection + 0
    while index:
        connection = problem.connections[index]
        index = connection.next + 0
        other_time = solution.steps[connection.event].time
        beyond_horizon = is_beyond_horizon(problem, query, other_time)
        if beyond_horizon and solution.train_states[connection.owner].ignored:
            continue
        later, earlier = push_limits(query, beyond_horizon and problem.trains[connection.owner].movable)
        first_shift = _day_shift_at(problem, solution, connection, since)
        last_shift = _day_shift_at(problem, solution, connection, until)
        for day_shift in range(first_shift, last_shift + 1):
            if not _applies(problem, solution, query.train, connection, day_shift):
                continue
            time = other_time + day_shift * DAY
            # In a daily timetable, each of the other train's runs governs one day of this event's times.
            day_start = time + connection.window_start if problem.daily else -NEVER
            day_end = day_start + DAY - 1 if problem.daily else NEVER
            too_early = day_start, time + connection.min_offset - 1 - earlier
            too_late = time + connection.max_offset + 1 + later, day_end
            for first, last in (too_early, too_late):
                end = cut_front(workspace.pieces, query, begin, end, first, last)
    return drop_empty(workspace.pieces, begin, end)
