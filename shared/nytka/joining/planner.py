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
    """As `plan`, but from the section `first` outward: by default, from the limiting one.

    `modes` gives some sections "both", "odd" or "even". A train that a section cannot take, or whose pieces do not
    meet, is threaded again over its whole route; then the joined plan is improved across the boundaries.
    """
    check_options(method, time_limit, iterations, workers, baseline)
    order = stages(scenario, first, modes)
    if time_limit is None and iterations is None:
        time_limit = DEFAULT_TIME_LIMIT
    warm_up(method)
    solve, began = partial(plan, method=method, seed=seed, workers=workers, stop=stop), time.monotonic()

    def report(section: str | None, done: float, share: float, state: Progress) -> None:
        if on_progress:
            seconds = time.monotonic() - began
            on_progress(replace(state, seconds=seconds, done=done + share * state.done, section=section))

    laid: dict[str | None, list[Piece]] = {None: []}
    done = 0.0
    for stage in order:
        cut, share = SectionProblem(scenario, stage.section, laid[stage.after]), SECTIONS_SHARE * stage.share
        part = solve(
            cut.scenario,
            time_limit=None if time_limit is None else max(0, time_limit * (done + share) - (time.monotonic() - began)),
            iterations=None if iterations is None else int(iterations * share),
            on_progress=partial(report, stage.section, done, share),
        )
        laid[stage.section], done = cut.pieces(part), done + share
    return solve(
        scenario,
        start=join(scenario, [piece for pieces in laid.values() for piece in pieces]),
        time_limit=None if time_limit is None else max(0, time_limit - (time.monotonic() - began)),
        iterations=None if iterations is None else int(iterations * (1 - done)),
        baseline=baseline,
        on_progress=partial(report, None, done, 1 - done),
    )
