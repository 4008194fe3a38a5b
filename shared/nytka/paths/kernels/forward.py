"""The forward pass of threading: from the origin on, the least cost of each event at each time."""

from nytka.paths.kernels.arrays import (
    NEVER,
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
from nytka.paths.kernels.fronts import Line, add_kink, add_piece, cut, drop_empty, where_at_most
from nytka.paths.kernels.gaps import find_gaps
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import collect_occupants
from nytka.paths.kernels.pricing import leg_bounds

Limits = tuple[int, int, int, int, int]
"""What any path within the budget keeps to: the anchor's first and last times, the most time lost, the last
arrival at the end of the route, and the most cost apart from the lateness that cannot be avoided."""
Ceiling = tuple[int, int, int]
"""For one event: the most cost; and the rate and the limit of the cost with the lateness that must follow."""


@inlined
def _limits(railway: ProblemArrays, ask: Record) -> Limits:
    train, legs, step = railway.trains[ask.train], railway.legs, ask.step
    late = train.late * ask.priced
    anchor, end = legs[train.anchor], legs[train.last - 1]
    first, last = max(ask.earliest, anchor.earliest), min(ask.latest, anchor.latest)
    room = ask.budget - late * max(0, max(end.earliest, first + end.fastest - anchor.fastest) - train.deadline)
    if ask.shift_early:
        first = max(first, train.wish - room // ask.shift_early)
    if ask.shift_late:
        last = min(last, train.wish + room // ask.shift_late)
    spare = min(ask.max_wait, room // ask.wait) if ask.wait else ask.max_wait
    last_arrival = min(NEVER, train.deadline + ask.budget // late) if late else NEVER
    return first + -first % step, last - last % step, spare - spare % step, last_arrival - last_arrival % step, room


@inlined
def _window(railway: ProblemArrays, plan: SolutionArrays, ask: Record, event: int, limits: Limits) -> tuple[int, int]:
    train = railway.trains[ask.train]
    first, last, spare, last_arrival, _ = limits
    leg, anchor = railway.legs[event], railway.legs[train.anchor]
    fastest, slowest = leg.fastest - anchor.fastest, leg.slowest - anchor.slowest
    if event > train.anchor:
        first, last = first + fastest, last + slowest + spare
    elif event < train.anchor:
        first, last = first + slowest - spare, last + fastest
    last = min(last, last_arrival + leg.fastest - railway.legs[train.last - 1].fastest)
    if event < ask.free_from:
        first, last = max(first, plan.steps[event].time), min(last, plan.steps[event].time)
    elif ask.free_to < train.last:
        kept = max(event, ask.free_to + 1)
        last = min(last, plan.steps[kept].time + leg.fastest - railway.legs[kept].fastest)
        first = max(first, plan.steps[event].time) if event == kept else first
    return max(first, leg.earliest), min(last, leg.latest)


@inlined
def _ceiling(railway: ProblemArrays, ask: Record, event: int, limits: Limits) -> Ceiling:
    train = railway.trains[ask.train]
    if event == train.last:
        return ask.budget, 0, ask.budget  # Lateness is in the cost by now.
    late, remaining = train.late * ask.priced, railway.legs[train.last - 1].fastest - railway.legs[event].fastest
    return limits[4], late, ask.budget + late * (train.deadline - remaining)


@inlined
def _offer(
    pieces: Records, ask: Record, front: tuple[int, int], first: int, last: int, line: Line, ceiling: Ceiling
) -> int:
    """Add the part of a piece that can still end within the budget."""
    step = ask.step
    if first > last:
        return front[1]
    first, last = where_at_most(first, last, line[0], line[1], ceiling[0], step)
    first, last = where_at_most(first, last, line[0], line[1] + ceiling[1], ceiling[2], step)
    first, last = where_at_most(first, last, line[2], line[3], ask.max_wait, step)
    return add_piece(pieces, ask, front[0], front[1], first, last, line, step)


@inlined
def _through_gap(
    desk: Workspace,
    piece: Record,
    gap: Record,
    terms: tuple[int, int, int, int],
    front: tuple[int, int],
    ceiling: Ceiling,
) -> int:
    """Carry one piece over a leg.

    Each end time is reached best by beginning as late as possible, or as early: whichever of beginning later and
    taking longer is cheaper. Either way the result has two parts: one of a constant duration, and one that
    begins at a constant time.
    """
    ask, (begin, end), (free, least, most, fee) = desk.asks[0], front, terms
    first, last, most = max(piece.first, gap.enter_from), min(piece.last, gap.enter_to), min(most, gap.longest)
    if first > last or least > most or first + least > gap.leave_to or last + most < gap.leave_from:
        return end
    cheaper_early, step = piece.slope > ask.wait, ask.step
    # Beginning late may cost more and yet lose less time, which a strict ask must not forget.
    for early in range(0 if not cheaper_early or (ask.strict and piece.lost_slope == 0) else 1, cheaper_early + 1):
        taken, begun = (most, first) if early else (least, last)
        cost = piece.cost + fee * ask.priced - ask.wait * free
        lost = piece.lost - free * ask.strict
        for part in range(1 if least == most else 2):
            if part == 0:
                since, until = first + taken, last + taken
                line = (
                    cost + (ask.wait - piece.slope) * taken,
                    piece.slope,
                    lost + (ask.strict - piece.lost_slope) * taken,
                    piece.lost_slope,
                )
                if piece.slope == ask.wait and piece.lost_slope == ask.strict:
                    until = last + most  # The two parts lie on one line.
            elif piece.slope == ask.wait and piece.lost_slope == ask.strict:
                break
            else:
                since, until = begun + least + step * (1 - early), begun + most - step * early
                line = (
                    cost + (piece.slope - ask.wait) * begun,
                    ask.wait,
                    lost + (piece.lost_slope - ask.strict) * begun,
                    ask.strict + ZERO,
                )
            since, until = max(since, gap.leave_from), min(until, gap.leave_to)
            end = _offer(desk.pieces, ask, (begin, end), since, until, line, ceiling)
    return end


@inlined
def _keep_arrivals_apart(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, leg: Record, begin: int, end: int
) -> int:
    """Rule 7."""
    ask, step = desk.asks[0], desk.asks[0].step
    since, until = _extent(desk.pieces, begin, end)
    for index in range(collect_occupants(railway, plan, desk, leg.approach, since, until)):
        other = desk.near[index]
        if railway.legs[other.event].side != leg.side:
            pushable = other.soft
            first = other.enter - railway.intervals[leg.approach_table, leg.kind, other.kind] + 1 + ask.push * pushable
            last = other.enter + railway.intervals[leg.approach_table, other.kind, leg.kind] - 1 - ask.pull * pushable
            for piece in range(begin, end):
                end = cut(desk.pieces, ask, piece, first + -first % step, last - last % step, step, end)
    return drop_empty(desk.pieces, begin, end)


@inlined
def _extent(pieces: Records, begin: int, end: int) -> tuple[int, int]:
    since, until = NEVER, -NEVER
    for index in range(begin, end):
        since, until = min(since, pieces[index].first), max(until, pieces[index].last)
    return since, until


@inlined
def _apply_event(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, event: int, begin: int, end: int
) -> int:
    """Add what depends on the time of the event alone."""
    ask, leg, step = desk.asks[0], railway.legs[event], desk.asks[0].step
    train = railway.trains[ask.train]
    if begin == end:
        return end
    if leg.approach != NONE:
        end = _keep_arrivals_apart(railway, plan, desk, leg, begin, end)
    if leg.link and begin < end:
        since, until = _extent(desk.pieces, begin, end)
        end = keep_connections(railway, plan, desk, leg, (begin, end, since, until))
    if event == train.anchor and (ask.shift_early or ask.shift_late):
        end = add_kink(desk.pieces, ask, begin, end, train.wish, (ask.shift_early, ask.shift_late), step)
    if ask.priced and leg.move:
        end = add_kink(desk.pieces, ask, begin, end, leg.former, (leg.move, leg.move), step)
    if ask.priced and event == train.last - 1 and train.late:
        end = add_kink(desk.pieces, ask, begin, end, train.deadline, (ZERO, train.late), step)
    return end


@inlined
def _cross_leg(railway: ProblemArrays, desk: Workspace, event: int, ends: int, ceiling: Ceiling) -> int:
    """Build the front of the next event, passing or standing, from those of this one."""
    leg, is_run = railway.legs[event], event & 1 == 1
    position = event - railway.trains[desk.asks[0].train].first
    begin = end = desk.front_ends[2 * position + 2 + ends]
    call = railway.legs[event + 1] if is_run else leg
    if not (call.may_stand if ends == STANDING else call.may_pass):
        return int(end)
    for begins in range(PASSING if is_run else ends, STANDING + 1 if is_run else ends + 1):
        terms = leg_bounds(leg, is_run, begins, ends)
        for piece in range(desk.front_ends[2 * position + begins], desk.front_ends[2 * position + begins + 1]):
            for gap in range(desk.gap_ends[position], desk.gap_ends[position + 1]):
                end = _through_gap(desk, desk.pieces[piece], desk.gaps[gap], terms, (begin, end), ceiling)
    return int(end)


@jit_internal
def forward_pass(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace) -> bool:
    """Fill the desk with the fronts and the gaps of the asked train. False if it cannot reach its end."""
    ask, ends = desk.asks[0], desk.front_ends
    train, limits = railway.trains[ask.train], _limits(railway, ask)
    ask.reached = train.first - 1
    first, last = _window(railway, plan, ask, train.first, limits)
    if limits[4] < 0 or limits[0] > limits[1]:
        return False
    end = add_piece(desk.pieces, ask, ZERO, ZERO, first, last, (ZERO, ZERO, ZERO, ZERO), ask.step)
    ends[1], ends[2] = 0, _apply_event(railway, plan, desk, train.first, ZERO, end)
    for event in range(train.first, train.last + 1):
        position, leg = event - train.first, railway.legs[event]
        since, until = _extent(desk.pieces, ends[2 * position], ends[2 * position + 2])
        if since > until or ask.overflowed:
            return False
        ask.reached = event
        if event == train.last:
            break
        first, last = _window(railway, plan, ask, event + 1, limits)
        span = since, until, first, min(last, until + leg.least + leg.start + leg.brake + min(leg.slack, limits[2]))
        desk.gap_ends[position + 1] = find_gaps(railway, plan, desk, event, span, desk.gap_ends[position])
        ceiling = _ceiling(railway, ask, event + 1, limits)
        for state in range(PASSING, STANDING + 1):
            front = 2 * position + 2 + state
            end = _cross_leg(railway, desk, event, state, ceiling)
            ends[front + 1] = _apply_event(railway, plan, desk, event + 1, ends[front], end)
    return True
