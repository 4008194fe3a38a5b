"""The free intervals on a leg's lanes: rules 4 to 6 and 8, seen from the train that is being threaded."""

from nytka.paths.kernels.arrays import CLOSED, NEVER, NONE, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.jit import inlined
from nytka.paths.kernels.occupancy import collect_occupants
from nytka.paths.kernels.throats import keep_off_switches

Bounds = tuple[int, int]
"""For the time at which a leg begins, and the time at which it ends."""
Span = tuple[int, int, int, int]
"""enter_from, enter_to, leave_from, leave_to."""


@inlined
def after(intervals: Records, leg: Record, is_run: bool, other: Record) -> Bounds:
    """The earliest that the leg may begin and end, to go after the other."""
    if other.kind == CLOSED:
        return other.leave, -NEVER
    if is_run and (other.kind ^ leg.kind) & 1:
        return other.leave + intervals[leg.near_table, other.kind, leg.kind], -NEVER
    interval = intervals[leg.same_table, other.kind, leg.kind]
    if leg.automatic:
        return other.enter + interval, other.leave + interval
    return other.leave + interval, -NEVER


@inlined
def before(intervals: Records, leg: Record, is_run: bool, other: Record) -> Bounds:
    """The latest that the leg may begin and end, to go before the other."""
    if other.kind == CLOSED:
        return NEVER, other.enter
    if is_run and (other.kind ^ leg.kind) & 1:
        return NEVER, other.enter - intervals[leg.far_table, leg.kind, other.kind]
    interval = intervals[leg.same_table, leg.kind, other.kind]
    if leg.automatic:
        return other.enter - interval, other.leave - interval
    return NEVER, other.enter - interval


@inlined
def _write(gap: Record, span: Span) -> None:
    gap.enter_from, gap.enter_to, gap.leave_from, gap.leave_to = span


@inlined
def _between_occupants(railway: ProblemArrays, desk: Workspace, event: int, near: int, span: Span, top: int) -> int:
    """One gap before each occupant, and one after the last.

    Occupants may overlap, if they run on different days, so each bounds every gap on its two sides.
    """
    leg, is_run, ask = railway.legs[event], event & 1 == 1, desk.asks[0]
    enter_from, enter_to, leave_from, leave_to = span
    _write(desk.gaps[top], span)
    for index in range(near):
        enter, leave = after(railway.intervals, leg, is_run, desk.near[index])
        give = ask.pull * desk.near[index].soft
        enter_from, leave_from = max(enter_from, enter - give), max(leave_from, leave - give)
        _write(desk.gaps[top + index + 1], (enter_from, enter_to, leave_from, leave_to))
    for index in range(near - 1, -1, -1):
        enter, leave = before(railway.intervals, leg, is_run, desk.near[index])
        give = ask.push * desk.near[index].soft
        enter_to, leave_to = min(enter_to, enter + give), min(leave_to, leave + give)
        desk.gaps[top + index].enter_to, desk.gaps[top + index].leave_to = enter_to, leave_to
    return top + near + 1


@inlined
def full_until(near: Records, index: int, tracks: int, reuse: int) -> int:
    """If the occupant at `index` takes a pool's last track, when one comes free again; else -NEVER."""
    present, until = 0, NEVER
    for other in range(index, -1, -1):
        if near[other].leave + reuse > near[index].enter:
            present, until = present + 1, min(until, near[other].leave + reuse)
            if present == tracks:
                return until
    return -NEVER


@inlined
def _while_pool_has_room(desk: Workspace, lane: Record, near: int, span: Span, top: int) -> int:
    enter_from, enter_to, leave_from, leave_to = span
    ask = desk.asks[0]
    for index in range(lane.tracks - 1, near):
        until = full_until(desk.near, index, lane.tracks, lane.reach)
        if until > -NEVER:
            pushable = desk.near[index].soft
            last = desk.near[index].enter - lane.reach + ask.push * pushable
            _write(desk.gaps[top], (enter_from, enter_to, leave_from, min(leave_to, last)))
            enter_from, top = max(enter_from, until - ask.pull * pushable), top + 1
    _write(desk.gaps[top], (enter_from, enter_to, leave_from, leave_to))
    return top + 1


@inlined
def _keep_usable(desk: Workspace, leg: Record, choice: Record, step: int, first: int, end: int) -> int:
    top = first
    for index in range(first, end):
        gap = desk.gaps[index]
        enter_from, leave_to = gap.enter_from + 0, gap.leave_to + 0
        enter_to, leave_from = min(gap.enter_to, leave_to - leg.least), max(gap.leave_from, enter_from + leg.least)
        if step > 1 and enter_from <= enter_to:
            enter_from, leave_from = enter_from + -enter_from % step, leave_from + -leave_from % step
            enter_to, leave_to = enter_to - enter_to % step, leave_to - leave_to % step
        if enter_from <= enter_to and leave_from <= leave_to:
            _write(desk.gaps[top], (enter_from, enter_to, leave_from, leave_to))
            desk.gaps[top].lane, desk.gaps[top].longest = choice.lane, leg.longest if choice.holds else 0
            top += 1
    return top


@inlined
def find_gaps(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, event: int, span: Span, top: int) -> int:
    """Write the leg's gaps within `span` to `desk.gaps` from `top` on, and return where they end."""
    leg = railway.legs[event]
    gated = event & 1 == 0 and (leg.gate != 0 or railway.legs[event + 1].gate != 0)
    for number in range(leg.first_choice, leg.end_choice):
        choice = railway.choices[number]
        near = 0 if choice.lane == NONE else collect_occupants(railway, plan, desk, choice.lane, span[0], span[3])
        if top + near >= len(desk.gaps):
            desk.asks[0].overflowed = True
            break
        free = near == 0 or near < plan.lanes[choice.lane].tracks
        if free:
            _write(desk.gaps[top], span)
            end = top + 1
        elif plan.lanes[choice.lane].tracks == 1:
            end = _between_occupants(railway, desk, event, near, span, top)
        else:
            end = _while_pool_has_room(desk, plan.lanes[choice.lane], near, span, top)
        if gated:
            end = _keep_usable(desk, leg, choice, desk.asks[0].step, top, end)
            end = keep_off_switches(railway, plan, desk, event, choice.lane + 0, (top, end))
        top = _keep_usable(desk, leg, choice, desk.asks[0].step, top, end)
        if free and choice.holds and not gated:
            break  # No other lane could offer more.
    return top
