"""The small move: take a few related trains out, and thread them again in another order."""

from nytka.paths.cheapest import ask_for
from nytka.paths.compiled import inner
from nytka.paths.occupancy import occupy, vacate
from nytka.paths.tables import NONE, Desk, Plan, Railway
from nytka.search.chance import below, uniform
from nytka.search.related import excess, touch_related
from nytka.search.rethread import break_ties_at_random, rethread
from nytka.search.workshop import Workshop


@inner
def reinsert(railway: Railway, plan: Plan, desk: Desk, shop: Workshop, allowance: int) -> bool:
    """True if the cost has risen by no more than the allowance."""
    state = shop.states[0]
    touch_related(railway, plan, desk, shop, 1 + below(state, int(state.size)), False)
    trains = shop.touched[: state.touched]
    for index in range(1 if uniform(state) < state.first else 0, len(trains)):
        other = index + below(state, len(trains) - index)
        trains[index], trains[other] = trains[other], trains[index]
    room = allowance
    for train in trains:
        room += excess(plan, shop, train)
        vacate(railway, plan, train)
    for index, train in enumerate(trains):
        floor = shop.alone.fates[train].cost
        ask_for(railway, desk, train)
        desk.asks[0].budget = floor + room
        if uniform(state) < state.late:
            break_ties_at_random(desk, shop)
        likely = plan.fates[train].cost + int(excess(plan, shop, train) * (state.deep - 1 if index else 0))
        cost, placed = rethread(railway, plan, desk, shop, plan.steps, likely)
        if cost == NONE:
            return False
        if placed:
            occupy(railway, plan, train)
        plan.fates[train].cost = cost
        room -= cost - floor
    return True
