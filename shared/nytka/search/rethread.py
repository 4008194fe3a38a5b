"""Threading a train in the course of a move."""

from nytka.paths.cheapest import thread
from nytka.paths.compiled import inlined, inner
from nytka.paths.pricing import price
from nytka.paths.tables import NONE, Desk, Plan, Railway, Records
from nytka.search.workshop import Workshop


@inlined
def _attempt(railway: Railway, plan: Plan, desk: Desk, shop: Workshop, steps: Records) -> int:
    ask = desk.asks[0]
    for _ in range(2):
        cost = thread(railway, plan, desk, steps)
        shop.states[0].work += ask.reached - railway.trains[ask.train].first + 2
        if cost == NONE or price(railway, steps, ask.train)[1] <= ask.max_wait:
            return cost
        ask.strict = True
    return NONE


@inner
def rethread(railway: Railway, plan: Plan, desk: Desk, shop: Workshop, steps: Records, likely: int) -> tuple[int, bool]:
    """The asked train's least cost within the ask's budget, or NONE; and whether that is for a path, in `steps`.

    A low budget makes threading quick, so the `likely` cost is tried first.
    """
    ask = desk.asks[0]
    own, floor, budget = railway.trains[ask.train], shop.alone.fates[ask.train].cost, ask.budget
    most = min(budget, own.reject)
    for attempt in range(0 if likely - floor < 0.7 * (most - floor) else 1, 2):
        ask.budget = most if attempt else likely
        cost = _attempt(railway, plan, desk, shop, steps) if ask.budget >= floor else NONE
        if cost != NONE:
            return cost, True
    return (own.reject if own.movable and own.reject <= budget else NONE), False
