"""Rule 9, seen from the train that is being threaded."""

from nytka.model.clock import DAY
from nytka.paths.kernels.arrays import NEVER, ProblemArrays, Record, SolutionArrays, Workspace
from nytka.paths.kernels.fronts import cut, drop_empty
from nytka.paths.kernels.jit import inlined
from nytka.paths.kernels.occupancy import share_a_day, since_origin


@inlined
def shift_at(railway: ProblemArrays, plan: SolutionArrays, link: Record, time: int) -> int:
    """How many days after this train's run the other's starts, for an event at this time."""
    return int((time - plan.steps[link.event].time - link.opens) // DAY if railway.daily else 0)


@inlined
def binds(railway: ProblemArrays, plan: SolutionArrays, train: int, link: Record, shift: int) -> bool:
    either_moves = railway.trains[train].movable or railway.trains[link.owner].movable
    return bool(
        plan.train_states[link.owner].placed and either_moves and share_a_day(railway, train, link.owner, shift)
    )


@inlined
def keep_connections(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, leg: Record, span: tuple[int, int, int, int]
) -> int:
    """Cut from a front, given by its two ends and its two outermost times, the times that break a connection."""
    ask, step, number = desk.asks[0], desk.asks[0].step, leg.link + 0
    begin, end, since, until = span
    while number:
        link = railway.links[number]
        number, theirs = link.next + 0, plan.steps[link.event].time
        soft = ask.horizon != NEVER and since_origin(railway, ask, theirs) > ask.horizon
        if soft and plan.train_states[link.owner].loose:
            continue
        gives = soft and railway.trains[link.owner].movable
        for shift in range(shift_at(railway, plan, link, since), shift_at(railway, plan, link, until) + 1):
            time = theirs + shift * DAY
            for late in range(2 * binds(railway, plan, ask.train, link, shift)):
                if late:
                    first = time + link.most + 1 + ask.push * gives
                    last = time + link.opens + DAY - 1 if railway.daily else NEVER
                else:
                    first = time + link.opens if railway.daily else -NEVER
                    last = time + link.least - 1 - ask.pull * gives
                for piece in range(begin, end):
                    end = cut(desk.pieces, ask, piece, first + -first % step, last - last % step, step, end)
    return drop_empty(desk.pieces, begin, end)
