"""Fusing two solutions: each train takes its path from one or the other, for the least cost without a conflict.

Taking a train's path from the donor implies doing the same for each train that this path would run into. The
cheapest set that is closed under these implications is one side of a minimum cut.
"""

import numpy as np

from nytka.paths.kernels.arrays import NONE, ProblemArrays, Records, SolutionArrays, Workspace
from nytka.paths.kernels.conflicts import find_conflicts
from nytka.paths.kernels.jit import kernel
from nytka.paths.kernels.occupancy import vacate
from nytka.search.annealing.min_cut import max_weight_closure
from nytka.search.annealing.undo_log import restore
from nytka.search.annealing.worker_state import SavedPaths, copy_paths

_IMPLICATIONS_PER_TRAIN = 200
_MAX_ATTEMPTS = 4


@kernel
def mark_differences(problem: ProblemArrays, solution: SolutionArrays, donor: SavedPaths, differs: Records) -> None:
    """Set `differs` for each train whose path in the donor is not the one that it has in the solution."""
    for train in range(len(differs)):
        differs[train] = solution.train_states[train].placed != donor.train_states[train].placed
        if not solution.train_states[train].placed:
            continue
        for event in range(problem.trains[train].first_event, problem.trains[train].last_event):
            step, donor_step = solution.steps[event], donor.steps[event]
            differs[train] |= step.time != donor_step.time or step.lane != donor_step.lane


@kernel
def implications(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    donor: SavedPaths,
    trains: Records,
    pairs: Records,
) -> int:
    """List in `pairs` each of the trains with each train that its path in the donor runs into, and count the rows.

    Pairs that do not fit are left out.
    """
    count = 0
    for train in trains:
        if not donor.train_states[train].placed:
            continue
        first_pair = count
        for index in range(find_conflicts(problem, solution, workspace, donor.steps, train)):
            for other in (workspace.conflicts[index].owner, workspace.conflicts[index].third):
                is_listed = False
                for pair in range(first_pair, count):
                    is_listed |= pairs[pair, 1] == other
                if other != NONE and not is_listed and count < len(pairs):
                    pairs[count, 0], pairs[count, 1] = train, other
                    count += 1
    return count


@kernel
def copy_paths_from(
    problem: ProblemArrays,
    solution: SolutionArrays,
    workspace: Workspace,
    donor: SavedPaths,
    trains: Records,
    check: bool,
) -> int:
    """Give the trains their paths from the donor, and return NONE.

    With `check`, stop at the first train whose path would conflict, and return that train.
    """
    for train in trains:
        vacate(problem, solution, train)
    for train in trains:
        if check:
            is_placed = donor.train_states[train].placed
            has_conflict = is_placed and find_conflicts(problem, solution, workspace, donor.steps, train) > 0
            if has_conflict or workspace.queries[0].overflowed:
                return int(train)
        restore(problem, solution, train, donor)
    return NONE


def fuse(problem: ProblemArrays, solution: SolutionArrays, workspace: Workspace, donor: SavedPaths) -> None:
    """Lower the solution's cost with some of the donor's paths. It ends no dearer than either of the two."""
    gains = solution.train_states["cost"] - donor.train_states["cost"]
    if not (gains > 0).any():
        return
    differs = np.zeros(len(gains), np.bool_)
    mark_differences(problem, solution, donor, differs)
    differing = differs.nonzero()[0].copy()

    def pairs_of(trains: Records, max_rows: int) -> Records:
        rows = np.zeros((max_rows, 2), np.int64)
        return rows[: implications(problem, solution, workspace, donor, trains, rows)]

    pairs = pairs_of(differing, len(differing) * min(len(gains), _IMPLICATIONS_PER_TRAIN))
    original = copy_paths(solution)
    for _ in range(_MAX_ATTEMPTS):
        chosen = max_weight_closure(gains, pairs[differs[pairs[:, 1]]])
        conflicting = copy_paths_from(problem, solution, workspace, donor, chosen, True)
        if conflicting == NONE:
            return
        # A pool can overflow through several trains together, which no pair shows.
        pairs = np.concatenate((pairs, pairs_of(np.array([conflicting]), _IMPLICATIONS_PER_TRAIN)))
        copy_paths_from(problem, solution, workspace, original, chosen, False)
    if gains.sum() > 0:
        copy_paths_from(problem, solution, workspace, donor, differing, False)
