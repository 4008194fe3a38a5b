"""The forward pass of threading: from the origin on, the least cost of each event at each time."""

from nytka.paths.kernels.arrays import (
    NONE,
    PASSING,
    STANDING,
    ZERO,
    ProblemArrays,
    Record,
    Records,
    SolutionArrays,
    Workspace,
)
from nytka.paths.kernels.connections import keep_connections
from nytka.paths.kernels.fronts import (
    CostLine,
    add_distance_cost,
    add_piece,
    cut_front,
    drop_empty,
    time_range,
    where_at_most,
)
from nytka.paths.kernels.gaps import LegWindow, find_gaps
from nytka.paths.kernels.indexing import is_run
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import collect_occupants, push_limits
from nytka.paths.kernels.pricing import LegBounds, leg_bounds
from nytka.paths.kernels.pruning import CostCeiling, cost_ceiling, event_window, path_limits

# The two ways of reaching a given end time of a leg.
_BEGIN_LATE, _BEGIN_EARLY = 0, 1
# The two parts of what either way gives.
_FIXED_DURATION, _FIXED_START = 0, 1


@inlined
def _add_within_budget(
    pieces: Records, query: Record, begin: int, end: int, first: int, last: int, line: CostLine, ceiling: CostCeiling
) -> int:
    """Add to a front the part of a piece from which the path can still end within the budget."""
    step = query.step
    if first > last:
        return end
    first, last = where_at_most(first, last, line.cost, line.slope, ceiling.max_cost, step)
    first, last = where_at_most(first, last, line.cost, line.slope + ceiling.late_rate, ceiling.max_with_lateness, step)
    first, last = where_at_most(first, last, line.lost, line.lost_slope, query.max_wait, step)
    return add_piece(pieces, query, begin, end, first, last, line, step)


@inlined
def _carry_through_gap(
    workspace: Workspace, piece: Record, gap: Record, bounds: LegBounds, begin: int, end: int, ceiling: CostCeiling
) -> int:
    """Carry one piece over a leg through one gap, and add the result to the next event's front [begin, end).

    Each end time is best reached by beginning as late as possible or as early as possible, depending on whether it
    is cheaper to begin later or to take longer. Either way the result has two parts: one with a fixed duration, and
    one with a fixed start.
    """
    query = workspace.queries[0]
    first, last = max(piece.first, gap.enter_from), min(piece.last, gap.enter_to)
    shortest, longest = bounds.shortest, min(bounds.longest, gap.max_duration)
    if first > last or shortest > longest or first + shortest > gap.leave_to or last + longest < gap.leave_from:
        return end
    lost_rate = 1 if query.strict else 0  # Only a strict query counts the time lost.
    early_is_cheaper = piece.slope > query.wait_rate
    # Beginning late may cost more and yet lose less time, which a strict query must not forget.
    late_is_useful = not early_is_cheaper or (query.strict and piece.lost_slope == 0)
    first_way = _BEGIN_LATE if late_is_useful else _BEGIN_EARLY
    last_way = _BEGIN_EARLY if early_is_cheaper else _BEGIN_LATE
    last_part = _FIXED_DURATION if shortest == longest else _FIXED_START
    for way in range(first_way, last_way + 1):
        duration, start = (longest, first) if way == _BEGIN_EARLY else (shortest, last)
        cost = piece.cost + (bounds.stop_cost if query.full_cost else 0) - query.wait_rate * bounds.nominal
        lost = piece.lost - lost_rate * bounds.nominal
        for part in range(_FIXED_DURATION, last_part + 1):
            parts_are_collinear = piece.slope == query.wait_rate and piece.lost_slope == lost_rate
            if part == _FIXED_DURATION:
                since = first + duration
                until = last + (longest if parts_are_collinear else duration)
                line = CostLine(
                    cost + (query.wait_rate - piece.slope) * duration,
                    piece.slope,
                    lost + (lost_rate - piece.lost_slope) * duration,
                    piece.lost_slope,
                )
            elif parts_are_collinear:
                break
            else:
                # The first part already has the one time at which the two meet.
                since = start + shortest + (0 if way == _BEGIN_EARLY else query.step)
                until = start + longest - (query.step if way == _BEGIN_EARLY else 0)
                line = CostLine(
                    cost + (piece.slope - query.wait_rate) * start,
                    query.wait_rate,
                    lost + (piece.lost_slope - lost_rate) * start,
                    lost_rate + ZERO,
                )
            since, until = max(since, gap.leave_from), min(until, gap.leave_to)
            end = _add_within_budget(workspace.pieces, query, begin, end, since, until, line, ceiling)
    return end


