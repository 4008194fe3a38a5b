"""Station throats, where movements that lock the same switch must keep apart: rule 10."""

from nytka.paths.kernels.arrays import NEVER, NONE, ProblemArrays, Record, SolutionArrays, Workspace
from nytka.paths.kernels.indexing import arrival_of
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import collect_occupants, push_limits


@inlined
def locked_switches(problem: ProblemArrays, event: int, track: int) -> int:
    """Return, as bits, the switches that the movement at this event locks on its way to or from this track's lane."""
    move = problem.throat_moves[problem.legs[event].throat_move]
    route = 0 if track == NONE else 1 + track - move.first_track
    return int(problem.switches[move.first_route + route])


@inlined
def blocked_interval(
    problem: ProblemArrays, solution: SolutionArrays, event: int, switches: int, other: Record
) -> tuple[int, int]:
    """Return the two times strictly between which the other movement rules the event out.

    They are in reverse order if the two routes share no switch.
    """
    other_track = solution.steps[arrival_of(other.event)].lane
    if not switches & locked_switches(problem, other.event, other_track):
        return NEVER, -NEVER
    move = problem.throat_moves[problem.legs[event].throat_move]
    other_move = problem.throat_moves[problem.legs[other.event].throat_move]
    return (
        other.enter - other_move.lock_before - move.lock_after,
        other.enter + other_move.lock_after + move.lock_before,
    )


@inlined
def _get_range(gap: Record, leaving: bool) -> tuple[int, int]:
    if leaving:
        return gap.leave_from + 0, gap.leave_to + 0
    return gap.enter_from + 0, gap.enter_to + 0


@inlined
def _set_range(gap: Record, leaving: bool, first: int, last: int) -> None:
    if leaving:
        gap.leave_from, gap.leave_to = first, last
    else:
        gap.enter_from, gap.enter_to = first, last


@jit_internal
def remove_locked_times(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    arrival: int,
    track: int,
    begin: int,
    end: int,
) -> int:
    """Cut from a track's gaps [begin, end) the times at which the way in or out is locked, and return their new end."""
    query = workspace.queries[0]
    for event in range(arrival, arrival + 2):
        leaving, move = event != arrival, problem.legs[event].throat_move
        if not move:
            continue
        since, until = NEVER, -NEVER
        for gap in workspace.gaps[begin:end]:
            first, last = _get_range(gap, leaving)
            since, until = min(since, first), max(until, last)
        if since > until:
            continue
        switches = locked_switches(problem, event, track)
        count = collect_occupants(problem, solution, workspace, problem.throat_moves[move].lane, since, until)
        for other in workspace.occupants[:count]:
            free_until, free_from = blocked_interval(problem, solution, event, switches, other)
            later, earlier = push_limits(query, other.pushable)
            free_until, free_from = free_until + later, free_from - earlier
            if free_from - free_until <= 1:
                continue
            for index in range(begin, end):
                gap = workspace.gaps[index]
                first, last = _get_range(gap, leaving)
                if first > last or last <= free_until or free_from <= first:
                    continue
                if first <= free_until and free_from <= last:
                    # The locked time lies inside the gap, so the part after it becomes a new gap.
                    if end == len(workspace.gaps):
                        query.overflowed = True
                        return begin
                    workspace.gaps[end] = gap
                    _set_range(workspace.gaps[end], leaving, free_from, last)
                    end += 1
                if first <= free_until:
                    _set_range(gap, leaving, first, free_until)
                else:
                    _set_range(gap, leaving, free_from, last)
    return end
