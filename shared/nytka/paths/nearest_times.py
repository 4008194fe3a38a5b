"""Finding the nearest times, outside a rejected train's limits, at which it would have a path."""

from nytka.model.clock import DAY, round_up
from nytka.model.validation import limits
from nytka.paths.solution import WorkingSolution

_EARLIER, _LATER = -1, 1
_FIRST_DISTANCE_S = 900


def nearest_anchor_times(solution: WorkingSolution, train: int) -> list[int]:
    """Return the nearest time for the train's anchor on each side of its limits, the one nearer its wish first.

    A side on which no time within a day gives the train a path is left out.
    """
    times = [_nearest_on_side(solution, train, side) for side in (_EARLIER, _LATER)]
    wished_time = solution.problem.trains["wished_time"][train]
    return sorted((time for time in times if time is not None), key=lambda time: abs(time - wished_time))


def _nearest_on_side(solution: WorkingSolution, train: int, side: int) -> int | None:
    """Return the nearest such time beyond one limit, by doubling the distance and then bisecting it.

    Distances are counted in steps from the limit. No path lies at `blocked` or nearer, and one lies within `reachable`.
    """
    row, step = solution.problem.trains[train], solution.encoding.scenario.resolution
    limit = int(row["latest"]) // step * step if side == _LATER else round_up(int(row["earliest"]), step)

    def time_range(near: int, far: int) -> list[int]:
        return sorted((limit + side * near * step, limit + side * far * step))

    def has_path(near: int, far: int) -> bool:
        first, last = time_range(near, far)
        return abs(first) < limits.TIME and solution.least_loss(train, earliest=first, latest=last) is not None

    blocked, reachable, furthest = 0, max(1, _FIRST_DISTANCE_S // step), DAY // step
    while not has_path(blocked + 1, reachable):
        if reachable >= furthest:
            return None
        blocked, reachable = reachable, min(2 * reachable, furthest)
    if row["earliest"] <= row["wished_time"] <= row["latest"]:
        # The nearest time with max_wait left aside is usually the answer, and no nearer time can be.
        first, last = time_range(blocked + 1, reachable)
        rates = {"wait_rate": 0, "early_shift_rate": 1, "late_shift_rate": 1}
        solution.search_once(train, None, earliest=first, latest=last, full_cost=False, **rates)
        guess = side * (int(solution.draft["time"][row["anchor_event"]]) - limit) // step
        if has_path(guess, guess):
            return limit + side * guess * step
        blocked = guess
    while reachable - blocked > 1:
        middle = (blocked + reachable) // 2
        if has_path(blocked + 1, middle):
            reachable = middle
        else:
            blocked = middle
    return limit + side * reachable * step
