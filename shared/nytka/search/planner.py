"""Planning: from a scenario to a checked timetable."""

import math
import threading
from collections.abc import Callable, Collection, Iterable
from typing import Literal, get_args

from nytka.cpu import cores
from nytka.errors import InputError, unknown_name_message
from nytka.messages import message, nouns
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
Improver = Callable[[WorkingSolution, SearchBudget], float | None]
"""A function that improves a solution in place. It may return a lower bound on the cost."""

DEFAULT_TIME_LIMIT = 10.0
MAX_WORKERS = 256

_REPEATABLE_WORKERS = 2
"""The default with an iteration limit, under which the plan must not depend on the machine."""
_FINISHING_TO_ENCODING_RATIO = 3
"""Choosing tracks and checking take about this many times as long as encoding did."""
_MAX_FINISHING_SHARE = 0.25
_OPTIMALITY_TOLERANCE = 1e-6
_EXPLANATION_TIME_AFTER_STOP_S = 2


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
    """Find a conflict-free timetable of least cost.

    Args:
        scenario: The network and the trains.
        method: How the first plan, which threads the trains by priority, is improved: "search" by simulated annealing,
            "bees" by a bee colony, "exact" by CP-SAT, and "priority" not at all.
        time_limit: The seconds after which planning ends. The default is 10, unless `iterations` is given. The first
            plan is always completed, and compiling the engine is not counted.
        seed: The seed of the random numbers.
        iterations: The number of moves after which planning ends. With this and no time limit, the same seed gives the
            same timetable.
        workers: The number of threads. The default is 2 with `iterations`, and otherwise one for each core.
        baseline: An earlier timetable, from which it costs something to move.
        on_progress: A function that is called from time to time with the `Progress` so far.
        stop: An event that ends planning early, with the best timetable so far.
        start: A timetable to begin from. Those of its paths are used that are valid together.
        keep: The ids of trains that are not rejected to save cost. So they keep a path if they have one in `start`.

    Returns:
        A timetable that has passed the checker, with a reason for each train that it rejects.

    Raises:
        InputError: An option is out of range.
    """
    baseline = Baseline(baseline) if isinstance(baseline, Timetable) else baseline
    check_options(method, time_limit, iterations, workers, baseline)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    workers = workers or (min(MAX_WORKERS, cores()) if iterations is None else _REPEATABLE_WORKERS)
    budget = SearchBudget(time_limit, iterations, seed, workers, stop or threading.Event(), on_progress)

    # Within a period, daily trains do not all meet, so a proof cannot rest on counting them.
    pooled = set() if method == "exact" and scenario.period else poolable_stations(scenario)
    solution = _empty_solution(scenario, pooled, baseline, keep)
    budget.reserve_s = min(_FINISHING_TO_ENCODING_RATIO * budget.seconds, _MAX_FINISHING_SHARE * (time_limit or 0))
    with budget.clock_stopped():
        solution.load_kernels()
        improve = _load_improver(method, solution)
    _place_initial_paths(solution, start.paths if start else ())
    while True:
        thread_by_priority(solution, lambda: budget.aborted)
        budget.report(solution)
        bound = improve(solution, budget)
        if method != "priority":
            _final_pass(solution, budget)
        paths, crowded = decode(solution.encoding, solution.arrays)
        if not crowded & pooled:
            break
        # A pool's trains could not all be given tracks, so go on with that station's tracks as separate lanes.
        pooled -= crowded
        solution = _empty_solution(scenario, pooled, baseline, keep)
        _place_initial_paths(solution, paths.values())

    cost = solution.total_cost() * solution.encoding.unit
    planning = Planning(
        method=method,
        seed=seed,
        bound=None if bound is None else round(min(bound, cost), 2),
        optimal=bound is not None and cost <= bound + _OPTIMALITY_TOLERANCE * max(1, bound),
        interrupted=budget.stop.is_set(),
    )
    timetable = Timetable(paths=tuple(paths.values()), rejected=_rejections(solution, budget), planning=planning)
    if violations := check(scenario, timetable).violations:
        raise RuntimeError(f"Nytka's engine made a plan that its checker faults. Please report this: {violations[0]}")
    return timetable


def warm_up(method: Method = "search") -> None:
    """Compile what the method needs, or read it from the cache, so that no plan waits for that."""
    solution = WorkingSolution(Encoding(warm_up_scenario()))
    solution.load_kernels()
    _load_improver(method, solution)


