"""One run over the real 102 km line, and the locomotives of `direction-x10`."""

from statistics import median

import nytka
from benchmarks.cases import SHARED, timed
from nytka.formats.railtoolkit import load_path, load_train
from nytka.rosters.rostering import roster
from nytka.traction.line_profile import line_profile_of
from nytka.traction.running import run


def main() -> None:
    """Print the time of a traction calculation and of a roster, each beside a baseline."""
    print("| Work | Takes | Beside it |\n|---|--:|---|")
    path = load_path(SHARED / "cases/traction/path-realworld.yaml")
    for name in ("freight", "local"):
        file = SHARED / f"cases/traction/train-{name}.yaml"
        train, reading = timed(lambda file=file: load_train(file))
        runs = [
            timed(lambda train=train: run(train, line_profile_of(path, train, at_head=True)))[1] for _ in range(200)
        ]
        print(f"| The {name} train over 102 km | {1000 * median(runs):.1f} ms | reading it: {1000 * reading:.1f} ms |")
    scenario = nytka.load_scenario(SHARED / "cases/synthetic/direction-x10.json")
    timetable = nytka.plan(scenario, method="priority")
    result, seconds = timed(lambda: roster(scenario, timetable))
    checking = timed(lambda: nytka.check(scenario, timetable))[1]
    outcome = (
        f"{result.locomotives} locomotives and {len(result.light_engines)} light runs for {len(timetable.paths)} trains"
    )
    print(f"| `direction-x10`: {outcome} | {seconds:.1f} s | checking the timetable: {checking:.1f} s |")


if __name__ == "__main__":
    main()
