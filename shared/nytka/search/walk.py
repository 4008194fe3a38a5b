"""One worker's moves at one temperature."""

from nytka.paths.compiled import kernel
from nytka.paths.occupancy import measure_lanes
from nytka.paths.tables import Desk, Plan, Railway, Records
from nytka.search.chance import exponential
from nytka.search.journal import conclude
from nytka.search.reinsert import reinsert
from nytka.search.untangle import untangle
from nytka.search.workshop import Tree, Workshop

_UNTANGLING_SHARE = 0.4
"""Of the work, counted in legs threaded, so that it does not depend on the clock."""


@kernel
def walk(railway: Railway, plan: Plan, desk: Desk, shop: Workshop, tree: Tree, moves: int, halt: Records) -> None:
    """Make so many moves, or fewer if another thread sets `halt` or the desk proves too small."""
    state = shop.states[0]
    state.moves = 0
    measure_lanes(plan)
    for _ in range(moves):
        # Drawn first, the rise in cost that will be accepted becomes a budget that cuts hopeless moves short.
        allowance, work = int(exponential(state, state.temperature)), state.work
        if state.untangling_work < _UNTANGLING_SHARE * state.work:
            keep = untangle(railway, plan, desk, shop, tree, allowance)
            state.untangling_work += state.work - work + 1
        else:
            keep = reinsert(railway, plan, desk, shop, allowance)
        conclude(railway, plan, shop, keep and not desk.asks[0].overflowed)
        state.moves, state.work = state.moves + 1, state.work + 1
        if halt[0] or desk.asks[0].overflowed:
            break
