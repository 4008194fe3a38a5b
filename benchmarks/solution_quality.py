"""The cost of plans against the best known, with CP-SAT as the peer. docs/internals/benchmarks.md gives the method."""

import argparse
import json
import warnings
from dataclasses import asdict, dataclass
from fnmatch import fnmatch
from pathlib import Path
from statistics import mean

import nytka
from benchmarks.cases import (
    OUT,
    best_known,
    case_files,
    directions_of,
    machine,
    refereed_cost,
    require_cases,
    run_measured,
)
from benchmarks.plot import plot_gaps
from nytka.model import Scenario
from nytka.search.budget import Progress
from nytka.search.planner import Method

WORKERS = 2
LONG = "direction-x10"
GROUPS = {
    "nor1_critical, nor2, nor3": ("nor1_critical*", "nor2*", "nor3*"),
    "nor1_full": ("nor1_full*",),
    "nor4": ("nor4*",),
    "synthetic": ("micro*", "tiny", "single", "dense", "double", "direction"),
}
MEAN_GAP_TARGETS = {"nor1_critical, nor2, nor3": 0.5, "nor1_full": 2, "nor4": 5}


@dataclass
class PlanningRun:
    """One plan of one case."""

    cost: float
    rejected: int
    optimal: bool
    trace: list[tuple[float, float]]
    """Seconds and cost, at each improvement."""

    def reaches(self, cost: float, limit: float) -> float | None:
        """Return the seconds after which the run was at this cost or below, or None if it never was."""
        return next((seconds for seconds, best in [*self.trace, (limit, self.cost)] if best <= cost + 0.005), None)


@dataclass
class CaseResult:
    """The search's runs on one case, with the best known cost and CP-SAT's run."""

    name: str
    limit: float
    reference: float | None
    runs: list[PlanningRun]
    peer: PlanningRun | None

    @property
    def cost(self) -> float:
        return mean(run.cost for run in self.runs)

    def gap(self, cost: float) -> float:
        return 100 * (cost / self.reference - 1) if self.reference else float("nan")

    def row(self) -> str:
        gaps = [
            f"{self.gap(cost):+.2f}%" if self.reference else "–"
            for cost in (self.cost, max(run.cost for run in self.runs))
        ]
        peer = passed = "–"
        if self.peer:
            times = [run.reaches(self.peer.cost, self.limit) for run in self.runs]
            peer = f"{self.peer.cost:,.0f}{' (proven)' if self.peer.optimal else ''}"
            passed = "not always" if None in times else f"{mean(time or 0 for time in times):.2f} s"
        reference, rejected = (
            f"{self.reference:,.0f}" if self.reference else "–",
            max(run.rejected for run in self.runs),
        )
        cells = self.name, f"{self.limit:g} s", reference, f"{self.cost:,.0f}", *gaps, str(rejected), peer, passed
        return f"| {' | '.join(cells)} |"


def plan(name: str, file: Path, scenario: Scenario, method: Method, limit: float, seed: int) -> PlanningRun:
    """Plan the case once, and have the referee judge the plan."""
    trace: list[tuple[float, float]] = []

    def record_progress(progress: Progress) -> None:
        if not trace or progress.cost < trace[-1][1]:
            trace.append((progress.seconds, progress.cost))

    timetable = nytka.plan(
        scenario, method=method, time_limit=limit, seed=seed, workers=WORKERS, on_progress=record_progress
    )
    nytka.save(timetable, OUT / f"{name}.{method}.{seed}.json")
    optimal = bool(timetable.planning and timetable.planning.optimal)
    return PlanningRun(refereed_cost(file, scenario, timetable), len(timetable.rejected), optimal, trace)


def sum_of_directions(scenario: Scenario, limit: float, seeds: range) -> float:
    """Return the cost of planning each of the ten directions by itself."""
    total = 0.0
    for part in directions_of(scenario, 10):
        nytka.save(part, OUT / "part.json")
        total += mean(plan("part", OUT / "part.json", part, "search", limit, seed).cost for seed in seeds)
    return total


def measure(name: str, file: Path, options: argparse.Namespace) -> CaseResult:
    """Plan one case with every seed, and once with CP-SAT."""
    scenario, seeds = nytka.load_scenario(file), range(options.first_seed, options.first_seed + options.seeds)
    limit = options.time or (100 if name == LONG else 60 if name.startswith("nor4") else 10)
    reference = sum_of_directions(scenario, limit / 10, seeds) if name == LONG else best_known().get(name)
    runs = [plan(name, file, scenario, "search", limit, seed) for seed in seeds]
    return CaseResult(
        name, limit, reference, runs, None if options.no_peer else plan(name, file, scenario, "exact", limit, 0)
    )


def judge(results: list[CaseResult], groups: dict[str, list[CaseResult]]) -> None:
    """Print whether each group of cases meets its target."""

    def verdict(text: str, met: bool) -> None:
        print(f"{'met' if met else 'MISSED':6}  {text}")

    for group, members in groups.items():
        gaps = [result.gap(result.cost) for result in members]
        summary = f"{group}: mean gap {mean(gaps):+.2f}%, worst case {max(gaps):+.2f}%"
        if target := MEAN_GAP_TARGETS.get(group):
            rejected = sum(run.rejected for result in members for run in result.runs)
            met = mean(gaps) <= target and not rejected and (target > 1 or max(gaps) <= 2)
            verdict(f"{summary}, {rejected} rejected (target: mean {target}%)", met)
        else:
            verdict(f"{summary} (target: none above 0%)", max(gaps) <= 0)
    for result in (result for result in results if result.name == LONG):
        peak = run_measured("plan", case_files()[LONG], "-o", OUT / "plan.json", "--time-limit", result.limit)[1]
        gap = result.gap(result.cost)
        verdict(
            f"{LONG}: {gap:+.2f}% on its directions alone, {peak:.0f} MB (target: 5%, 2 GB)", gap <= 5 and peak < 2000
        )


def main() -> None:
    """Measure the cases that the command line names."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", default=["*"], help="names or patterns, such as 'nor2*'")
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--first-seed", type=int, default=1)
    parser.add_argument("--time", type=float, help="seconds for each plan, in place of the case's own")
    parser.add_argument("--no-peer", action="store_true", help="leave CP-SAT out")
    options = parser.parse_args()
    require_cases()
    warnings.simplefilter("ignore", nytka.Notice)
    print(f"{machine()}\n\n| Case | Time | Reference | Search | Gap | Worst seed | Rejected | CP-SAT | Level after |")
    print("|---" + "|--:" * 8 + "|")
    results = []
    for name, file in case_files().items():
        if any(fnmatch(name, pattern) for pattern in options.cases):
            results.append(measure(name, file, options))
            print(results[-1].row(), flush=True)
            (OUT / "records.json").write_text(json.dumps([asdict(result) for result in results]))
    groups = {
        group: members
        for group, patterns in GROUPS.items()
        if (members := [result for result in results if any(fnmatch(result.name, pattern) for pattern in patterns)])
    }
    print()
    judge(results, groups)
    if groups:
        plot_gaps(groups, OUT / "gaps.svg")
        print(f"\nThe plans, and the plot of gap against time, are in {OUT}.")


if __name__ == "__main__":
    main()
