"""From a scenario to a checked timetable."""

import math
import threading
from collections.abc import Callable, Collection, Iterable
from typing import Literal, get_args

from nytka.cpu import cores
from nytka.errors import InputError, unknown_name_message
from nytka.model import Path, Planning, Rejection, Scenario, Timetable
from nytka.model.validation import limits
from nytka.paths.baseline import Baseline
from nytka.paths.decoding import decode
from nytka.paths.encoding import Encoding
from nytka.paths.lanes import poolable_stations
from nytka.paths.rejections import RejectionExplainer
from nytka.paths.solution import WorkingSolution
from nytka.paths.warm_up import warm_up_scenario
from nytka.rules import check
from nytka.rules.checker import is_valid_alone
from nytka.search.budget import Progress, SearchBudget
from nytka.search.priority import in_priority_order, thread_by_priority

Method = Literal["search", "priority", "bees", "exact"]

DEFAULT_TIME_LIMIT = 10.0
MOST_WORKERS = 256
_UNFINISHED = "Planning was stopped before this train was threaded. Plan again."


def plan(
    scenario: Scenario,
    *,
    method: Method = "search",
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    baseline: Baseline | Timetable | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
    start: Timetable | None = None,
    keep: Collection[str] = (),
) -> Timetable:
    """Find a conflict-free timetable of least cost. It has passed the checker.

    Planning ends after `time_limit` seconds (10, unless `iterations` is given), or when `stop` is set. The first
    plan is always completed, and compiling the engine is not counted. With `iterations` and no time limit the same
    seed gives the same timetable; `workers` is then 2 by default, and otherwise one for each core.

    Planning begins with those paths of `start` that are valid together. The trains named in `keep` are not rejected
    to save cost, so they keep a path if they have one there.
    """
    baseline = Baseline(baseline) if isinstance(baseline, Timetable) else baseline
    check_options(method, time_limit, iterations, workers, baseline)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    workers = workers or (min(MOST_WORKERS, cores()) if iterations is None else 2)
    run = SearchBudget(time_limit, iterations, seed, workers, stop or threading.Event(), on_progress)

    # Within a period, daily trains do not all meet, so a proof cannot rest on counting them.
    pooled = set() if method == "exact" and scenario.period else poolable_stations(scenario)
    board = _board(scenario, pooled, baseline, keep)
    # Choosing tracks and checking take a few times as long as encoding did.
    run.reserve = min(3 * run.seconds, (time_limit or 0) / 4)
    with run.clock_stopped():
        board.load_kernels()
        improve = _improver(method, board)
    _begin_with(board, start.paths if start else ())
    while True:
        thread_by_priority(board, lambda: run.aborted)
        run.report(board)
        bound = improve(board, run)
        if method != "priority":
            _tidy(board, run)
        paths, crowded = decode(board.encoding, board.arrays)
        if not crowded & pooled:
            break
        pooled -= crowded
        # A pool's trains could not all be given tracks, so go on track by track there.
        board = _board(scenario, pooled, baseline, keep)
        _begin_with(board, paths.values())

    cost = board.total() * board.encoding.unit
    planning = Planning(
        method=method,
        seed=seed,
        bound=None if bound is None else round(min(bound, cost), 2),
        optimal=bound is not None and cost <= bound + 1e-6 * max(1, bound),
        interrupted=run.stop.is_set(),
    )
    timetable = Timetable(paths=tuple(paths.values()), rejected=_refusals(board, run), planning=planning)
    if violations := check(scenario, timetable).violations:
        raise RuntimeError(f"Nytka's engine made a plan that its checker faults. Please report this: {violations[0]}")
    return timetable


def warm_up(method: Method = "search") -> None:
    """Compile what the method needs, or read it from the cache, so that no plan waits for that."""
    board = WorkingSolution(Encoding(warm_up_scenario()))
    board.load_kernels()
    _improver(method, board)


