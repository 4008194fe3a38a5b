"""The cheapest path for a query: the forward pass, and then the way back through its fronts."""

from typing import NamedTuple

from nytka.paths.kernels.arrays import (
    INFINITE_COST,
    NEVER,
    NONE,
    STANDING,
    ZERO,
    ProblemArrays,
    Record,
    Records,
    SolutionArrays,
    Workspace,
)
from nytka.paths.kernels.forward import forward_pass, start_states
from nytka.paths.kernels.indexing import is_run
from nytka.paths.kernels.jit import inlined, jit_internal, kernel
from nytka.paths.kernels.pricing import event_cost, leg_bounds


class FrontPoint(NamedTuple):
    """One time on a front, with the cost of getting there and the time lost on the way."""

    time: int
    state: int
    """PASSING or STANDING."""
    cost: int
    lost: int


@kernel
def init_query(problem: ProblemArrays, workspace: Workspace, train: int) -> None:
    """Set the workspace's query to a train on its own terms, with no limit on the cost."""
    query, row = workspace.queries[0], problem.trains[train]
    query.train = train
    query.step = problem.step if row.movable else 1
    query.budget, query.max_wait = INFINITE_COST, row.max_wait
    query.wait_rate, query.early_shift_rate, query.late_shift_rate = row.wait_rate, row.shift_rate, row.shift_rate
    query.earliest, query.latest = row.earliest, row.latest
    query.horizon_origin, query.horizon = 0, NEVER
    query.push_later, query.push_earlier = 0, 0
    query.free_from, query.free_to = row.first_event, row.last_event
    query.full_cost, query.strict = True, False
    query.end_late, query.leave_late, query.arrive_late = False, True, False


@inlined
def _point_on(piece: Record, state: int, time: int) -> FrontPoint:
    return FrontPoint(time, state + ZERO, piece.cost + piece.slope * time, piece.lost + piece.lost_slope * time)


@inlined
def _cheapest_end(workspace: Workspace, position: int) -> FrontPoint:
    """Return the cheapest point of the train's last event, which is at this position in its path."""
    best = FrontPoint(ZERO, STANDING + ZERO, INFINITE_COST, ZERO)
    time_order = -1 if workspace.queries[0].end_late else 1
    for index in range(workspace.front_ends[2 * position], workspace.front_ends[2 * (position + 1)]):
        piece = workspace.pieces[index]
        for time in (piece.first, piece.last):
            point = _point_on(piece, STANDING, time)
            if (point.cost, time_order * time) < (best.cost, time_order * best.time):
                best = point
    return best


@inlined
def _step_back(problem: ProblemArrays, workspace: Workspace, event: int, target: FrontPoint) -> tuple[FrontPoint, int]:
    """Return a point of this event from which the target point of the next event is reached, and the lane taken."""
    query, leg, on_line = workspace.queries[0], problem.legs[event], is_run(event)
    position = event - problem.trains[query.train].first_event
    max_cost = target.cost - event_cost(problem, query, event + 1, target.time)
    prefer_late = query.leave_late if on_line else query.arrive_late
    time_order = -1 if prefer_late else 1
    first_state, last_state = start_states(on_line, target.state)
    best, lane, has_best = target, NONE, False
    for gap_index in range(workspace.gap_ends[position], workspace.gap_ends[position + 1]):
        gap = workspace.gaps[gap_index]
        if not gap.leave_from <= target.time <= gap.leave_to:
            continue
        if has_best and on_line and gap.lane != lane:
            continue  # The usual line comes first, and wins a tie.
        for state in range(first_state, last_state + 1):
            bounds = leg_bounds(leg, on_line, state, target.state)
            stop_cost = bounds.stop_cost if query.full_cost else 0
            since = max(gap.enter_from, target.time - min(bounds.longest, gap.max_duration))
            until = min(gap.enter_to, target.time - bounds.shortest)
            front = 2 * position + state
            for piece_index in range(workspace.front_ends[front], workspace.front_ends[front + 1]):
                piece = workspace.pieces[piece_index]
                first, last = max(since, piece.first), min(until, piece.last)
                if first > last:
                    continue
                for time in (first, last):
                    point = _point_on(piece, state, time)
                    lost_on_leg = target.time - time - bounds.nominal
                    cost = point.cost + query.wait_rate * lost_on_leg + stop_cost
                    lost = point.lost + (lost_on_leg if query.strict else 0)
                    if cost > max_cost or lost > target.lost:
                        continue
                    if not has_best or (state, time_order * time) < (best.state, time_order * best.time):
                        best, lane, has_best = point, gap.lane, True
    return best, lane


@jit_internal
def _backtrack(problem: ProblemArrays, workspace: Workspace, steps: Records) -> int:
    """Write to `steps` the cheapest path through the fronts of a successful forward pass, and return its cost."""
    train = problem.trains[workspace.queries[0].train]
    point = _cheapest_end(workspace, train.last_event - train.first_event)
    cost = point.cost
    steps[train.last_event].time, steps[train.last_event].lane = point.time, NONE
    for event in range(train.last_event - 1, train.first_event - 1, -1):
        point, lane = _step_back(problem, workspace, event, point)
        steps[event].time, steps[event].lane = point.time, lane
    return cost


@kernel
def thread(problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, steps: Records) -> int:
    """Write to `steps` the cheapest path within the query's budget, and return its cost, or NONE if there is none.

    Unless the query is strict, the path may lose more than max_wait, though no path that keeps to it is cheaper.
    """
    return _backtrack(problem, workspace, steps) if forward_pass(problem, solution, workspace) else NONE
