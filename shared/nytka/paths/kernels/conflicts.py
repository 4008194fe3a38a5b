"""Which trains and closures a path would conflict with."""

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, NONE, ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.connections import binds, shift_at
from nytka.paths.kernels.gaps import after, before, full_until
from nytka.paths.kernels.jit import inlined, kernel
from nytka.paths.kernels.occupancy import collect_occupants
from nytka.paths.kernels.throats import blocked_interval, locked


@inlined
def _note(desk: Workspace, found: int, event: int, owner: int, enter: int, third: int) -> int:
    if found == len(desk.clashes):
        desk.asks[0].overflowed = True
        return found
    clash = desk.clashes[found]
    clash.event, clash.owner, clash.enter, clash.third = event, owner, enter, third
    return found + 1


@inlined
def _on_lane(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, steps: Records, event: int, found: int
) -> int:
    leg, lane, is_run = railway.legs[event], plan.lanes[steps[event].lane], event & 1 == 1
    enter, leave = steps[event].time, steps[event + 1].time
    for index in range(collect_occupants(railway, plan, desk, steps[event].lane, enter, leave)):
        other = desk.near[index]
        latest = before(railway.intervals, leg, is_run, other)
        if enter <= latest[0] and leave <= latest[1]:
            continue
        if lane.tracks > 1:
            # In a pool, the clash is with the train that takes the last track.
            clear = enter >= full_until(desk.near, index, lane.tracks, lane.reach)
        else:
            earliest = after(railway.intervals, leg, is_run, other)
            clear = enter >= earliest[0] and leave >= earliest[1]
        if not clear:
            third = index - 1 if lane.tracks > 1 else NONE
            while third >= 0 and desk.near[third].leave + lane.reach <= max(enter, other.enter):
                third -= 1
            found = _note(desk, found, event, other.owner, other.enter, desk.near[third].owner if third >= 0 else NONE)
    return found


@inlined
def _on_approach(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, time: int, event: int, found: int
) -> int:
    leg = railway.legs[event]
    for index in range(collect_occupants(railway, plan, desk, leg.approach, time, time)):
        other = desk.near[index]
        first = other.enter - railway.intervals[leg.approach_table, leg.kind, other.kind]
        last = other.enter + railway.intervals[leg.approach_table, other.kind, leg.kind]
        if railway.legs[other.event].side != leg.side and first < time < last:
            found = _note(desk, found, event, other.owner, other.enter, NONE)
    return found


@inlined
def _on_links(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, time: int, event: int, found: int) -> int:
    number = railway.legs[event].link + 0
    while number:
        link = railway.links[number]
        number, shift = link.next + 0, shift_at(railway, plan, link, time)
        theirs = plan.steps[link.event].time + shift * DAY
        if not link.least <= time - theirs <= link.most and binds(railway, plan, desk.asks[0].train, link, shift):
            found = _note(desk, found, event, link.owner, theirs, NONE)
    return found


@inlined
def _in_throat(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, steps: Records, event: int, found: int
) -> int:
    """A clash on the way out counts against the stay too, since another track may avoid it."""
    time, switches = steps[event].time, locked(railway, event, steps[event & ~1].lane)
    for index in range(
        collect_occupants(railway, plan, desk, railway.gates[railway.legs[event].gate].lane, time, time)
    ):
        other = desk.near[index]
        first, last = blocked_interval(railway, plan, event, switches, other)
        if first < time < last:
            found = _note(desk, found, event & ~1, other.owner, other.enter, NONE)
    return found


@kernel
def find_conflicts(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, steps: Records, train: int) -> int:
    """List in `desk.clashes`, along the route, what stands in the way of the train's path in `steps`."""
    desk.asks[0].train, desk.asks[0].horizon = train, NEVER
    found = 0
    for event in range(railway.trains[train].first, railway.trains[train].last):
        if railway.legs[event].approach != NONE:
            found = _on_approach(railway, plan, desk, steps[event].time, event, found)
        found = _on_links(railway, plan, desk, steps[event].time, event, found)
        if railway.legs[event].gate:
            found = _in_throat(railway, plan, desk, steps, event, found)
        if steps[event].lane != NONE:
            found = _on_lane(railway, plan, desk, steps, event, found)
    return found


@kernel
def find_occupants(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, lane: int, since: int, until: int
) -> int:
    """List in `desk.near` those that the asked train could meet on a lane between two times."""
    return collect_occupants(railway, plan, desk, lane, since, until)
