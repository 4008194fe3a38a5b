"""The speed of simulation; robust plans against plain ones; and the bee colony against the other methods."""

import argparse
import statistics
import time
import tracemalloc

import nytka
from benchmarks.cases import OUT, case_files, print_row, refereed_cost, require_cases
from nytka.diagram.charts import save_costs

SYNTHETIC = ("micro-1", "micro-2", "micro-3", "tiny", "single", "dense", "double", "direction")
JUDGING_DAYS = 5600


def speed(_):
    """Measure how many days a second are simulated, and in how much memory."""
    scenario = nytka.load(case_files()["direction"])
    timetable = nytka.plan(scenario, iterations=20_000)
    nytka.simulate(scenario, timetable, runs=1)
    print("| Days | Seconds | Days a second | Peak MB | One check, ms |\n|--:|--:|--:|--:|--:|")
    for days in (5_000, 50_000):
        started_at = time.perf_counter()
        nytka.check(scenario, timetable)
        checked = time.perf_counter()
        nytka.simulate(scenario, timetable, runs=days)
        seconds = time.perf_counter() - checked
        tracemalloc.start()
        nytka.simulate(scenario, timetable, runs=days)
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        print_row(
            f"{days:,}",
            f"{seconds:.2f}",
            f"{days / seconds:,.0f}",
            f"{peak:.1f}",
            f"{1000 * (checked - started_at):.0f}",
        )


def robust(arguments):
    """Compare robust plans with plain ones, on days that planning never saw."""
    print("| Case | Plan | Rejected | Planned cost | Cost of delay | Both | Knock-on, min | Its change, by seed |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for name in ("single", "direction"):
        file, figures = case_files()[name], {}
        scenario = nytka.load(file)
        for seed in range(1, arguments.seeds + 1):
            for label, solve in (("plain", nytka.plan), ("robust", nytka.plan_robustly)):
                timetable = solve(scenario, time_limit=arguments.seconds, seed=seed)
                cost = refereed_cost(file, scenario, timetable)
                simulation = nytka.simulate(scenario, timetable, runs=JUDGING_DAYS, seed=seed)
                delay_cost = simulation.delay_cost
                run = len(timetable.rejected), cost, delay_cost, cost + delay_cost, simulation.knock_on_s / 60
                figures.setdefault(label, []).append(run)
        for label, runs in figures.items():
            *costs, knock_on = map(statistics.mean, zip(*runs, strict=True))
            changes = [f"{run[-1] / plain[-1] - 1:+.0%}" for run, plain in zip(runs, figures["plain"], strict=True)]
            print_row(
                name,
                label,
                *(f"{cost:,.0f}" for cost in costs),
                f"{knock_on:.1f}",
                ", ".join(changes) if label == "robust" else "",
            )


def bees(arguments):
    """Compare the bee colony with the priority method and the search."""
    print(
        "| Case | priority | bees | search | bees against priority | bees against search |\n|---|--:|--:|--:|--:|--:|"
    )
    for name in SYNTHETIC:
        file, costs, curves = case_files()[name], [], {}
        scenario, seconds = nytka.load(file), arguments.seconds / (1 if name in SYNTHETIC[4:] else 5)
        for method in ("priority", "bees", "search"):
            states = curves[method] = []
            timetable = nytka.plan(scenario, method=method, time_limit=seconds, seed=1, on_progress=states.append)
            costs.append(refereed_cost(file, scenario, timetable))
        print_row(name, *(f"{cost:,.0f}" for cost in costs), *(f"{costs[1] / other - 1:+.1%}" for other in costs[::2]))
        if name == "single":
            save_costs(
                {"bees": [(state.iterations, state.cost) for state in curves["bees"]]}, "iterations", OUT / "bees.png"
            )


def main():
    """Run the parts that the command line names."""
    parts = {"speed": speed, "robust": robust, "bees": bees}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", default=list(parts), help=", ".join(parts))
    parser.add_argument("--seeds", type=int, default=3)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    require_cases()
    for part in arguments.parts:
        parts[part](arguments)


if __name__ == "__main__":
    main()
