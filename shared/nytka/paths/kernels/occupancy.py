"""Which trains occupy each lane, and when. Paths are added and removed in place."""

import numpy as np

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, NONE, ZERO, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.jit import inlined, jit_internal, kernel

_WORD_BITS = 64


@inlined
def _first_slot_from(slots: Records, lane: Record, time: int) -> int:
    """Return the index of the lane's first slot that is entered at `time` or later, by binary search."""
    low, size = lane.first_slot + ZERO, lane.slot_count + ZERO
    while size > 0:
        half = size >> 1
        is_earlier = slots[low + half].enter < time
        low = low + half + 1 if is_earlier else low
        size = size - half - 1 if is_earlier else half
    return int(low)


@inlined
def _insert_slot(
    solution: SolutionArrays, daily: bool, lane_number: int, enter: int, leave: int, owner: int, kind: int, event: int
) -> None:
    """Add a slot to a lane, keeping the lane's slots in order of time."""
    lane, slots = solution.lanes[lane_number], solution.slots
    day_offset = enter // DAY if daily else 0
    enter, leave = enter - day_offset * DAY, leave - day_offset * DAY
    index = lane.first_slot + lane.slot_count
    while index > lane.first_slot and (slots[index - 1].enter, slots[index - 1].leave) > (enter, leave):
        slots[index] = slots[index - 1]
        index -= 1
    slot = slots[index]
    slot.enter, slot.leave, slot.day_offset = enter, leave, day_offset
    slot.owner, slot.kind, slot.event = owner, kind, event
    lane.slot_count += 1
    lane.longest_slot = max(lane.longest_slot, leave - enter)


@inlined
def _delete_slot(solution: SolutionArrays, daily: bool, lane_number: int, enter: int, owner: int) -> None:
    """Remove from a lane the owner's slot that is entered at this time."""
    lane, slots = solution.lanes[lane_number], solution.slots
    position = _first_slot_from(slots, lane, enter % DAY if daily else enter)
    while slots[position].owner != owner:
        position += 1
    lane.slot_count -= 1
    for index in range(position, lane.first_slot + lane.slot_count):
        slots[index] = slots[index + 1]


@kernel
def occupy(problem: ProblemArrays, solution: SolutionArrays, train: int) -> None:
    """Enter on its lanes the path that the train has in `solution.steps`."""
    row = problem.trains[train]
    for event in range(row.first_event, row.last_event):
        leg, step = problem.legs[event], solution.steps[event]
        if step.lane != NONE:
            leave = solution.steps[event + 1].time
            _insert_slot(solution, problem.daily, step.lane, step.time, leave, train, leg.kind, event)
        if leg.approach != NONE:
            _insert_slot(solution, problem.daily, leg.approach, step.time, step.time, train, leg.kind, event)
        if leg.throat_move:
            throat_lane = problem.throat_moves[leg.throat_move].lane
            _insert_slot(solution, problem.daily, throat_lane, step.time, step.time, train, leg.kind, event)
    solution.train_states[train].placed = True


@kernel
def vacate(problem: ProblemArrays, solution: SolutionArrays, train: int) -> None:
    """Take the train's path off its lanes, if it is placed. Its times stay in `solution.steps`."""
    row = problem.trains[train]
    if not solution.train_states[train].placed:
        return
    for event in range(row.first_event, row.last_event):
        leg, step = problem.legs[event], solution.steps[event]
        if step.lane != NONE:
            _delete_slot(solution, problem.daily, step.lane, step.time, train)
        if leg.approach != NONE:
            _delete_slot(solution, problem.daily, leg.approach, step.time, train)
        if leg.throat_move:
            _delete_slot(solution, problem.daily, problem.throat_moves[leg.throat_move].lane, step.time, train)
    solution.train_states[train].placed = False


