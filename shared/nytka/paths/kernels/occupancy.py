"""Who is on each lane and when. Paths are added and removed in place."""

import numpy as np

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, NONE, ZERO, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.jit import inlined, jit_internal, kernel


@inlined
def _first_from(slots: Records, lane: Record, time: int) -> int:
    """The lane's first slot that is entered at `time` or later."""
    low, size = lane.first + ZERO, lane.count + ZERO
    while size > 0:
        half = size >> 1
        earlier = slots[low + half].enter < time
        low = low + half + 1 if earlier else low
        size = size - half - 1 if earlier else half
    return int(low)


@inlined
def _insert(
    plan: SolutionArrays, daily: bool, number: int, enter: int, leave: int, owner: int, kind: int, event: int
) -> None:
    lane, slots = plan.lanes[number], plan.slots
    lap = enter // DAY if daily else 0
    enter, leave = enter - lap * DAY, leave - lap * DAY
    at = lane.first + lane.count
    while at > lane.first and (slots[at - 1].enter, slots[at - 1].leave) > (enter, leave):
        slots[at] = slots[at - 1]
        at -= 1
    slot = slots[at]
    slot.enter, slot.leave, slot.owner, slot.lap, slot.kind, slot.event = enter, leave, owner, lap, kind, event
    lane.count += 1
    lane.longest = max(lane.longest, leave - enter)


@inlined
def _delete(plan: SolutionArrays, daily: bool, number: int, enter: int, owner: int) -> None:
    lane, slots = plan.lanes[number], plan.slots
    at = _first_from(slots, lane, enter % DAY if daily else enter)
    while slots[at].owner != owner:
        at += 1
    lane.count -= 1
    for index in range(at, lane.first + lane.count):
        slots[index] = slots[index + 1]


@kernel
def occupy(railway: ProblemArrays, plan: SolutionArrays, train: int) -> None:
    """Enter the train's path, as `plan.steps` has it."""
    own = railway.trains[train]
    for event in range(own.first, own.last):
        leg, step = railway.legs[event], plan.steps[event]
        if step.lane != NONE:
            _insert(plan, railway.daily, step.lane, step.time, plan.steps[event + 1].time, train, leg.kind, event)
        if leg.approach != NONE:
            _insert(plan, railway.daily, leg.approach, step.time, step.time, train, leg.kind, event)
        if leg.gate:
            _insert(plan, railway.daily, railway.gates[leg.gate].lane, step.time, step.time, train, leg.kind, event)
    plan.train_states[train].placed = True


@kernel
def vacate(railway: ProblemArrays, plan: SolutionArrays, train: int) -> None:
    """Take the train's path out, if it is in. Its times stay in `plan.steps`."""
    own = railway.trains[train]
    if not plan.train_states[train].placed:
        return
    for event in range(own.first, own.last):
        leg, step = railway.legs[event], plan.steps[event]
        if step.lane != NONE:
            _delete(plan, railway.daily, step.lane, step.time, train)
        if leg.approach != NONE:
            _delete(plan, railway.daily, leg.approach, step.time, train)
        if leg.gate:
            _delete(plan, railway.daily, railway.gates[leg.gate].lane, step.time, train)
    plan.train_states[train].placed = False


@jit_internal
def measure_lanes(plan: SolutionArrays) -> None:
    """Forget long slots that have gone: `longest` is how far back each look-up must start."""
    for lane in plan.lanes:
        lane.longest = 0
        for index in range(lane.first, lane.first + lane.count):
            lane.longest = max(lane.longest, plan.slots[index].leave - plan.slots[index].enter)


@jit_internal
def _share_a_day(calendars: Records, first: int, second: int, shift: int) -> bool:
    """Does the second calendar have a day `shift` days after one of the first?"""
    if shift < 0:
        first, second, shift = second, first, -shift
    words, bits = shift >> 6, np.uint64(shift & 63)
    for word in range(calendars.shape[1] - words - 1):
        days = calendars[second, word + words] >> bits
        if bits:
            days |= calendars[second, word + words + 1] << (np.uint64(64) - bits)
        if days & calendars[first, word]:
            return True
    return False


@inlined
def share_a_day(railway: ProblemArrays, train: int, other: int, shift: int) -> bool:
    own, theirs = railway.trains[train], railway.trains[other]
    if own.replaces == other or theirs.replaces == train:
        return False
    return _share_a_day(railway.calendars, own.calendar, theirs.calendar, shift)


@inlined
def since_origin(railway: ProblemArrays, ask: Record, time: int) -> int:
    return int((time - ask.dawn) % DAY if railway.daily else time - ask.dawn)


@inlined
def collect_occupants(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, number: int, since: int, until: int
) -> int:
    """Copy to `desk.near` the lane's occupants that the asked train can meet from `since` to `until`, in order.

    Their times are put on the train's own day. Returns how many there are.
    """
    lane, slots, ask = plan.lanes[number], plan.slots, desk.asks[0]
    since, until = since - lane.reach, until + lane.reach
    lap = (since - lane.longest) // DAY if railway.daily else 0
    at, found = _first_from(slots, lane, since - lane.longest - lap * DAY), 0
    excused = lane.excused and not railway.trains[ask.train].movable
    while lane.count:
        if at == lane.first + lane.count:
            if not railway.daily:
                break
            at, lap = lane.first, lap + 1
        slot, offset = slots[at], lap * DAY
        at += 1
        if slot.enter + offset > until:
            break
        if slot.leave + offset < since or slot.owner == ask.train:
            continue
        soft = ask.horizon != NEVER and since_origin(railway, ask, slot.enter) > ask.horizon
        if (soft and plan.train_states[slot.owner].loose) or (excused and not railway.trains[slot.owner].movable):
            continue
        if railway.everyone_meets or share_a_day(railway, ask.train, slot.owner, lap - slot.lap):
            if found == len(desk.near):
                ask.overflowed = True
                break
            near = desk.near[found]
            near.enter, near.leave, near.owner = slot.enter + offset, slot.leave + offset, slot.owner
            near.kind, near.event, near.soft = slot.kind, slot.event, soft and railway.trains[slot.owner].movable
            found += 1
    return found