def check_options(
    method: str,
    time_limit: float | None,
    iterations: int | None,
    workers: int | None,
    baseline: Baseline | Timetable | None,
) -> None:
    """Raise InputError if one of these options of `plan` is out of range, or does not go with the others."""
    if method not in get_args(Method):
        raise InputError(unknown_name_message(nouns.METHOD, method, get_args(Method)))
    if method == "exact" and iterations is not None:
        raise InputError(
            message(
                "planning.exact_with_iterations",
                "the exact method does not count iterations. Give it a time limit instead.",
            )
        )
    if time_limit is not None and not (math.isfinite(time_limit) and time_limit >= 0):
        raise InputError(
            message(
                "planning.bad_time_limit",
                "the time limit is {time_limit}. Give a number of seconds, from 0 up.",
                time_limit=time_limit,
            )
        )
    if iterations is not None and iterations < 0:
        raise InputError(
            message(
                "planning.bad_iteration_limit",
                "the iteration limit is {iterations}. Give a number from 0 up.",
                iterations=iterations,
            )
        )
    if workers is not None and not 1 <= workers <= MAX_WORKERS:
        raise InputError(
            message(
                "planning.bad_worker_count",
                "the number of workers is {workers}. Give one from 1 to {limit}.",
                workers=workers,
                limit=MAX_WORKERS,
            )
        )
    if isinstance(baseline, Baseline) and not 0 <= (baseline.move_cost or 0) <= limits.COST:
        raise InputError(
            message(
                "planning.bad_move_cost",
                "the move cost is {move_cost}. Give one from 0 to {limit:,}.",
                move_cost=baseline.move_cost,
                limit=limits.COST,
            )
        )


def _load_improver(method: Method, solution: WorkingSolution) -> Improver:
    """Import, compile and return the function with which the method improves the first plan."""
    if method == "exact":
        from nytka.search.exact.solve import solve

        return solve
    if method == "bees":
        from nytka.search.bees import improve

        return improve
    if method == "search":
        from nytka.search.annealing import driver

        driver.load_kernels(solution)
        return driver.improve
    return lambda *_: None


def _final_pass(solution: WorkingSolution, budget: SearchBudget) -> None:
    """Thread each train once more, exactly. That drops waits which cost nothing, and admits any train that now fits."""
    for train in sorted(in_priority_order(solution), key=lambda train: not solution.is_placed(train)):
        if budget.aborted:
            return
        solution.thread_or_reject(train)


def _empty_solution(
    scenario: Scenario, pooled: set[str], baseline: Baseline | None, keep: Collection[str]
) -> WorkingSolution:
    encoding = Encoding(scenario, pooled, baseline)
    encoding.forbid_rejection(keep)
    return WorkingSolution(encoding)


def _place_initial_paths(solution: WorkingSolution, paths: Iterable[Path]) -> None:
    """Place the fixed trains, and then each of the paths that keeps its own rules and conflicts with none before it."""
    scenario, train_numbers = solution.encoding.scenario, solution.encoding.number
    given_paths = {train_numbers[path.train]: path for path in paths if path.train in train_numbers}
    valid_paths = {
        train: path for train, path in given_paths.items() if is_valid_alone(scenario, scenario.trains[train], path)
    }
    default_fixed = {train_numbers[train_id]: path for train_id, path in solution.encoding.fixed.paths.items()}
    # The given paths were planned around the given tracks of the fixed trains, so those are kept if they are valid.
    given_fixed = {train: valid_paths.get(train, path) for train, path in default_fixed.items()}
    _place_all(solution, given_fixed)
    if given_fixed != default_fixed and not _are_valid_together(scenario, given_fixed):
        _place_all(solution, default_fixed)
    for train in in_priority_order(solution):
        if train in valid_paths:
            solution.load_draft(train, valid_paths[train])
            if not len(solution.conflicts(train)):
                solution.place(train)


def _place_all(solution: WorkingSolution, paths: dict[int, Path]) -> None:
    for train, path in paths.items():
        solution.load_draft(train, path)
        solution.place(train)


def _are_valid_together(scenario: Scenario, paths: dict[int, Path]) -> bool:
    reduced_scenario = scenario.with_trains(scenario.trains[train] for train in paths)
    return check(reduced_scenario, Timetable(paths=tuple(paths.values()))).valid


def _rejections(solution: WorkingSolution, budget: SearchBudget) -> tuple[Rejection, ...]:
    """Return a rejection for each train without a path. After a stop, only a short time is spent on their reasons."""
    explainer, deadline = RejectionExplainer(solution), budget.seconds + _EXPLANATION_TIME_AFTER_STOP_S
    rejections = []
    for train in solution.unplaced_trains():
        if budget.stop.is_set() and budget.seconds > deadline:
            reason = message(
                "rejection.planning_stopped", "Planning was stopped before this train was threaded. Plan again."
            )
            rejections.append(Rejection(train=solution.encoding.trains[train].id, reason=reason))
        else:
            rejections.append(explainer.explain(train))
    return tuple(rejections)
