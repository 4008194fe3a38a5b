"""Fusing two plans: each train takes its path from one or the other, for the least cost without a conflict.

Taking a train's path from the donor forces the same on each train that it would run into. The cheapest set that
is closed under these demands is one side of a minimum cut.
"""

import numpy as np

from nytka.paths.clashes import find_clashes
from nytka.paths.compiled import kernel
from nytka.paths.occupancy import vacate
from nytka.paths.tables import NONE, Desk, Plan, Railway, Records
from nytka.search.closure import best_closure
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
def adopt(railway: Railway, plan: Plan, desk: Desk, donor: Paths, trains: Records, checked: bool) -> int:
    """Give the trains the donor's paths. If `checked`, stop at the first that would conflict and return it."""
    for train in trains:
        vacate(railway, plan, train)
    for train in trains:
        clashes = find_clashes(railway, plan, desk, donor.steps, train) if checked and donor.fates[train].placed else 0
        if clashes or (checked and desk.asks[0].overflowed):
            return int(train)
        restore(railway, plan, train, donor)
    return NONE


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
        chosen = best_closure(gains, pairs[flags[pairs[:, 1]]])
        if (misfit := adopt(railway, plan, desk, donor, chosen, True)) == NONE:
            return
        # A pool can overflow through several trains together, which no pair shows.
        more = np.zeros((200, 2), np.int64)
        pairs = np.concatenate((pairs, more[: demands(railway, plan, desk, donor, np.array([misfit]), more)]))
        adopt(railway, plan, desk, own, chosen, False)
    if gains.sum() > 0:
        adopt(railway, plan, desk, donor, trains, False)
