"""Planning by sections against planning the whole, in the same time, turn about."""

import argparse
import statistics

import nytka
from benchmarks.cases import case_files, require_cases
from nytka.examples import example


def main():
    """Print each case's cost when planned whole and by sections."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=8)
    parser.add_argument("--seconds", type=float, default=10)
    arguments = parser.parse_args()
    require_cases()
    print("| Case | Whole | By sections | Difference | Range over seeds |\n|---|--:|--:|--:|--:|")
    for name, scenario in (
        ("direction", nytka.load(case_files()["direction"])),
        ("the example", example("kupiansk-odesa")),
    ):
        pairs = [
            [
                nytka.check(scenario, solve(scenario, time_limit=arguments.seconds, seed=seed)).cost
                for solve in (nytka.plan, nytka.plan_by_sections)
            ]
            for seed in range(1, arguments.seeds + 1)
        ]
        whole, joined = map(statistics.mean, zip(*pairs, strict=True))
        gaps = [100 * (second / first - 1) for first, second in pairs]
        figures = f"{whole:,.0f} | {joined:,.0f} | {100 * (joined / whole - 1):+.1f}%"
        print(f"| {name} | {figures} | {min(gaps):+.1f}% to {max(gaps):+.1f}% |", flush=True)


if __name__ == "__main__":
    main()
