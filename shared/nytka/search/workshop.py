"""The arrays that one worker of the search keeps beside its plan."""

from typing import NamedTuple

import numpy as np

from nytka.paths.tables import STEP, Plan, Railway, Records, record

MOST_TOUCHED = 32
"""Trains in one move."""
DEEPEST = 128
"""Conflicts on one branch of an untangling."""

KNOBS = dict(
    size=4.0,
    late=0.3,
    greedy=0.5,
    first=0.5,
    chain=0.5,
    radius=1.0,
    focus=2.0,
    deep=1.2,
    share=0.5,
    bsize=5.0,
    nodes=60.0,
    bpush=0.8,
    push=120.0,
    pull=0.3,
    window=0.3,
    firsts=0.7,
    noise=0.0,
    most=10.0,
    a=0.0,
    b=0.0,
    c=0.0,
    T0=1.0,
    T1=0.05,
    cycle=3000.0,
    swap=1.0,
    restart=0.0,
    round=0.1,
    again=1.0,
)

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
    **dict.fromkeys(KNOBS, "f8"),
)

# A conflict in the tree of an untangling, and the ways out of it: one of its trains gives way.
FORK = record(options="i8", taken="i8", total="i8")
OPTION = record(train="i8", cost="i8", rank="f8", placed="?", tried="?")


class Paths(NamedTuple):
    """Paths that no lane holds."""

    steps: Records
    fates: Records


class Workshop(NamedTuple):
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
    found: Paths


def copy_paths(plan: Plan | Paths) -> Paths:
    return Paths(plan.steps.copy(), plan.fates.copy())


def new_workshop(railway: Railway, plan: Plan, alone: Plan) -> Workshop:
    count = len(railway.trains)
    return Workshop(
        states=np.zeros(1, STATE),
        seeds=(railway.trains["movable"] & alone.fates["placed"]).nonzero()[0].copy(),
        alone=Paths(alone.steps, alone.fates),
        touched=np.zeros(MOST_TOUCHED, np.int64),
        rank=np.zeros(count, np.int64),
        before=copy_paths(plan),
        best=copy_paths(plan),
        unsaved=np.zeros(count, np.int64),
        is_unsaved=np.zeros(count, np.bool_),
        draft=plan.steps.copy(),
    )


def new_tree(railway: Railway, plan: Plan) -> Tree:
    events = int((railway.trains["last"] - railway.trains["first"]).max(initial=0)) + 1
    return Tree(
        forks=np.zeros(DEEPEST, FORK),
        options=np.zeros((DEEPEST, 3), OPTION),
        paths=np.zeros((DEEPEST, 3, events), STEP),
        next_clash=np.zeros((DEEPEST + 1, MOST_TOUCHED), np.int64),
        found=copy_paths(plan),
    )
