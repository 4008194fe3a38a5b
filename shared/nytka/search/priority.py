"""The priority method: one train after another, each on the cheapest path that those before it have left."""

from collections.abc import Callable

from nytka.paths.solution import WorkingSolution


def in_priority_order(board: WorkingSolution) -> list[int]:
    """By class, then by wished time. Trains of a baseline come before newcomers, and feeders before
    the trains that wait for them."""
    trains, baseline = board.encoding.scenario.trains, board.encoding.baseline
    former = baseline.paths if baseline else {}
    priority, wish = board.problem.trains["priority"].tolist(), board.problem.trains["wish"].tolist()
    waits = [bool(train.connections) for train in trains]
    movable = [number for number, train in enumerate(trains) if train.fixed is None]
    return sorted(
        movable, key=lambda number: (trains[number].id not in former, priority[number], waits[number], wish[number])
    )


def thread_by_priority(board: WorkingSolution, give_up: Callable[[], bool]) -> None:
    for train in in_priority_order(board):
        if give_up():
            return
        if not board.arrays.train_states["placed"][train]:
            board.thread_or_reject(train)
