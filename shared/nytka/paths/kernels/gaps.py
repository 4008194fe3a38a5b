"""The gaps in which a leg fits between the other occupants of its lanes: rules 4 to 6 and 8."""

from typing import NamedTuple

from nytka.paths.kernels.arrays import CLOSED, NEVER, NONE, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.indexing import are_opposing, ceil_to, floor_to, is_run
from nytka.paths.kernels.jit import inlined
from nytka.paths.kernels.occupancy import collect_occupants, push_limits
from nytka.paths.kernels.throats import remove_locked_times


class LegWindow(NamedTuple):
    """The times between which a leg may begin, and those between which it may end."""

    enter_from: int
    enter_to: int
    leave_from: int
    leave_to: int


@inlined
def earliest_after(intervals: Records, leg: Record, on_line: bool, other: Record) -> tuple[int, int]:
    """Return the earliest times at which the leg may begin and end if it goes after the other occupant."""
    if other.kind == CLOSED:
        return other.leave, -NEVER
    if on_line and are_opposing(other.kind, leg.kind):
        return other.leave + intervals[leg.entry_crossing_table, other.kind, leg.kind], -NEVER
    interval = intervals[leg.following_table, other.kind, leg.kind]
    if leg.automatic:
        return other.enter + interval, other.leave + interval
    return other.leave + interval, -NEVER


@inlined
def latest_before(intervals: Records, leg: Record, on_line: bool, other: Record) -> tuple[int, int]:
    """Return the latest times at which the leg may begin and end if it goes before the other occupant."""
    if other.kind == CLOSED:
        return NEVER, other.enter
    if on_line and are_opposing(other.kind, leg.kind):
        return NEVER, other.enter - intervals[leg.exit_crossing_table, leg.kind, other.kind]
    interval = intervals[leg.following_table, leg.kind, other.kind]
    if leg.automatic:
        return other.enter - interval, other.leave - interval
    return NEVER, other.enter - interval


@inlined
def _set_window(gap: Record, window: LegWindow) -> None:
    gap.enter_from, gap.enter_to, gap.leave_from, gap.leave_to = window


@inlined
def _gaps_between_occupants(
    problem: ProblemArrays, workspace: Workspace, event: int, occupant_count: int, window: LegWindow, end: int
) -> int:
    """Append one gap before each occupant and one after the last, and return where the gaps then end.

    Occupants may overlap if they run on different days, so each of them bounds every gap on its two sides.
    """
    leg, on_line, query = problem.legs[event], is_run(event), workspace.queries[0]
    enter_from, enter_to, leave_from, leave_to = window
    _set_window(workspace.gaps[end], window)
    for index in range(occupant_count):
        occupant = workspace.occupants[index]
        enter, leave = earliest_after(problem.intervals, leg, on_line, occupant)
        _, earlier = push_limits(query, occupant.pushable)
        enter_from, leave_from = max(enter_from, enter - earlier), max(leave_from, leave - earlier)
        _set_window(workspace.gaps[end + index + 1], LegWindow(enter_from, enter_to, leave_from, leave_to))
    for index in range(occupant_count - 1, -1, -1):
        occupant = workspace.occupants[index]
        enter, leave = latest_before(problem.intervals, leg, on_line, occupant)
        later, _ = push_limits(query, occupant.pushable)
        enter_to, leave_to = min(enter_to, enter + later), min(leave_to, leave + later)
        workspace.gaps[end + index].enter_to, workspace.gaps[end + index].leave_to = enter_to, leave_to
    return end + occupant_count + 1


@inlined
def full_until(occupants: Records, index: int, tracks: int, reuse_interval: int) -> int:
    """Return when a track comes free again if the occupant at `index` takes a pool's last one, and otherwise -NEVER."""
    present, until = 0, NEVER
    for other in range(index, -1, -1):
        free_at = occupants[other].leave + reuse_interval
        if free_at > occupants[index].enter:
            present += 1
            until = min(until, free_at)
            if present == tracks:
                return until
    return -NEVER


@inlined
def _gaps_in_pool(workspace: Workspace, lane: Record, occupant_count: int, window: LegWindow, end: int) -> int:
    """Append a gap for each period in which the pool has a free track, and return where the gaps then end."""
    enter_from, enter_to, leave_from, leave_to = window
    for index in range(lane.tracks - 1, occupant_count):
        until = full_until(workspace.occupants, index, lane.tracks, lane.max_interval)
        if until > -NEVER:
            occupant = workspace.occupants[index]
            later, earlier = push_limits(workspace.queries[0], occupant.pushable)
            leave_by = occupant.enter - lane.max_interval + later
            _set_window(workspace.gaps[end], LegWindow(enter_from, enter_to, leave_from, min(leave_to, leave_by)))
            enter_from = max(enter_from, until - earlier)
            end += 1
    _set_window(workspace.gaps[end], LegWindow(enter_from, enter_to, leave_from, leave_to))
    return end + 1


@inlined
def _keep_usable(workspace: Workspace, leg: Record, choice: Record, step: int, begin: int, end: int) -> int:
    """Narrow the gaps in [begin, end) to the times that the leg can use, drop the empty ones, and return their end."""
    kept_end = begin
    for index in range(begin, end):
        gap = workspace.gaps[index]
        enter_from, leave_to = gap.enter_from + 0, gap.leave_to + 0
        enter_to = min(gap.enter_to, leave_to - leg.min_duration)
        leave_from = max(gap.leave_from, enter_from + leg.min_duration)
        if step > 1 and enter_from <= enter_to:
            enter_from, leave_from = ceil_to(enter_from, step), ceil_to(leave_from, step)
            enter_to, leave_to = floor_to(enter_to, step), floor_to(leave_to, step)
        if enter_from <= enter_to and leave_from <= leave_to:
            kept = workspace.gaps[kept_end]
            _set_window(kept, LegWindow(enter_from, enter_to, leave_from, leave_to))
            kept.lane, kept.max_duration = choice.lane, leg.max_duration if choice.may_dwell else 0
            kept_end += 1
    return kept_end


@inlined
def find_gaps(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, event: int, window: LegWindow, end: int
) -> int:
    """Append to `workspace.gaps` the leg's gaps within the window, on each of its lanes, and return their new end."""
    leg, query = problem.legs[event], workspace.queries[0]
    locks_switches = not is_run(event) and (leg.throat_move != 0 or problem.legs[event + 1].throat_move != 0)
    for index in range(leg.first_choice, leg.end_choice):
        choice = problem.choices[index]
        count = 0
        if choice.lane != NONE:
            count = collect_occupants(problem, solution, workspace, choice.lane, window.enter_from, window.leave_to)
        if end + count >= len(workspace.gaps):
            query.overflowed = True
            break
        begin = end
        is_free = count == 0 or count < solution.lanes[choice.lane].tracks
        if is_free:
            _set_window(workspace.gaps[begin], window)
            end = begin + 1
        elif solution.lanes[choice.lane].tracks == 1:
            end = _gaps_between_occupants(problem, workspace, event, count, window, begin)
        else:
            end = _gaps_in_pool(workspace, solution.lanes[choice.lane], count, window, begin)
        if locks_switches:
            end = _keep_usable(workspace, leg, choice, query.step, begin, end)
            end = remove_locked_times(problem, solution, workspace, event, choice.lane + 0, begin, end)
        end = _keep_usable(workspace, leg, choice, query.step, begin, end)
        if is_free and choice.may_dwell and not locks_switches:
            break  # No other lane could offer more.
    return end