@inlined
def _keep_arrivals_apart(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, leg: Record, begin: int, end: int
) -> int:
    """Cut from a front the times that are too close to an arrival from another side, by rule 7."""
    query = workspace.queries[0]
    since, until = time_range(workspace.pieces, begin, end)
    for index in range(collect_occupants(problem, solution, workspace, leg.approach, since, until)):
        other = workspace.occupants[index]
        if problem.legs[other.event].from_station != leg.from_station:
            later, earlier = push_limits(query, other.pushable)
            first = other.enter - problem.intervals[leg.approach_table, leg.kind, other.kind] + 1 + later
            last = other.enter + problem.intervals[leg.approach_table, other.kind, leg.kind] - 1 - earlier
            end = cut_front(workspace.pieces, query, begin, end, first, last)
    return drop_empty(workspace.pieces, begin, end)


@inlined
def _apply_event(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, event: int, begin: int, end: int
) -> int:
    """Apply to an event's front the rules and the costs that depend on the time of that event alone."""
    query, leg, pieces = workspace.queries[0], problem.legs[event], workspace.pieces
    train, step = problem.trains[query.train], query.step
    if begin == end:
        return end
    if leg.approach != NONE:
        end = _keep_arrivals_apart(problem, solution, workspace, leg, begin, end)
    if leg.first_connection and begin < end:
        end = keep_connections(problem, solution, workspace, leg, begin, end)
    if event == train.anchor_event and (query.early_shift_rate or query.late_shift_rate):
        early_rate, late_rate = query.early_shift_rate, query.late_shift_rate
        end = add_distance_cost(pieces, query, begin, end, train.wished_time, early_rate, late_rate, step)
    if query.full_cost and leg.move_rate:
        end = add_distance_cost(pieces, query, begin, end, leg.baseline_time, leg.move_rate, leg.move_rate, step)
    if query.full_cost and event == train.last_event - 1 and train.late_rate:
        end = add_distance_cost(pieces, query, begin, end, train.deadline, ZERO, train.late_rate, step)
    return end


@inlined
def start_states(on_line: bool, end_state: int) -> tuple[int, int]:
    """Return the first and the last state in which a leg can begin: either for a run, and its end state for a stay."""
    return PASSING if on_line else end_state, STANDING if on_line else end_state


@inlined
def _cross_leg(problem: ProblemArrays, workspace: Workspace, event: int, end_state: int, ceiling: CostCeiling) -> int:
    """Build the next event's front for one state, passing or standing, from this event's fronts, and return its end."""
    leg, on_line = problem.legs[event], is_run(event)
    position = event - problem.trains[workspace.queries[0].train].first_event
    begin = end = workspace.front_ends[2 * (position + 1) + end_state]
    stay = problem.legs[event + 1] if on_line else leg
    if not (stay.may_stand if end_state == STANDING else stay.may_pass):
        return int(end)
    first_state, last_state = start_states(on_line, end_state)
    for start_state in range(first_state, last_state + 1):
        bounds = leg_bounds(leg, on_line, start_state, end_state)
        front = 2 * position + start_state
        for piece in range(workspace.front_ends[front], workspace.front_ends[front + 1]):
            for gap in range(workspace.gap_ends[position], workspace.gap_ends[position + 1]):
                end = _carry_through_gap(
                    workspace, workspace.pieces[piece], workspace.gaps[gap], bounds, begin, end, ceiling
                )
    return int(end)


@jit_internal
def forward_pass(problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace) -> bool:
    """Fill the workspace with the queried train's fronts and gaps, and return whether it can reach its last event."""
    query, front_ends, gap_ends = workspace.queries[0], workspace.front_ends, workspace.gap_ends
    train, limits = problem.trains[query.train], path_limits(problem, query)
    query.reached = train.first_event - 1
    first, last = event_window(problem, solution, query, train.first_event, limits)
    if limits.spare_cost < 0 or limits.anchor_from > limits.anchor_to:
        return False
    # A train stands at its origin, so its first front for passing is empty.
    end = add_piece(workspace.pieces, query, ZERO, ZERO, first, last, CostLine(ZERO, ZERO, ZERO, ZERO), query.step)
    front_ends[PASSING + 1] = 0
    front_ends[STANDING + 1] = _apply_event(problem, solution, workspace, train.first_event, ZERO, end)
    for event in range(train.first_event, train.last_event + 1):
        position, leg = event - train.first_event, problem.legs[event]
        since, until = time_range(workspace.pieces, front_ends[2 * position], front_ends[2 * (position + 1)])
        if since > until or query.overflowed:
            return False
        query.reached = event
        if event == train.last_event:
            break
        first, last = event_window(problem, solution, query, event + 1, limits)
        longest = leg.min_duration + leg.start_supplement + leg.brake_supplement + min(leg.slack, limits.max_lost)
        window = LegWindow(since, until, first, min(last, until + longest))
        gap_ends[position + 1] = find_gaps(problem, solution, workspace, event, window, gap_ends[position])
        ceiling = cost_ceiling(problem, query, event + 1, limits)
        for state in range(PASSING, STANDING + 1):
            front = 2 * (position + 1) + state
            end = _cross_leg(problem, workspace, event, state, ceiling)
            front_ends[front + 1] = _apply_event(problem, solution, workspace, event + 1, front_ends[front], end)
    return True
