"""The speed of simulation; robust plans against plain ones; and the bee colony against the other methods."""

import argparse
import statistics
import time
import tracemalloc

import nytka
from benchmarks.cases import OUT, case_files, refereed_cost, require_cases
from nytka.diagram.charts import save_costs

SYNTHETIC = ("micro-1", "micro-2", "micro-3", "tiny", "single", "dense", "double", "direction")
JUDGING_DAYS = 5600


def row(*cells):
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def speed(_):
    scenario = nytka.load(case_files()["direction"])
    timetable = nytka.plan(scenario, iterations=20_000)
    nytka.simulate(scenario, timetable, runs=1)
    print("| Days | Seconds | Days a second | Peak MB | One check, ms |\n|--:|--:|--:|--:|--:|")
    for days in (5_000, 50_000):
        began = time.perf_counter()
        nytka.check(scenario, timetable)
        checked = time.perf_counter()
        nytka.simulate(scenario, timetable, runs=days)
        seconds = time.perf_counter() - checked
        tracemalloc.start()
        nytka.simulate(scenario, timetable, runs=days)
        peak = tracemalloc.get_traced_memory()[1] / 2**20
        tracemalloc.stop()
        row(f"{days:,}", f"{seconds:.2f}", f"{days / seconds:,.0f}", f"{peak:.1f}", f"{1000 * (checked - began):.0f}")


def robust(arguments):
    print("| Case | Plan | Rejected | Planned cost | Cost of delay | Both | Knock-on, min | Its change, by seed |")
    print("|---|---|--:|--:|--:|--:|--:|--:|")
    for name in ("single", "direction"):
        file, figures = case_files()[name], {}
        scenario = nytka.load(file)
        for seed in range(1, arguments.seeds + 1):
            for label, solve in (("plain", nytka.plan), ("robust", nytka.plan_robustly)):
                timetable = solve(scenario, time_limit=arguments.seconds, seed=seed)
                cost, found = (
                    refereed_cost(file, scenario, timetable),
                    nytka.simulate(scenario, timetable, runs=JUDGING_DAYS, seed=seed),
                )
                own = len(timetable.rejected), cost, found.delay_cost, cost + found.delay_cost, found.knock_on_s / 60
                figures.setdefault(label, []).append(own)
        for label, runs in figures.items():
            *costs, knock_on = map(statistics.mean, zip(*runs, strict=True))
            changes = [f"{own[-1] / plain[-1] - 1:+.0%}" for own, plain in zip(runs, figures["plain"], strict=True)]
            row(
                name,
                label,
                *(f"{cost:,.0f}" for cost in costs),
                f"{knock_on:.1f}",
                ", ".join(changes) * (label == "robust"),
            )


def bees(arguments):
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
        row(name, *(f"{cost:,.0f}" for cost in costs), *(f"{costs[1] / other - 1:+.1%}" for other in costs[::2]))
        if name == "single":
            save_costs({"bees": [(own.iterations, own.cost) for own in curves["bees"]]}, "iterations", OUT / "bees.png")


def main():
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
