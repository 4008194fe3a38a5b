"""Fusing two plans: each train takes its path from one or the other, for the least cost without a conflict.

Taking a train's path from the donor forces the same on each train that it would run into. The cheapest set that
is closed under these demands is one side of a minimum cut.
"""

import numpy as np

from nytka.paths.kernels.arrays import NONE, ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.conflicts import find_conflicts
from nytka.paths.kernels.jit import kernel
from nytka.paths.kernels.occupancy import vacate
from nytka.search.annealing.min_cut import max_weight_closure
from nytka.search.annealing.undo_log import restore
from nytka.search.annealing.worker_state import Paths, copy_paths


@kernel
def differs(railway: ProblemArrays, plan: SolutionArrays, donor: Paths, flags: Records) -> None:
    for train in range(len(flags)):
        flags[train] = plan.train_states[train].placed != donor.train_states[train].placed
        for event in range(
            railway.trains[train].first, railway.trains[train].last if plan.train_states[train].placed else 0
        ):
            own, theirs = plan.steps[event], donor.steps[event]
            flags[train] |= own.time != theirs.time or own.lane != theirs.lane


@kernel
def implications(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, donor: Paths, trains: Records, pairs: Records
) -> int:
    """List in `pairs`, as far as they fit, each of the trains with each that its donor's path runs into."""
    found = 0
    for train in trains:
        first = found
        for index in range(
            find_conflicts(railway, plan, desk, donor.steps, train) if donor.train_states[train].placed else 0
        ):
            for other in (desk.clashes[index].owner, desk.clashes[index].third):
                known = other == NONE or found == len(pairs)
                for pair in range(first, found):
                    known |= pairs[pair, 1] == other
                if not known:
                    pairs[found, 0], pairs[found, 1] = train, other
                    found += 1
    return found


@kernel
def copy_paths_from(
    railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, donor: Paths, trains: Records, checked: bool
) -> int:
    """Give the trains the donor's paths. If `checked`, stop at the first that would conflict and return it."""
    for train in trains:
        vacate(railway, plan, train)
    for train in trains:
        clashes = (
            find_conflicts(railway, plan, desk, donor.steps, train)
            if checked and donor.train_states[train].placed
            else 0
        )
        if clashes or (checked and desk.asks[0].overflowed):
            return int(train)
        restore(railway, plan, train, donor)
    return NONE


def fuse(railway: ProblemArrays, plan: SolutionArrays, desk: Workspace, donor: Paths) -> None:
    """Lower the plan's cost with the donor's paths. It ends no dearer than either."""
    gains = plan.train_states["cost"] - donor.train_states["cost"]
    if not (gains > 0).any():
        return
    flags = np.zeros(len(gains), np.bool_)
    differs(railway, plan, donor, flags)
    trains = flags.nonzero()[0].copy()
    pairs = np.zeros((len(trains) * min(len(gains), 200), 2), np.int64)
    pairs = pairs[: implications(railway, plan, desk, donor, trains, pairs)]
    own = copy_paths(plan)
    for _ in range(4):
        chosen = max_weight_closure(gains, pairs[flags[pairs[:, 1]]])
        if (misfit := copy_paths_from(railway, plan, desk, donor, chosen, True)) == NONE:
            return
        # A pool can overflow through several trains together, which no pair shows.
        more = np.zeros((200, 2), np.int64)
        pairs = np.concatenate((pairs, more[: implications(railway, plan, desk, donor, np.array([misfit]), more)]))
        copy_paths_from(railway, plan, desk, own, chosen, False)
    if gains.sum() > 0:
        copy_paths_from(railway, plan, desk, donor, trains, False)
