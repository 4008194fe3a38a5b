"""The `nytka` command, run as a process."""

import json
import os
import resource
import signal
import subprocess
import sys

import pytest

import nytka
from nytka.paths.kernels.jit import cache_folder
from tests.support.builders import fixed, line, timetable, train
from tests.support.locations import ROOT


def test_from_an_example_to_a_diagram(command, tmp_path):
    assert command("example", "starter", "-o", "line.yaml").returncode == 0
    assert "# A small illustrative line" in (tmp_path / "line.yaml").read_text()
    planning = command("plan", "line.yaml", "-o", "new/plan.json", "--iterations", 500)
    assert "4 trains threaded, 0 refused" in planning.stdout
    verdict = json.loads(command("check", "line.yaml", "new/plan.json", "--json").stdout)
    assert verdict["violations"] == []
    assert verdict["inherited"] == []
    assert f"Cost {verdict['cost']:,.2f}" in planning.stdout
    assert "Birch" in command("report", "line.yaml", "new/plan.json", "--train", 101).stdout
    assert (
        command("diagram", "line.yaml", "new/plan.json", "-o", "a.png", "--hours", "7-13", "--day", "wed").returncode
        == 0
    )
    assert (tmp_path / "a.png").read_bytes().startswith(b"\x89PNG")
    again = command("plan", "line.yaml", "-o", "b.json", "--iterations", 500, "--baseline", "new/plan.json", "--json")
    assert len(json.loads(again.stdout)["baseline"]["kept"]) == 4


def test_the_manuals_python_example_runs(tmp_path, monkeypatch):
    manual = (ROOT / "docs/reference/commands.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    exec(manual.split("```python")[1].split("```")[0], {})
    assert sorted(file.name for file in tmp_path.iterdir()) == ["morning.svg", "timetable.json"]


def test_check_exits_1_on_a_violation_and_0_on_inherited_faults(command, tmp_path):
    for trains, code in (
        ([train("a", "AB", "08:00"), train("b", "AB", "08:05")], 1),
        ([fixed("a", "AB", "08:00 08:10"), fixed("b", "AB", "08:05 08:15")], 0),
    ):
        scenario = line("AB", *trains)
        nytka.save(scenario, tmp_path / "s.json")
        nytka.save(timetable(scenario, a="08:00 08:10", b="08:05 08:15"), tmp_path / "t.json")
        result = command("check", "s.json", "t.json")
        assert result.returncode == code
        assert "420 s missing" in result.stdout


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("plan none.json -o t.json", "none.json: cannot read it"),
        ("plan s.json -o s.json", "also an input"),
        ("plan s.json -o .", "folder"),
        ("plan s.json -o s.json/t.json", "cannot write it"),
        ("plan t.json -o x.json", "Check the order of the files"),
        ("plan s.json -o t.json --time-limit -1", "time limit"),
        ("example odesa-kupiansk -o x.json", "kupiansk-odesa"),
        ("diagram s.json t.json -o x.gif", ".svg, .png or .pdf"),
        ("diagram s.json t.json -o x.svg --hours morning", "--hours"),
        ("diagram s.json t.json -o x.svg --day 31.02", "--day"),
        ("report s.json t.json --train b", "no train 'b'"),
    ],
)
def test_bad_input_exits_2_and_changes_no_file(command, tmp_path, arguments, words):
    scenario = line("AB", train("a", "AB", "08:00"))
    nytka.save(scenario, tmp_path / "s.json")
    nytka.save(timetable(scenario), tmp_path / "t.json")
    before = {file: file.read_bytes() for file in tmp_path.iterdir()}
    result = command(*arguments.split())
    assert result.returncode == 2
    assert result.stdout == ""
    assert words in result.stderr
    assert "Traceback" not in result.stderr
    assert {file: file.read_bytes() for file in tmp_path.iterdir()} == before


def test_a_write_that_fails_half_way_leaves_the_old_file(command, tmp_path):
    (tmp_path / "s.json").write_text("old")
    result = command(
        "example",
        "kupiansk-odesa",
        "-o",
        "s.json",
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000)),
    )
    assert result.returncode == 2
    assert [file.read_text() for file in tmp_path.iterdir()] == ["old"]


def test_ctrl_c_writes_the_best_plan_so_far(command, tmp_path):
    command("example", "kupiansk-odesa", "-o", "s.json")
    arguments = [sys.executable, "-m", "nytka_cli", "plan", "s.json", "-o", "t.json", "--time-limit", "3600"]
    with subprocess.Popen(
        arguments, cwd=tmp_path, stdout=subprocess.DEVNULL, stderr=subprocess.PIPE, text=True
    ) as process:
        next(line for line in process.stderr if "Cost" in line)
        process.send_signal(signal.SIGINT)
        assert process.wait(120) == 0
    assert nytka.load(tmp_path / "t.json").planning.interrupted
    assert command("check", "s.json", "t.json").returncode == 0


def test_help_imports_nothing_heavy(command):
    result = command("--help", env=os.environ | {"PYTHONPROFILEIMPORTTIME": "1"})
    assert "diagram" in result.stdout
    assert "typer" in result.stderr
    assert [name for name in ("numpy", "numba", "pydantic", "matplotlib", "ortools") if name in result.stderr] == []


@pytest.mark.thorough
def test_compilation_says_so_once_and_is_kept_outside_the_package(command, tmp_path):
    command("example", "meet", "-o", "s.json")
    fresh = os.environ | {"NYTKA_CACHE_DIR": str(tmp_path / "cache")}
    runs = [command("plan", "s.json", "-o", "t.json", "--method", "priority", env=fresh) for _ in range(2)]
    assert [run.stderr.count("Compiling") for run in runs] == [1, 0]
    assert list((tmp_path / "cache").rglob("*.nbc"))


def test_the_cache_falls_back_to_the_temporary_folder(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NYTKA_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cache_folder.__wrapped__("paths").parent == tmp_path / f"nytka-{os.getuid()}"
