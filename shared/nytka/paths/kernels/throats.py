"""Rule 10, seen from the train that is being threaded: movements that lock the same switch keep apart."""

from nytka.paths.kernels.arrays import NEVER, NONE, ProblemArrays, Record, SolutionArrays, Workspace
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import collect_occupants


@inlined
def locked(railway: ProblemArrays, event: int, track: int) -> int:
    """The switches of the movement at this event, to or from this lane, as bits."""
    gate = railway.gates[railway.legs[event].gate]
    return int(railway.switches[gate.first + (0 if track == NONE else 1 + track - gate.first_track)])


@inlined
def blocked_interval(
    railway: ProblemArrays, plan: SolutionArrays, event: int, switches: int, other: Record
) -> tuple[int, int]:
    """The event must not fall strictly between these times. They are in reverse if the routes are independent."""
    if not switches & locked(railway, other.event, plan.steps[other.event & ~1].lane):
        return NEVER, -NEVER
    own, theirs = railway.gates[railway.legs[event].gate], railway.gates[railway.legs[other.event].gate]
    return other.enter - theirs.before - own.after, other.enter + theirs.after + own.before


@inlined
def _set(gap: Record, leaving: int, first: int, last: int) -> None:
    if leaving:
        gap.leave_from, gap.leave_to = first, last
    else:
        gap.enter_from, gap.enter_to = first, last


@jit_internal
def keep_off_switches(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, stay: int, track: int, gaps: tuple[int, int]
) -> int:
    """Cut from a track's gaps the times at which its way in, or out, is not free. Returns where they then end."""
    (begin, end), ask = gaps, desk.asks[0]
    for leaving in range(2):
        gate, since, until = railway.legs[stay + leaving].gate, NEVER, -NEVER
        for gap in desk.gaps[begin : end if gate else begin]:
            since = min(since, gap.leave_from if leaving else gap.enter_from)
            until = max(until, gap.leave_to if leaving else gap.enter_to)
        if since > until:
            continue
        switches = locked(railway, stay + leaving, track)
        for other in desk.near[: collect_occupants(railway, plan, desk, railway.gates[gate].lane, since, until)]:
            opens, closes = blocked_interval(railway, plan, stay + leaving, switches, other)
            opens, closes = opens + ask.push * other.soft, closes - ask.pull * other.soft
            for index in range(begin, end if closes - opens > 1 else begin):
                gap = desk.gaps[index]
                first, last = (gap.leave_from, gap.leave_to) if leaving else (gap.enter_from, gap.enter_to)
                if first > last or last <= opens or closes <= first:
                    continue
                if first <= opens and closes <= last:
                    if end == len(desk.gaps):
                        ask.overflowed = True
                        return begin
                    desk.gaps[end] = gap
                    _set(desk.gaps[end], leaving, closes, last + 0)
                    end += 1
                if first <= opens:
                    _set(gap, leaving, first + 0, opens)
                else:
                    _set(gap, leaving, closes, last + 0)
    return end
