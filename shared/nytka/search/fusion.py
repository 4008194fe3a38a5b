"""Fusing two plans: each train takes its path from one or the other, for the least cost without a conflict.

Taking a train's path from the donor forces the same on each train that it would run into. The cheapest set that
is closed under these demands is one side of a minimum cut.
"""

import numpy as np
from ortools.graph.python import max_flow

from nytka.paths.clashes import find_clashes
from nytka.paths.compiled import kernel
from nytka.paths.occupancy import vacate
from nytka.paths.tables import NONE, PRICELESS, Desk, Plan, Railway, Records
from nytka.search.journal import restore
from nytka.search.workshop import Paths, copy_paths


@kernel
def differs(railway: Railway, plan: Plan, donor: Paths, flags: Records) -> None:
    for train in range(len(flags)):
        flags[train] = plan.fates[train].placed != donor.fates[train].placed
        for event in range(railway.trains[train].first, railway.trains[train].last if plan.fates[train].placed else 0):
            own, theirs = plan.steps[event], donor.steps[event]
            flags[train] |= own.time != theirs.time or own.lane != theirs.lane


@kernel
def demands(railway: Railway, plan: Plan, desk: Desk, donor: Paths, trains: Records, pairs: Records) -> int:
    """List in `pairs`, as far as they fit, each of the trains with each that its donor's path runs into."""
    found = 0
    for train in trains:
        first = found
        for index in range(find_clashes(railway, plan, desk, donor.steps, train) if donor.fates[train].placed else 0):
            for other in (desk.clashes[index].owner, desk.clashes[index].third):
                known = other == NONE or found == len(pairs)
                for pair in range(first, found):
                    known |= pairs[pair, 1] == other
                if not known:
                    pairs[found, 0], pairs[found, 1] = train, other
                    found += 1
    return found


@kernel
def adopt(railway: Railway, plan: Plan, desk: Desk, donor: Paths, trains: Records) -> int:
    """Give the trains the donor's paths. Stops at, and returns, the first that would conflict; else NONE."""
    for train in trains:
        vacate(railway, plan, train)
    for train in trains:
        if donor.fates[train].placed and (
            find_clashes(railway, plan, desk, donor.steps, train) or desk.asks[0].overflowed
        ):
            return train  # type: ignore[no-any-return]
        restore(railway, plan, train, donor)
    return NONE  # type: ignore[no-any-return]


def fuse(railway: Railway, plan: Plan, desk: Desk, donor: Paths) -> None:
    """Lower the plan's cost with the donor's paths. It ends no dearer than either."""
    gains = plan.fates["cost"] - donor.fates["cost"]
    if not (gains > 0).any():
        return
    flags = np.zeros(len(gains), np.bool_)
    differs(railway, plan, donor, flags)
    trains = flags.nonzero()[0].copy()
    pairs = np.zeros((len(trains) * min(len(gains), 200), 2), np.int64)
    pairs = pairs[: demands(railway, plan, desk, donor, trains, pairs)]
    own = copy_paths(plan)
    for _ in range(4):
        chosen = _best_closure(gains, pairs[flags[pairs[:, 1]]])
        if (misfit := adopt(railway, plan, desk, donor, chosen)) == NONE:
            return
        # A pool can overflow through several trains together, which no pair shows.
        more = np.zeros((200, 2), np.int64)
        pairs = np.concatenate((pairs, more[: demands(railway, plan, desk, donor, np.array([misfit]), more)]))
        adopt(railway, plan, desk, own, chosen)
    if gains.sum() > 0:
        adopt(railway, plan, desk, donor, trains)


def _best_closure(gains: Records, pairs: Records) -> Records:
    source, sink, network = len(gains), len(gains) + 1, max_flow.SimpleMaxFlow()
    winners, losers = (gains > 0).nonzero()[0], (gains < 0).nonzero()[0]
    network.add_arc_with_capacity(source, sink, 0)
    network.add_arcs_with_capacity(np.full(len(winners), source), winners, gains[winners])
    network.add_arcs_with_capacity(losers, np.full(len(losers), sink), -gains[losers])
    network.add_arcs_with_capacity(pairs[:, 0], pairs[:, 1], np.full(len(pairs), PRICELESS))
    network.solve(source, sink)
    return np.array([train for train in sorted(network.get_source_side_min_cut()) if train != source], np.int64)
