"""Retiming: with every order and every stop kept, move the events of many trains together to lower the cost.

Moving an event by a small amount forces the same on those that are tight against it, in its own train and in
others. The best set to move is a closure. Repeating that, earlier and later, ends at the best times for the order.
"""

import numpy as np

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import INFINITE_COST, NONE, ProblemArrays, Record, Records, SolutionArrays, Workspace
from nytka.paths.kernels.backtrack import init_query
from nytka.paths.kernels.connections import binds, shift_at
from nytka.paths.kernels.gaps import after, before
from nytka.paths.kernels.jit import inlined, kernel
from nytka.paths.kernels.occupancy import collect_occupants, occupy, vacate
from nytka.paths.kernels.pricing import event_cost, passage_taken, price
from nytka.paths.kernels.throats import blocked_interval, locked
from nytka.search.annealing.min_cut import max_weight_closure


@inlined
def _force(forces: Records, found: int, event: int, other: int) -> int:
    if found < len(forces):
        forces[found, 0], forces[found, 1] = event, other
    return found + 1


@inlined
def _tie(forces: Records, found: int, first: int, second: int, slack: int, by: int) -> int:
    """The second event may come only `slack` closer to the first."""
    if slack >= abs(by):
        return found
    return _force(forces, found, first, second) if by > 0 else _force(forces, found, second, first)


@inlined
def _may_dwell(railway: ProblemArrays, leg: Record, lane: int) -> bool:
    holds = False
    for number in range(leg.first_choice, leg.end_choice):
        holds |= railway.choices[number].lane == lane and railway.choices[number].holds
    return holds


@inlined
def _own_ties(railway: ProblemArrays, plan: SolutionArrays, train: int, by: int, forces: Records, found: int) -> int:
    own, steps = railway.trains[train], plan.steps
    for event in range(own.first, own.last):
        leg, taken = railway.legs[event], steps[event + 1].time - steps[event].time
        _, least, most, _ = passage_taken(railway, steps, event)
        most = min(most, leg.longest) if _may_dwell(railway, leg, steps[event].lane) else 0
        found = _tie(forces, found, event, event + 1, taken - least, by)
        found = _tie(forces, found, event + 1, event, most - taken, by)
    return _tie(forces, found, own.last, own.first, own.max_wait - price(railway, steps, train)[1], by)


@inlined
def _pool_has_room(desk: Workspace, near: int, lane: Record, time: int, margin: int) -> bool:
    """For two more trains about this time, one of which is among the near."""
    present = 0
    for other in desk.near[:near]:
        present += other.enter <= time + margin and other.leave + lane.reach > time - margin
    return bool(present < lane.tracks)


@inlined
def _lane_ties(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, event: int, by: int, forces: Records, found: int
) -> int:
    """What this leg would run into. The last row of the gains stands for all that cannot move."""
    leg, lane, is_run = railway.legs[event], plan.lanes[plan.steps[event].lane], event & 1 == 1
    enter, leave, margin = plan.steps[event].time, plan.steps[event + 1].time, abs(by)
    near = collect_occupants(railway, plan, desk, plan.steps[event].lane, enter - 2 * margin, leave + 2 * margin)
    for other in desk.near[: near if near >= lane.tracks else 0]:
        if by > 0:
            enter_by, leave_by = before(railway.intervals, leg, is_run, other)
            slacks = enter_by - enter, leave_by - leave
        else:
            enter_from, leave_from = after(railway.intervals, leg, is_run, other)
            slacks = enter - enter_from, leave - leave_from
        if min(slacks) < 0:
            continue  # It lies on the other side, or beside this one in a pool.
        if lane.tracks > 1 and _pool_has_room(desk, near, lane, leave + lane.reach if by > 0 else enter, 2 * margin):
            continue
        abreast = leg.automatic and (other.kind ^ leg.kind) & 1 == 0
        for end in range(2):
            if slacks[end] < margin:
                theirs = len(plan.steps) if other.event == NONE else other.event + (end if abreast else 1 - end)
                found = _force(forces, found, event + end, theirs)
    return found