def check_options(
    method: str,
    time_limit: float | None,
    iterations: int | None,
    workers: int | None,
    baseline: Baseline | Timetable | None,
) -> None:
    if method not in get_args(Method):
        raise InputError(unknown_name_message("method", method, get_args(Method)))
    if method == "exact" and iterations is not None:
        raise InputError("the exact method does not count iterations. Give it a time limit instead.")
    if time_limit is not None and not (math.isfinite(time_limit) and time_limit >= 0):
        raise InputError(f"the time limit is {time_limit}. Give a number of seconds, from 0 up.")
    if iterations is not None and iterations < 0:
        raise InputError(f"the iteration limit is {iterations}. Give a number from 0 up.")
    if workers is not None and not 1 <= workers <= MOST_WORKERS:
        raise InputError(f"the number of workers is {workers}. Give one from 1 to {MOST_WORKERS}.")
    if isinstance(baseline, Baseline) and not 0 <= (baseline.move_cost or 0) <= limits.COST:
        raise InputError(f"the move cost is {baseline.move_cost}. Give one from 0 to {limits.COST:,}.")


def _improver(method: Method, board: WorkingSolution) -> Callable[[WorkingSolution, SearchBudget], float | None]:
    """What to do with the first plan; it may return a bound on the cost."""
    if method == "exact":
        from nytka.search.exact.solve import solve

        return solve
    if method == "bees":
        from nytka.search.bees import forage

        return forage
    if method == "search":
        from nytka.search.annealing import driver

        driver.load_kernels(board)
        return driver.improve
    return lambda *_: None


def _tidy(board: WorkingSolution, run: SearchBudget) -> None:
    """Thread each train once more, exactly: that drops waits which cost nothing, and admits any train that now fits."""
    ordered = in_priority_order(board)
    for train in sorted(ordered, key=lambda train: not board.arrays.train_states["placed"][train]):
        if run.aborted:
            return
        board.thread_or_reject(train)


def _board(scenario: Scenario, pooled: set[str], baseline: Baseline | None, keep: Collection[str]) -> WorkingSolution:
    encoding = Encoding(scenario, pooled, baseline)
    encoding.forbid_rejection(keep)
    return WorkingSolution(encoding)


def _begin_with(board: WorkingSolution, paths: Iterable[Path]) -> None:
    """The fixed trains, and each of the paths that keeps its own rules and clashes with none before it."""
    scenario, number = board.encoding.scenario, board.encoding.number
    given = {number[path.train]: path for path in paths if path.train in number}
    sound = {train: path for train, path in given.items() if is_valid_alone(scenario, scenario.trains[train], path)}
    fixed = {number[name]: path for name, path in board.encoding.fixed.paths.items()}
    # The start's tracks for fixed trains are what its other paths were laid round.
    theirs = {train: sound.get(train, path) for train, path in fixed.items()}
    for choice in (theirs, fixed) if theirs != fixed else (fixed,):
        for train, path in choice.items():
            board.load_draft(train, path)
            board.place(train)
        if choice is theirs and _tracks_hold(scenario, theirs):
            break
    for train in in_priority_order(board):
        if train in sound:
            board.load_draft(train, sound[train])
            if not len(board.conflicts(train)):
                board.place(train)


def _tracks_hold(scenario: Scenario, fixed: dict[int, Path]) -> bool:
    alone = scenario.with_trains(scenario.trains[train] for train in fixed)
    return check(alone, Timetable(paths=tuple(fixed.values()))).valid


def _refusals(board: WorkingSolution, run: SearchBudget) -> tuple[Rejection, ...]:
    refusals, trains, began = RejectionExplainer(board), board.encoding.scenario.trains, run.seconds
    return tuple(
        Rejection(train=trains[train].id, reason=_UNFINISHED)
        if run.stop.is_set() and run.seconds > began + 2
        else refusals.explain(train)
        for train in board.without_path()
    )
