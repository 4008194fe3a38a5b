"""Planning by sections in one process."""

import threading
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import partial

from nytka.joining.stages import SECTIONS_SHARE, stages
from nytka.joining.subproblem import Piece, SectionProblem, join
from nytka.model import Scenario, Timetable
from nytka.paths.baseline import Baseline
from nytka.search.budget import Progress
from nytka.search.planner import DEFAULT_TIME_LIMIT, Method, check_options, plan, warm_up


def plan_by_sections(
    scenario: Scenario,
    *,
    first: str | None = None,
    modes: Mapping[str, str] | None = None,
    method: Method = "search",
    time_limit: float | None = None,
    seed: int = 0,
    iterations: int | None = None,
    workers: int | None = None,
    baseline: Baseline | Timetable | None = None,
    on_progress: Callable[[Progress], None] | None = None,
    stop: threading.Event | None = None,
) -> Timetable:
    """Plan one section after another, from the first outward, and then improve the joined plan as a whole.

    A train that a section cannot take, or whose pieces do not meet, is threaded again over its whole route.

    Args:
        scenario: The network, with its sections, and the trains.
        first: The section to plan first. The default is the limiting one, whose busiest line is taken longest.
        modes: The mode of some sections, by id. A section in the mode "both" is planned by itself. One in the mode
            "odd" or "even" continues from the neighbour that leads into it in that direction.
        method: The method for each section and for the whole, as in `plan`.
        time_limit: The seconds for everything, of which the sections get a quarter. The default is 10, unless
            `iterations` is given.
        seed: The seed of the random numbers.
        iterations: The number of moves for everything, shared out like the time.
        workers: The number of threads, as in `plan`.
        baseline: An earlier timetable, from which it costs something to move. It counts once the sections are joined.
        on_progress: A function that is called from time to time with the `Progress` so far.
        stop: An event that ends planning early, with the best timetable so far.

    Returns:
        A timetable that has passed the checker, with a reason for each train that it rejects.

    Raises:
        InputError: An option is out of range, or `first` and `modes` allow no order of the sections.
    """
    check_options(method, time_limit, iterations, workers, baseline)
    order = stages(scenario, first, modes)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    warm_up(method)
    solve = partial(plan, method=method, seed=seed, workers=workers, stop=stop)
    started = time.monotonic()

    def seconds_until(done: float) -> float | None:
        return None if time_limit is None else max(0, time_limit * done - (time.monotonic() - started))

    def iterations_for(share: float) -> int | None:
        return None if iterations is None else int(iterations * share)

    def report(section: str | None, done_before: float, share: float, progress: Progress) -> None:
        if on_progress:
            seconds, done = time.monotonic() - started, done_before + share * progress.done
            on_progress(replace(progress, seconds=seconds, done=done, section=section))

    pieces_by_section: dict[str, list[Piece]] = {}
    done = 0.0
    for stage in order:
        neighbour = [] if stage.after is None else pieces_by_section[stage.after]
        problem, share = SectionProblem(scenario, stage.section, neighbour), SECTIONS_SHARE * stage.share
        timetable = solve(
            problem.scenario,
            time_limit=seconds_until(done + share),
            iterations=iterations_for(share),
            on_progress=partial(report, stage.section, done, share),
        )
        pieces_by_section[stage.section] = problem.pieces(timetable)
        done += share
    return solve(
        scenario,
        start=join(scenario, [piece for pieces in pieces_by_section.values() for piece in pieces]),
        time_limit=seconds_until(1),
        iterations=iterations_for(1 - done),
        baseline=baseline,
        on_progress=partial(report, None, done, 1 - done),
    )
