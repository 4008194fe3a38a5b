"""The cases in ../shared, their best-known costs, and the referee."""

import csv
import json
import os
import platform
import re
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import nytka
from nytka.examples import example
from nytka.formats.files import as_plain
from nytka.model import Scenario, Timetable

ROOT = Path(__file__).parents[1]
SHARED = ROOT.parent / "shared"
OUT = ROOT / "out" / "bench"


def require_cases() -> None:
    """Exit unless ../shared is there, and make the output folder."""
    if not (SHARED / "cases").is_dir():
        sys.exit("The benchmarks need the cases and the referee in ../shared.")
    OUT.mkdir(parents=True, exist_ok=True)


def case_files() -> dict[str, Path]:
    """Return the file of each Norwegian and synthetic case, by its name."""
    return {
        file.stem: file for kind in ("norway", "synthetic") for file in sorted((SHARED / "cases" / kind).glob("*.json"))
    }


def best_known() -> dict[str, float]:
    """Return the best known cost of each case, by its name."""
    files = [SHARED / "cases" / kind / "best-known.csv" for kind in ("norway", "synthetic")]
    return {
        row["case"]: float(row["best_known"]) for file in files for row in csv.DictReader(file.read_text().splitlines())
    }


def refereed_cost(file: Path, scenario: Scenario, timetable: Timetable) -> float:
    """Return the plan's cost. Exit unless the referee accepts the plan at that same cost."""
    with tempfile.TemporaryDirectory() as folder:
        nytka.save(timetable, Path(folder, "timetable.json"))
        command = [sys.executable, str(SHARED / "tools" / "referee.py"), str(file), f"{folder}/timetable.json"]
        refereed = subprocess.run(command, capture_output=True, text=True, check=False)
    cost = nytka.check(scenario, timetable).cost
    if refereed.returncode or json.loads(refereed.stdout)["cost"] != cost:
        sys.exit(
            f"The referee disagrees about {file.stem}, which we put at {cost}:\n{refereed.stdout}{refereed.stderr}"
        )
    return cost


def directions_of(scenario: Scenario, count: int) -> list[Scenario]:
    """Split the scenario into equal runs of sections. No train may cross from one to another."""
    size, parts = len(scenario.sections) // count, []
    for first in range(0, len(scenario.sections), size):
        sections = scenario.sections[first : first + size]
        names = {name for section in sections for name in section.stations}
        part = {
            "sections": sections,
            "stations": [station for station in scenario.stations if station.id in names],
            "segments": [segment for segment in scenario.segments if {segment.from_, segment.to} <= names],
            "trains": [train for train in scenario.trains if set(train.route) <= names],
        }
        parts.append(scenario.model_copy(update=part))
    assert sum(len(part.trains) for part in parts) == len(scenario.trains)
    return parts


# A process starts with its parent's peak memory on record, so a small wrapper starts the command.
_MEMORY_WRAPPER = """
import resource, subprocess, sys
subprocess.run(sys.argv[1:], stdout=subprocess.DEVNULL, check=True)
print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)
"""


def run_measured(*arguments: object, env: dict[str, str] | None = None) -> tuple[str, float]:
    """Run `nytka`; return what it wrote to standard error, and its peak memory in MB."""
    command = [sys.executable, "-c", _MEMORY_WRAPPER, sys.executable, "-m", "nytka_cli", *map(str, arguments)]
    process = subprocess.run(command, capture_output=True, text=True, env=env, check=False)
    if process.returncode:
        sys.exit(process.stderr)
    return process.stderr, int(process.stdout) / (2**20 if sys.platform == "darwin" else 2**10)


def machine() -> str:
    """Describe the processor and the version of Python."""
    return f"{platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"


def ten_examples():
    """Return the example ten times over, end to end: ten times the trains, on a network ten times as long."""
    original = as_plain(example("kupiansk-odesa"))
    names = [station["id"] for station in original["stations"]]
    whole = original | {kind: [] for kind in ("stations", "segments", "sections", "trains", "closures")}
    for copy in range(10):
        # Each copy begins at the last station of the one before.
        new_ids = {name: f"{name}.{copy}" for name in names} | ({names[0]: f"{names[-1]}.{copy - 1}"} if copy else {})
        copied = json.loads(
            re.sub(r'"(\d{6})"', lambda match, new_ids=new_ids: f'"{new_ids[match[1]]}"', json.dumps(original))
        )
        stations = copied["stations"][1:] if copy else copied["stations"]
        whole["stations"] += [station | {"km": station["km"] + 870 * copy} for station in stations]
        for kind in ("sections", "trains"):
            whole[kind] += [item | {"id": f"{item['id']}.{copy}"} for item in copied[kind]]
        for kind in ("segments", "closures"):
            whole[kind] += copied[kind]
    return whole


def timed(work):
    """Call `work`, and return its result and the seconds that it took."""
    started_at = time.perf_counter()
    return work(), time.perf_counter() - started_at


def print_row(*cells):
    """Print one row of a Markdown table."""
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)
