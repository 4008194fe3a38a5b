"""Remembering the trains that a move touches, so that it can be kept or undone."""

from nytka.paths.kernels.arrays import ProblemArrays, Records, SolutionArrays
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import occupy, vacate
from nytka.search.annealing.worker_state import Paths, WorkerState


@inlined
def copy_steps(railway: ProblemArrays, train: int, source: Records, target: Records) -> None:
    for event in range(railway.trains[train].first, railway.trains[train].last + 1):
        target[event] = source[event]


@inlined
def save(railway: ProblemArrays, plan: SolutionArrays, train: int, paths: Paths) -> None:
    copy_steps(railway, train, plan.steps, paths.steps)
    paths.train_states[train] = plan.train_states[train]


@jit_internal
def restore(railway: ProblemArrays, plan: SolutionArrays, train: int, paths: Paths) -> None:
    same = plan.train_states[train].placed == paths.train_states[train].placed
    for event in range(railway.trains[train].first, railway.trains[train].last + 1):
        same &= plan.steps[event].time == paths.steps[event].time and plan.steps[event].lane == paths.steps[event].lane
    if not same:
        vacate(railway, plan, train)
        copy_steps(railway, train, paths.steps, plan.steps)
        if paths.train_states[train].placed:
            occupy(railway, plan, train)
    plan.train_states[train].cost = paths.train_states[train].cost


@inlined
def record_train(railway: ProblemArrays, plan: SolutionArrays, shop: WorkerState, train: int) -> None:
    state = shop.states[0]
    shop.touched[state.touched] = train
    state.touched += 1
    shop.rank[train] = state.touched
    save(railway, plan, train, shop.before)


@jit_internal
def commit_or_undo(railway: ProblemArrays, plan: SolutionArrays, shop: WorkerState, keep: bool) -> None:
    """End the move. If it is kept and makes the best plan so far, save that."""
    state = shop.states[0]
    for train in shop.touched[: state.touched]:
        shop.rank[train], plan.train_states[train].loose = 0, False
        if not keep:
            restore(railway, plan, train, shop.before)
            continue
        state.total += plan.train_states[train].cost - shop.before.train_states[train].cost
        if not shop.is_unsaved[train]:
            shop.is_unsaved[train], shop.unsaved[state.unsaved] = True, train
            state.unsaved += 1
    state.touched = 0
    if state.total < state.best_total:
        for train in shop.unsaved[: state.unsaved]:
            save(railway, plan, train, shop.best)
            shop.is_unsaved[train] = False
        state.best_total, state.unsaved = state.total, 0
