"""The priority method: one train after another, each on the cheapest path that those before it have left."""

from collections.abc import Callable

from nytka.paths.solution import WorkingSolution


def in_priority_order(solution: WorkingSolution) -> list[int]:
    """Return the numbers of the trains that are not fixed, in the order in which they are threaded.

    Trains of a baseline come before new ones. After that the order is by class, then with feeders before the trains
    that wait for them, and then by wished time.
    """
    trains, baseline = solution.encoding.scenario.trains, solution.encoding.baseline
    baseline_paths = baseline.paths if baseline else {}
    priorities = solution.problem.trains["priority"].tolist()
    wished_times = solution.problem.trains["wished_time"].tolist()

    def order(number: int) -> tuple[bool, int, bool, int]:
        train = trains[number]
        return train.id not in baseline_paths, priorities[number], bool(train.connections), wished_times[number]

    return sorted((number for number, train in enumerate(trains) if train.fixed is None), key=order)


def thread_by_priority(solution: WorkingSolution, should_stop: Callable[[], bool]) -> None:
    """Thread each train that has no path, in priority order, until `should_stop` returns True."""
    for train in in_priority_order(solution):
        if should_stop():
            return
        if not solution.is_placed(train):
            solution.thread_or_reject(train)
