"""The arrays that one worker of the search keeps beside its solution."""

from typing import NamedTuple

import numpy as np

from nytka.paths.kernels.arrays import STEP, ProblemArrays, Records, SolutionArrays, most_events, record

MAX_TOUCHED = 32
"""The most trains that one move may change."""
MAX_BRANCHES = 80
"""The most conflicts that one conflict search may resolve, over all its branches."""
_MAX_OPTIONS = 3
"""Either train of a conflict may give way, or a third one in a pool."""

STATE = record(
    random="u8",  # the state of the random number generator
    temperature="f8",
    mean_run_time="f8",  # the measure of which times are near each other
    cost="i8",
    best_cost="i8",
    touched_count="i8",  # trains in the current move
    unsaved_count="i8",  # trains that have changed since the best solution was saved
    moves="i8",
    work="i8",  # legs threaded
    conflict_search_work="i8",
)

# A conflict in the search tree. `cost_change` is that of the move so far, and `chosen` is the option in force.
BRANCH = record(option_count="i8", chosen="i8", cost_change="i8")
# One way to resolve a conflict: this train gives way. Options with a lower score are tried first.
OPTION = record(train="i8", cost="i8", score="f8", placed="?", tried="?")


class SavedPaths(NamedTuple):
    """Paths that are not entered on any lane."""

    steps: Records
    train_states: Records


class WorkerState(NamedTuple):
    """What a worker needs in order to make moves, to undo them, and to remember its best solution."""

    states: Records
    """One `STATE` record. It is in an array so that compiled code can change it."""
    seed_trains: Records
    """The trains from which a move may start."""
    unconstrained: SavedPaths
    """Each train's cheapest path with no other train on the line."""
    touched: Records
    """The trains of the current move."""
    touch_order: Records
    """For each train, one more than its position in `touched`, or 0 if it is not there."""
    before_move: SavedPaths
    """The paths that the touched trains had, with which the move is undone."""
    best: SavedPaths
    unsaved: Records
    """The trains that have changed since `best` was saved."""
    is_unsaved: Records
    draft: Records


class SearchTree(NamedTuple):
    """The stack of a depth-first conflict search."""

    branches: Records
    options: Records
    """Indexed by [depth, option]."""
    paths: Records
    """Each option's path, indexed by [depth, option, event of its train]."""
    next_conflict: Records
    """By [depth, touched train], a time before which it has no conflict, unless the other train's entry says so."""


def copy_paths(solution: SolutionArrays | SavedPaths) -> SavedPaths:
    """Return a copy of a solution's paths, without its lanes."""
    return SavedPaths(solution.steps.copy(), solution.train_states.copy())


def new_worker_state(problem: ProblemArrays, solution: SolutionArrays, unconstrained: SolutionArrays) -> WorkerState:
    """Return the state of a worker that starts from this solution. The caller seeds its random numbers."""
    train_count = len(problem.trains)
    run_times = problem.legs["min_duration"][1::2]
    states = np.zeros(1, STATE)
    states["mean_run_time"] = max(problem.step, run_times.sum() / max(1, np.count_nonzero(run_times)))
    return WorkerState(
        states=states,
        seed_trains=(problem.trains["movable"] & unconstrained.train_states["placed"]).nonzero()[0].copy(),
        unconstrained=SavedPaths(unconstrained.steps, unconstrained.train_states),
        touched=np.zeros(MAX_TOUCHED, np.int64),
        touch_order=np.zeros(train_count, np.int64),
        before_move=copy_paths(solution),
        best=copy_paths(solution),
        unsaved=np.zeros(train_count, np.int64),
        is_unsaved=np.zeros(train_count, np.bool_),
        draft=solution.steps.copy(),
    )


def new_search_tree(problem: ProblemArrays) -> SearchTree:
    """Return an empty tree that is large enough for any conflict search on the problem."""
    return SearchTree(
        branches=np.zeros(MAX_BRANCHES, BRANCH),
        options=np.zeros((MAX_BRANCHES, _MAX_OPTIONS), OPTION),
        paths=np.zeros((MAX_BRANCHES, _MAX_OPTIONS, most_events(problem)), STEP),
        next_conflict=np.zeros((MAX_BRANCHES + 1, MAX_TOUCHED), np.int64),
    )
