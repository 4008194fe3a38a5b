"""The cheapest path on the terms of an ask: the forward pass, and the way back through its fronts."""

from nytka.paths.kernels.arrays import (
    INFINITE_COST,
    NEVER,
    NONE,
    PASSING,
    STANDING,
    ProblemArrays,
    Record,
    Records,
    SolutionArrays,
    Workspace,
)
from nytka.paths.kernels.forward import forward_pass
from nytka.paths.kernels.jit import inlined, jit_internal, kernel
from nytka.paths.kernels.pricing import event_cost, leg_bounds

Point = tuple[int, int, int, int]
"""On a front: time, passing or standing, cost, time lost."""


@kernel
def init_query(railway: ProblemArrays, desk: Workspace, number: int) -> None:
    """Ask for a train on its own terms, with no limit on the cost."""
    ask, train = desk.asks[0], railway.trains[number]
    ask.train, ask.budget, ask.max_wait, ask.push, ask.pull = number, INFINITE_COST, train.max_wait, 0, 0
    ask.step, ask.dawn, ask.horizon = railway.step if train.movable else 1, 0, NEVER
    ask.free_from, ask.free_to = train.first, train.last
    ask.wait, ask.shift_early, ask.shift_late = train.wait, train.shift, train.shift
    ask.earliest, ask.latest, ask.priced, ask.strict = train.earliest, train.latest, True, False
    ask.end_late, ask.leave_late, ask.arrive_late = False, True, False


@inlined
def _point(piece: Record, state: int, time: int) -> Point:
    return time, state, piece.cost + piece.slope * time, piece.lost + piece.lost_slope * time


@inlined
def _cheapest_end(desk: Workspace, position: int) -> Point:
    best, sign = (0, STANDING + 0, INFINITE_COST, 0), -1 if desk.asks[0].end_late else 1
    for index in range(desk.front_ends[2 * position], desk.front_ends[2 * position + 2]):
        piece = desk.pieces[index]
        for time in (piece.first, piece.last):
            point = _point(piece, STANDING, time)
            if (point[2], sign * time) < (best[2], sign * best[0]):
                best = point
    return best


@inlined
def _step_back(railway: ProblemArrays, desk: Workspace, event: int, target: Point) -> tuple[Point, int]:
    """A point of this event, and a lane, from which the next event's `target` is reached."""
    ask, leg, is_run = desk.asks[0], railway.legs[event], event & 1 == 1
    position, (time, ends, cost, lost) = event - railway.trains[ask.train].first, target
    cost -= event_cost(railway, ask, event + 1, time)
    sign = -1 if (ask.leave_late if is_run else ask.arrive_late) else 1
    best, lane, found = target, NONE, False
    for index in range(desk.gap_ends[position], desk.gap_ends[position + 1]):
        gap = desk.gaps[index]
        if not gap.leave_from <= time <= gap.leave_to or (found and is_run and gap.lane != lane):
            continue  # The usual line comes first, and wins a tie.
        for begins in range(PASSING if is_run else ends, STANDING + 1 if is_run else ends + 1):
            free, least, most, fee = leg_bounds(leg, is_run, begins, ends)
            since, until = max(gap.enter_from, time - min(most, gap.longest)), min(gap.enter_to, time - least)
            for number in range(desk.front_ends[2 * position + begins], desk.front_ends[2 * position + begins + 1]):
                piece = desk.pieces[number]
                first, last = max(since, piece.first), min(until, piece.last)
                if first > last:
                    continue
                for begun in (first, last):
                    point, extra = _point(piece, begins, begun), time - begun - free
                    fits = (
                        point[2] + ask.wait * extra + fee * ask.priced <= cost and point[3] + ask.strict * extra <= lost
                    )
                    if fits and (not found or (begins, sign * begun) < (best[1], sign * best[0])):
                        best, lane, found = point, gap.lane, True
    return best, lane


@jit_internal
def _trace(railway: ProblemArrays, desk: Workspace, steps: Records) -> int:
    ask = desk.asks[0]
    train = railway.trains[ask.train]
    point = _cheapest_end(desk, train.last - train.first)
    cost = point[2]
    steps[train.last].time, steps[train.last].lane = point[0], NONE
    for event in range(train.last - 1, train.first - 1, -1):
        point, lane = _step_back(railway, desk, event, point)
        steps[event].time, steps[event].lane = point[0], lane
    return cost


@kernel
def thread(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, steps: Records) -> int:
    """Write the cheapest path within the ask's budget to `steps`, and return its cost; NONE if there is none.

    Unless the ask is strict the path may lose more than max_wait, though no path that keeps to it is cheaper.
    """
    return _trace(railway, desk, steps) if forward_pass(railway, plan, desk) else NONE
