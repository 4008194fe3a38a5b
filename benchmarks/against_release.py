"""This checkout against another, such as a release: whether the plans are equal, and the search's moves a second.

Each checkout plans in a process of its own. The two run at once on the same core and are timed in CPU seconds, so that
the machine's noise falls on both alike. Choosing the core needs Linux.
"""

import argparse
import json
import os
import subprocess
import sys
from pathlib import Path
from statistics import median

from benchmarks.cases import ROOT, machine, print_row

CASES = ROOT / "tests/data/cases/synthetic"

# It uses only names that every release has. For each line of input it plans once, and answers with one line.
_WORKER = """
import hashlib, json, sys, time, warnings
import nytka
warnings.simplefilter("ignore")
for line in sys.stdin:
    file, options = json.loads(line)
    scenario, reports = nytka.load(file), []
    def record(progress):
        reports.append((progress.iterations, time.process_time()))
    timetable = nytka.plan(scenario, on_progress=record, **options)
    started_at = max(moment for moves, moment in reports if moves == reports[0][0])
    moves = reports[-1][0] - reports[0][0]
    speed = moves and moves / (min(moment for done, moment in reports if done == reports[-1][0]) - started_at)
    print(json.dumps([hashlib.sha256(timetable.model_dump_json().encode()).hexdigest(), speed]), flush=True)
"""


class Checkout:
    """A process that plans with one checkout's code."""

    def __init__(self, root: Path) -> None:
        environment = os.environ | {"PYTHONPATH": str(root.resolve() / "shared")}
        self._process = subprocess.Popen(
            [sys.executable, "-c", _WORKER], env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
        )

    def start_plan(self, file: Path, **options: object) -> None:
        """Start to plan the case."""
        print(json.dumps([str(file), options]), file=self._process.stdin, flush=True)

    def result(self) -> tuple[str, float]:
        """Wait for the plan, and return a hash of the whole timetable and the moves in a CPU second."""
        digest, speed = json.loads(self._process.stdout.readline())
        return digest, speed


def main() -> None:
    """Print a row for each synthetic case, and exit with 1 if any plan differs."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", type=Path, help="the other checkout's folder")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--iterations", type=int, default=10_000)
    arguments = parser.parse_args()
    if not (arguments.other / "shared/nytka").is_dir():
        parser.error(f"{arguments.other} is not a checkout of Nytka")
    print(f"{machine()}\n")
    print("| Case | Equal plans | Moves a CPU second | The other's | Median ratio |\n|---|--:|--:|--:|--:|")
    os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
    this, other = Checkout(ROOT), Checkout(arguments.other)
    all_equal = True
    for file in sorted(CASES.glob("*.json")):
        digests, speeds = {this: [], other: []}, {this: [], other: []}
        for seed in range(1, arguments.seeds + 1):
            for checkout in (this, other):
                checkout.start_plan(file, seed=seed, iterations=arguments.iterations)
            for checkout in (this, other):
                digest, speed = checkout.result()
                digests[checkout].append(digest)
                speeds[checkout].append(speed)
        equal = sum(first == second for first, second in zip(digests[this], digests[other], strict=True))
        ratios = [first / second for first, second in zip(speeds[this], speeds[other], strict=True) if second]
        print_row(
            file.stem,
            f"{equal} of {arguments.seeds}",
            f"{median(speeds[this]):,.0f}",
            f"{median(speeds[other]):,.0f}",
            f"{median(ratios):.3f}" if ratios else "–",
        )
        all_equal = all_equal and equal == arguments.seeds
    sys.exit(0 if all_equal else 1)


if __name__ == "__main__":
    main()