@jit_internal
def update_longest_slots(solution: SolutionArrays) -> None:
    """Recompute each lane's `longest_slot`, which says how far back a look-up must start and otherwise only grows."""
    for lane in solution.lanes:
        lane.longest_slot = 0
        for index in range(lane.first_slot, lane.first_slot + lane.slot_count):
            lane.longest_slot = max(lane.longest_slot, solution.slots[index].leave - solution.slots[index].enter)


@jit_internal
def _calendars_meet(calendars: Records, first: int, second: int, day_shift: int) -> bool:
    """Return whether the second calendar has a day that comes `day_shift` days after a day of the first."""
    if day_shift < 0:
        first, second, day_shift = second, first, -day_shift
    words, bits = day_shift // _WORD_BITS, np.uint64(day_shift % _WORD_BITS)
    for word in range(calendars.shape[1] - words - 1):
        days = calendars[second, word + words] >> bits
        if bits:
            days |= calendars[second, word + words + 1] << (np.uint64(_WORD_BITS) - bits)
        if days & calendars[first, word]:
            return True
    return False


@inlined
def share_a_day(problem: ProblemArrays, train: int, other: int, day_shift: int) -> bool:
    """Return whether the other train ever starts `day_shift` days after this one, unless one replaces the other."""
    row, other_row = problem.trains[train], problem.trains[other]
    if row.replaces == other or other_row.replaces == train:
        return False
    return _calendars_meet(problem.calendars, row.calendar, other_row.calendar, day_shift)


@inlined
def since_origin(problem: ProblemArrays, query: Record, time: int) -> int:
    """Return how long after the origin of the query's horizon a time comes."""
    return int((time - query.horizon_origin) % DAY if problem.daily else time - query.horizon_origin)


@inlined
def is_beyond_horizon(problem: ProblemArrays, query: Record, time: int) -> bool:
    """Return whether a time lies beyond the query's horizon, where other trains may be ignored or pushed."""
    return bool(query.horizon != NEVER and since_origin(problem, query, time) > query.horizon)


@inlined
def push_limits(query: Record, pushable: bool) -> tuple[int, int]:
    """Return by how much another train may be pushed later, and by how much earlier."""
    return query.push_later if pushable else ZERO, query.push_earlier if pushable else ZERO


@inlined
def collect_occupants(
    problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, lane_number: int, since: int, until: int
) -> int:
    """List in `workspace.occupants` the slots of a lane that the queried train can meet, and return their count.

    They are those within the lane's longest interval of [since, until], in order of time and on the train's own day.
    """
    lane, slots, query = solution.lanes[lane_number], solution.slots, workspace.queries[0]
    since, until = since - lane.max_interval, until + lane.max_interval
    day_offset = (since - lane.longest_slot) // DAY if problem.daily else 0
    index = _first_slot_from(slots, lane, since - lane.longest_slot - day_offset * DAY)
    count = 0
    skip_fixed = lane.faults_inherited and not problem.trains[query.train].movable
    while lane.slot_count:
        if index == lane.first_slot + lane.slot_count:
            if not problem.daily:
                break
            index, day_offset = lane.first_slot, day_offset + 1
        slot, offset = slots[index], day_offset * DAY
        index += 1
        if slot.enter + offset > until:
            break
        if slot.leave + offset < since or slot.owner == query.train:
            continue
        beyond_horizon = is_beyond_horizon(problem, query, slot.enter)
        if beyond_horizon and solution.train_states[slot.owner].ignored:
            continue
        if skip_fixed and not problem.trains[slot.owner].movable:
            continue
        if problem.all_share_days or share_a_day(problem, query.train, slot.owner, day_offset - slot.day_offset):
            if count == len(workspace.occupants):
                query.overflowed = True
                break
            occupant = workspace.occupants[count]
            occupant.enter, occupant.leave, occupant.owner = slot.enter + offset, slot.leave + offset, slot.owner
            occupant.kind, occupant.event = slot.kind, slot.event
            occupant.pushable = beyond_horizon and problem.trains[slot.owner].movable
            count += 1
    return count
