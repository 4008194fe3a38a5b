"""The arrays that one worker of the search keeps beside its plan."""

from typing import NamedTuple

import numpy as np

from nytka.paths.kernels.arrays import STEP, ProblemArrays, Records, SolutionArrays, most_events, record

MOST_TOUCHED = 32
"""Trains in one move."""
MOST_BRANCHES = 80
"""Conflicts that one untangling may settle, on all its branches."""

STATE = record(
    random="u8",
    temperature="f8",
    pace="f8",  # a usual running time, as the measure of what is near
    total="i8",
    best_total="i8",
    touched="i8",  # trains in the move under way
    unsaved="i8",  # trains changed since the best plan was saved
    moves="i8",
    work="i8",  # legs threaded
    untangling_work="i8",
)

# A conflict in the tree of an untangling, and the ways out of it: one of its trains gives way.
BRANCH = record(options="i8", taken="i8", total="i8")
OPTION = record(train="i8", cost="i8", rank="f8", placed="?", tried="?")


class Paths(NamedTuple):
    """Paths that no lane holds."""

    steps: Records
    train_states: Records


class WorkerState(NamedTuple):
    states: Records
    seeds: Records
    """The trains from which a move may start."""
    alone: Paths
    """Each train's cheapest path with no other on the line."""
    touched: Records
    rank: Records
    """For each train, one more than its position in `touched`, or 0."""
    before: Paths
    """Of the touched trains, to undo the move."""
    best: Paths
    unsaved: Records
    is_unsaved: Records
    draft: Records


class Tree(NamedTuple):
    forks: Records
    options: Records
    """[depth, option]"""
    paths: Records
    """[depth, option, event of its train]"""
    next_clash: Records
    """[depth, touched train]: it has no conflict earlier, unless the other train's entry says so."""


def copy_paths(plan: SolutionArrays | Paths) -> Paths:
    return Paths(plan.steps.copy(), plan.train_states.copy())


def new_worker_state(railway: ProblemArrays, plan: SolutionArrays, alone: SolutionArrays) -> WorkerState:
    count, runs, states = len(railway.trains), railway.legs["least"][1::2], np.zeros(1, STATE)
    states["pace"] = max(railway.step, runs.sum() / max(1, np.count_nonzero(runs)))
    return WorkerState(
        states=states,
        seeds=(railway.trains["movable"] & alone.train_states["placed"]).nonzero()[0].copy(),
        alone=Paths(alone.steps, alone.train_states),
        touched=np.zeros(MOST_TOUCHED, np.int64),
        rank=np.zeros(count, np.int64),
        before=copy_paths(plan),
        best=copy_paths(plan),
        unsaved=np.zeros(count, np.int64),
        is_unsaved=np.zeros(count, np.bool_),
        draft=plan.steps.copy(),
    )


def new_tree(railway: ProblemArrays) -> Tree:
    return Tree(
        forks=np.zeros(MOST_BRANCHES, BRANCH),
        options=np.zeros((MOST_BRANCHES, 3), OPTION),
        paths=np.zeros((MOST_BRANCHES, 3, most_events(railway)), STEP),
        next_clash=np.zeros((MOST_BRANCHES + 1, MOST_TOUCHED), np.int64),
    )