@inlined
def _approach_ties(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, event: int, by: int, forces: Records, found: int
) -> int:
    leg, time = railway.legs[event], plan.steps[event].time
    for other in desk.near[: collect_occupants(railway, plan, desk, leg.approach, time - abs(by), time + abs(by))]:
        if by > 0:
            slack = other.enter - time - railway.intervals[leg.approach_table, leg.kind, other.kind]
        else:
            slack = time - other.enter - railway.intervals[leg.approach_table, other.kind, leg.kind]
        if railway.legs[other.event].side != leg.side and 0 <= slack < abs(by):
            found = _force(forces, found, event, other.event)
    return found


@inlined
def _link_ties(
    railway: ProblemArrays, plan: SolutionArrays, train: int, event: int, by: int, forces: Records, found: int
) -> int:
    number, time = railway.legs[event].link + 0, plan.steps[event].time
    while number:
        link = railway.links[number]
        number, shift = link.next + 0, shift_at(railway, plan, link, time + by)
        kept = link.least <= time + by - plan.steps[link.event].time - shift * DAY <= link.most
        if not kept and binds(railway, plan, train, link, shift):
            found = _force(forces, found, event, link.event)
    return found


@inlined
def _throat_ties(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, event: int, by: int, forces: Records, found: int
) -> int:
    time, switches = plan.steps[event].time, locked(railway, event, plan.steps[event & ~1].lane)
    lane = railway.gates[railway.legs[event].gate].lane
    for other in desk.near[: collect_occupants(railway, plan, desk, lane, time - abs(by), time + abs(by))]:
        first, last = blocked_interval(railway, plan, event, switches, other)
        if first < last and 0 <= (first - time if by > 0 else time - last) < abs(by):
            found = _force(forces, found, event, other.event)
    return found


@kernel
def gains_and_implications(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, by: int, gains: Records, forces: Records
) -> int:
    """What each event gains if it moves, and which others it forces. Returns how many rows `forces` needs."""
    found, ask = 0, desk.asks[0]
    for event in range(len(gains)):
        gains[event] = -INFINITE_COST
    for train in range(len(railway.trains)):
        own = railway.trains[train]
        if not (own.movable and plan.train_states[train].placed):
            continue
        init_query(railway, desk, train)
        found = _own_ties(railway, plan, train, by, forces, found)
        for event in range(own.first, own.last + 1):
            leg, time = railway.legs[event], plan.steps[event].time
            allowed = leg.earliest <= time + by <= leg.latest
            if allowed and (event != own.anchor or own.earliest <= time + by <= own.latest):
                gains[event] = event_cost(railway, ask, event, time) - event_cost(railway, ask, event, time + by)
                gains[event] += own.wait * by * ((event == own.first) - (event == own.last))
            if plan.steps[event].lane != NONE:
                found = _lane_ties(railway, plan, desk, event, by, forces, found)
            if leg.approach != NONE:
                found = _approach_ties(railway, plan, desk, event, by, forces, found)
            if leg.gate:
                found = _throat_ties(railway, plan, desk, event, by, forces, found)
            found = _link_ties(railway, plan, train, event, by, forces, found)
    return found


@kernel
def shift(railway: ProblemArrays, plan: SolutionArrays, events: Records, by: int) -> None:
    """Move the events, which are in ascending order."""
    at = 0
    for train in range(len(railway.trains)):
        if at < len(events) and events[at] <= railway.trains[train].last:
            vacate(railway, plan, train)
            while at < len(events) and events[at] <= railway.trains[train].last:
                plan.steps[events[at]].time += by
                at += 1
            occupy(railway, plan, train)
            plan.train_states[train].cost = price(railway, plan.steps, train)[0]


def retime(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, most_steps: int) -> None:
    """Steps are of about a minute at first, and finer as those are used up."""
    gains, forces = np.zeros(len(plan.steps) + 1, np.int64), np.zeros((3 * len(plan.steps), 2), np.int64)
    by, fruitless = railway.step * 4 ** int(np.log(max(1, 64 // railway.step)) / np.log(4)), 0
    for _ in range(most_steps):
        found = gains_and_implications(railway, plan, desk, by, gains, forces)
        if found > len(forces):
            forces = np.zeros((2 * found, 2), np.int64)
            continue
        if desk.asks["overflowed"][0]:
            return
        events = max_weight_closure(gains, forces[:found])
        shift(railway, plan, events, by)
        by, fruitless = -by, 0 if len(events) else fruitless + 1
        if fruitless == 2:
            if abs(by) == railway.step:
                return
            by, fruitless = by // 4, 0
