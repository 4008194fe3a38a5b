"""Remembering the trains that a move touches, so that it can be kept or undone."""

from nytka.paths.kernels.arrays import ProblemArrays, Records, SolutionArrays
from nytka.paths.kernels.jit import inlined, jit_internal
from nytka.paths.kernels.occupancy import occupy, vacate
from nytka.search.annealing.worker_state import SavedPaths, WorkerState


@inlined
def _copy_steps(problem: ProblemArrays, train: int, source: Records, target: Records) -> None:
    for event in range(problem.trains[train].first_event, problem.trains[train].last_event + 1):
        target[event] = source[event]


@inlined
def _save(problem: ProblemArrays, solution: SolutionArrays, train: int, saved: SavedPaths) -> None:
    _copy_steps(problem, train, solution.steps, saved.steps)
    saved.train_states[train] = solution.train_states[train]


@jit_internal
def restore(problem: ProblemArrays, solution: SolutionArrays, train: int, saved: SavedPaths) -> None:
    """Give the train its saved path and cost. Its lanes are left alone if the path is unchanged."""
    unchanged = solution.train_states[train].placed == saved.train_states[train].placed
    for event in range(problem.trains[train].first_event, problem.trains[train].last_event + 1):
        step, saved_step = solution.steps[event], saved.steps[event]
        unchanged &= step.time == saved_step.time and step.lane == saved_step.lane
    if not unchanged:
        vacate(problem, solution, train)
        _copy_steps(problem, train, saved.steps, solution.steps)
        if saved.train_states[train].placed:
            occupy(problem, solution, train)
    solution.train_states[train].cost = saved.train_states[train].cost


@inlined
def record_train(problem: ProblemArrays, solution: SolutionArrays, worker: WorkerState, train: int) -> None:
    """Add a train to the current move, and save the path that it has."""
    state = worker.states[0]
    worker.touched[state.touched_count] = train
    state.touched_count += 1
    worker.touch_order[train] = state.touched_count
    _save(problem, solution, train, worker.before_move)


@inlined
def is_touched(worker: WorkerState, train: int) -> bool:
    """Return whether the train is part of the current move."""
    return bool(worker.touch_order[train] != 0)


@jit_internal
def commit_or_undo(problem: ProblemArrays, solution: SolutionArrays, worker: WorkerState, keep: bool) -> None:
    """End the current move. If it is kept and gives the best solution so far, save that solution."""
    state = worker.states[0]
    for train in worker.touched[: state.touched_count]:
        worker.touch_order[train] = 0
        solution.train_states[train].ignored = False
        if not keep:
            restore(problem, solution, train, worker.before_move)
            continue
        state.cost += solution.train_states[train].cost - worker.before_move.train_states[train].cost
        if not worker.is_unsaved[train]:
            worker.is_unsaved[train] = True
            worker.unsaved[state.unsaved_count] = train
            state.unsaved_count += 1
    state.touched_count = 0
    if state.cost < state.best_cost:
        for train in worker.unsaved[: state.unsaved_count]:
            _save(problem, solution, train, worker.best)
            worker.is_unsaved[train] = False
        state.best_cost, state.unsaved_count = state.cost, 0
