"""What a leg and an event cost, in the engine's units."""

from nytka.paths.kernels.arrays import STANDING, ProblemArrays, Record, Records
from nytka.paths.kernels.jit import inlined, kernel


@inlined
def leg_bounds(leg: Record, is_run: bool, begins: int, ends: int) -> tuple[int, int, int, int]:
    """For a leg that begins and ends passing or standing: its time with none lost, its least and most, and its fee."""
    if is_run:
        free = leg.least + leg.start * begins + leg.brake * ends
        return free, free, free + leg.slack, 0
    if begins == STANDING:
        return leg.least, leg.shortest_stand, leg.least + leg.slack, leg.fee
    return 0, 0, 0, 0


@inlined
def event_cost(railway: ProblemArrays, ask: Record, event: int, time: int) -> int:
    train, leg, cost = railway.trains[ask.train], railway.legs[event], 0
    if event == train.anchor:
        cost += ask.shift_late * (time - train.wish) if time > train.wish else ask.shift_early * (train.wish - time)
    if ask.priced:
        cost += leg.move * abs(time - leg.former)
        if event == train.last - 1:
            cost += train.late * max(0, time - train.deadline)
    return cost


@inlined
def stands(railway: ProblemArrays, steps: Records, arrival: int) -> int:
    return 1 if not railway.legs[arrival].may_pass or steps[arrival + 1].time > steps[arrival].time else 0


@inlined
def passage_taken(railway: ProblemArrays, steps: Records, event: int) -> tuple[int, int, int, int]:
    """The `passage` of the leg that begins at this event, standing where the path stands."""
    stay = event & ~1
    begins, ends = stands(railway, steps, stay), stands(railway, steps, stay + 2 * (event - stay))
    return leg_bounds(railway.legs[event], event != stay, begins, ends)


@inlined
def time_lost(railway: ProblemArrays, steps: Records, event: int) -> int:
    return int(steps[event + 1].time - steps[event].time - passage_taken(railway, steps, event)[0])


@kernel
def price(railway: ProblemArrays, steps: Records, number: int) -> tuple[int, int]:
    """The cost of a train's path, and the time that it loses."""
    train = railway.trains[number]
    cost = train.shift * abs(steps[train.anchor].time - train.wish)
    cost += train.late * max(0, steps[train.last - 1].time - train.deadline)
    lost = 0
    for event in range(train.first, train.last):
        leg = railway.legs[event]
        lost += time_lost(railway, steps, event)
        cost += leg.move * abs(steps[event].time - leg.former)
        cost += leg.fee if steps[event + 1].time > steps[event].time else 0
    return cost + train.wait * lost, lost
