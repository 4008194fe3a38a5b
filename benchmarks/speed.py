"""Speed and memory, each beside a baseline from the same run. docs/internals/benchmarks.md gives the method."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from statistics import median

import nytka
from benchmarks.cases import OUT, case_files, machine, require_cases, run_measured, timed
from nytka.model import Scenario, Timetable


def side_by_side(first: Callable[[], object], second: Callable[[], object], rounds: int) -> tuple[float, float]:
    """Return the median seconds of each call. They take turns, so that noise falls on both."""
    times = [(timed(first)[1], timed(second)[1]) for _ in range(rounds)]
    return median(pair[0] for pair in times), median(pair[1] for pair in times)


def row(measure: str, result: str, baseline: str, target: str, met: bool | None) -> None:
    """Print one measure beside its baseline and its target."""
    verdict = {True: "met", False: "MISSED", None: ""}[met]
    print(f"| {measure} | {result} | {baseline} | {target} | {verdict} |", flush=True)


def one_path(scenario: Scenario, timetable: Timetable) -> None:
    """Time threading a copy of each train, three hours later, into the planned and into the empty line."""
    newcomers = []
    for train in scenario.trains:
        assert train.anchor is not None
        assert train.deadline is not None
        anchor = train.anchor.model_copy(
            update={name: getattr(train.anchor, name) + 10_800 for name in ("time", "earliest", "latest")}
        )
        newcomers.append(
            train.model_copy(update={"id": f"new {train.id}", "anchor": anchor, "deadline": train.deadline + 10_800})
        )
    scenario = scenario.model_copy(update={"trains": [*scenario.trains, *newcomers]})
    full, empty = nytka.Threader(scenario, timetable), nytka.Threader(scenario)
    times = [side_by_side(partial(full.thread, new.id), partial(empty.thread, new.id), 5) for new in newcomers]
    fits = [isinstance(full.thread(new.id), nytka.model.Path) for new in newcomers]
    for measure, has_path in (("One new path into", True), ("A refusal, with its nearest times, from", False)):
        pairs = [pair for pair, fit in zip(times, fits, strict=True) if fit == has_path]
        if pairs:
            busy, alone = ([1000 * time for time in side] for side in zip(*pairs, strict=True))
            result = f"median {median(busy):.2f} ms, most {max(busy):.2f} ms, of {len(busy)} trains"
            target = ("1 ms", median(busy) <= 1) if has_path else ("–", None)
            row(f"{measure} the planned `direction`", result, f"{median(alone):.2f} ms on the empty line", *target)


def scaling(measure: str, small: Callable[[], object], large: Callable[[], object]) -> None:
    """Compare the time on a network ten times as large with that on one direction."""
    one, ten = side_by_side(small, large, 7)
    row(
        f"{measure} of `direction-x10`",
        f"{ten:.2f} s, {ten / one:.1f} times",
        f"{one:.3f} s for `direction`",
        "15 times",
        ten <= 15 * one,
    )


def memory(small: Path, large: Path) -> None:
    """Compare the peak memory of planning the two networks."""
    one, ten = (run_measured("plan", file, "-o", OUT / "plan.json", "--time-limit", 10)[1] for file in (small, large))
    row("Peak memory, planning `direction-x10`", f"{ten:.0f} MB", f"{one:.0f} MB for `direction`", "1 GB", ten < 1000)


def help_time() -> None:
    """Time `nytka --help` beside the start of Python alone."""
    run = partial(subprocess.run, check=True, stdout=subprocess.DEVNULL)
    python_alone, command = side_by_side(
        partial(run, [sys.executable, "-c", ""]), partial(run, [Path(sys.executable).with_name("nytka"), "--help"]), 15
    )
    row("`nytka --help`", f"{command:.3f} s", f"{python_alone:.3f} s for Python alone", "0.3 s", command <= 0.3)


def compilation(file: Path) -> None:
    """Time the first plan on an empty cache, and the next one."""
    runs = []
    with tempfile.TemporaryDirectory() as cache:
        for _ in range(2):
            start = time.perf_counter()
            notes, peak = run_measured(
                "plan", file, "-o", OUT / "plan.json", "--time-limit", 2, env=os.environ | {"NYTKA_CACHE_DIR": cache}
            )
            cost = nytka.check(nytka.load_scenario(file), nytka.load_timetable(OUT / "plan.json")).cost
            runs.append(
                (
                    notes.count("Compiling"),
                    cost,
                    f"{time.perf_counter() - start:.1f} s, {peak:.0f} MB, cost {cost:,.0f}",
                )
            )
    (notices, cost, cold), (warm_notices, warm_cost, warm) = runs
    met = (notices, warm_notices) == (1, 0) and cost < 1.2 * warm_cost
    row(
        "First ever plan of `direction`, `--time-limit 2`",
        cold,
        f"{warm} the next time",
        "compiles once, says so, and still searches",
        met,
    )


def main() -> None:
    """Print the table of speed and memory."""
    require_cases()
    files = case_files()
    small, large = (nytka.load_scenario(files[name]) for name in ("direction", "direction-x10"))
    first_plan = partial(nytka.plan, method="priority")
    small_plan, large_plan = nytka.plan(small, time_limit=5), first_plan(large)
    print(f"{machine()}\n\n| Measure | Result | Baseline | Target | |\n|---|---|---|---|---|")
    one_path(small, small_plan)
    scaling("First plan", partial(first_plan, small), partial(first_plan, large))
    scaling("Check", partial(nytka.check, small, small_plan), partial(nytka.check, large, large_plan))
    memory(files["direction"], files["direction-x10"])
    help_time()
    compilation(files["direction"])


if __name__ == "__main__":
    main()
