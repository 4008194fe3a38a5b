"""Remembering the trains that a move touches, so that it can be kept or undone."""

from nytka.paths.compiled import inlined, inner
from nytka.paths.occupancy import occupy, vacate
from nytka.paths.tables import Plan, Railway, Records
from nytka.search.workshop import Paths, Workshop


@inlined
def copy_steps(railway: Railway, train: int, source: Records, target: Records) -> None:
    for event in range(railway.trains[train].first, railway.trains[train].last + 1):
        target[event] = source[event]


@inlined
def save(railway: Railway, plan: Plan, train: int, paths: Paths) -> None:
    copy_steps(railway, train, plan.steps, paths.steps)
    paths.fates[train] = plan.fates[train]


@inner
def restore(railway: Railway, plan: Plan, train: int, paths: Paths) -> None:
    same = plan.fates[train].placed == paths.fates[train].placed
    for event in range(railway.trains[train].first, railway.trains[train].last + 1):
        same &= plan.steps[event].time == paths.steps[event].time and plan.steps[event].lane == paths.steps[event].lane
    if not same:
        vacate(railway, plan, train)
        copy_steps(railway, train, paths.steps, plan.steps)
        if paths.fates[train].placed:
            occupy(railway, plan, train)
    plan.fates[train].cost = paths.fates[train].cost


@inlined
def touch(railway: Railway, plan: Plan, shop: Workshop, train: int) -> None:
    state = shop.states[0]
    shop.touched[state.touched] = train
    state.touched += 1
    shop.rank[train] = state.touched
    save(railway, plan, train, shop.before)


@inner
def conclude(railway: Railway, plan: Plan, shop: Workshop, keep: bool) -> None:
    """End the move. If it is kept and makes the best plan so far, save that."""
    state = shop.states[0]
    for train in shop.touched[: state.touched]:
        shop.rank[train], plan.fates[train].loose = 0, False
        if not keep:
            restore(railway, plan, train, shop.before)
            continue
        state.total += plan.fates[train].cost - shop.before.fates[train].cost
        if not shop.is_unsaved[train]:
            shop.is_unsaved[train], shop.unsaved[state.unsaved] = True, train
            state.unsaved += 1
    state.touched = 0
    if state.total < state.best_total:
        for train in shop.unsaved[: state.unsaved]:
            save(railway, plan, train, shop.best)
            shop.is_unsaved[train] = False
        state.best_total, state.unsaved = state.total, 0
