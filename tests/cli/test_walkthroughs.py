"""The commands of the flows and traction guides, one after another as a newcomer would type them."""

import json
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import nytka
from nytka.formats import parse_scenario
from nytka_cli.main import app
from tests.library.traction.test_traction import surveyed
from tests.support.builders import train
from tests.support.locations import ROOT


@pytest.fixture
def run_command(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        result = CliRunner().invoke(app, shlex.split(line, comments=True), catch_exceptions=False)
        assert result.exit_code == 0, result.output
        return result.stdout

    return run


def test_the_flow_plans_walkthrough(run_command):
    lines = re.findall(r"^nytka (.*)", (ROOT / "docs/guides/flows.md").read_text(encoding="utf-8"), re.MULTILINE)
    outputs = [run_command(line) for line in lines[:-1]]
    assert "Mine – Hub – Lake – Port" in outputs[2]
    assert ", 0 refused" in run_command(f"{lines[-1]} --iterations 2000")
    assert json.loads(run_command("flowplan share line.json plan.xlsx --json"))["km"] == 162 + 60
    assert "22.5 wagon-hours" in run_command("flowplan groups plan.xlsx --scenario line.json --method exact")
    assert (
        run_command("flowplan paths 10 --unevenness 0.1")
        == "11 paths. Finished trains wait 120.0 hours a day in all.\n"
    )


def test_the_commands_of_traction(run_command):
    plain = surveyed(train("up", "ABC", "08:00"), climb=4, segments={"headway": None})
    nytka.save(parse_scenario(plain), "line.xlsx")
    run_command("plan line.xlsx -o paths.json --method priority --save-energy")
    assert re.search(r"following +A – B +any, then any +clearing", run_command("intervals line.xlsx"))
    assert json.loads(run_command("energy line.xlsx paths.json --train up --json -o speed.svg"))["fuel_kg"] > 0
    assert "That is the fewest" in run_command("roster line.xlsx paths.json -o roster.svg --light-engines light")
    assert "No violations" in run_command(
        "check light/with-light-engines.scenario.json light/with-light-engines.timetable.json"
    )
    assert ">up<" in Path("roster.svg").read_text(encoding="utf-8")
    assert re.search(r"own +3,000", run_command("loads 8 --scenario line.xlsx"))
