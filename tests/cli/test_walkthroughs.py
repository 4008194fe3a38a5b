"""The commands of the flows and traction guides, one after another as a newcomer would type them."""

import json
import re
import shlex
from pathlib import Path

import pytest
from typer.testing import CliRunner

import nytka
from nytka.formats import parse_scenario
from nytka.formats.flows.files import FlowFiles
from nytka_cli.main import app
from tests.library.traction.test_traction import surveyed
from tests.support.builders import train
from tests.support.locations import ROOT


@pytest.fixture
def typed(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(line):
        done = CliRunner().invoke(app, shlex.split(line, comments=True), catch_exceptions=False)
        assert done.exit_code == 0, done.output
        return done.stdout

    return run


def test_the_flow_plans_walkthrough(typed):
    lines = re.findall(r"^nytka (.*)", (ROOT / "docs/guides/flows.md").read_text(encoding="utf-8"), re.MULTILINE)
    said = [typed(line) for line in lines[:-1]]
    assert "Mine – Hub – Lake – Port" in said[2]
    assert ", 0 refused" in typed(f"{lines[-1]} --iterations 2000")
    assert json.loads(typed("flowplan share line.json plan.xlsx --json"))["km"] == 162 + 60
    assert "22.5 wagon-hours" in typed("flowplan groups plan.xlsx --scenario line.json --method exact")
    assert typed("flowplan paths 10 --unevenness 0.1") == "11 paths. Finished trains wait 120.0 hours a day in all.\n"


def test_the_commands_of_traction(typed):
    plain = surveyed(train("up", "ABC", "08:00"), climb=4, segments={"headway": None})
    nytka.save(parse_scenario(plain), "line.xlsx")
    typed("plan line.xlsx -o paths.json --method priority --save-energy")
    assert re.search(r"following +A – B +any, then any +clearing", typed("intervals line.xlsx"))
    assert json.loads(typed("energy line.xlsx paths.json --train up --json -o speed.svg"))["fuel_kg"] > 0
    assert "That is the fewest" in typed("roster line.xlsx paths.json -o roster.svg --light-engines light")
    assert "No violations" in typed(
        "check light/with-light-engines.scenario.json light/with-light-engines.timetable.json"
    )
    assert ">up<" in Path("roster.svg").read_text(encoding="utf-8")
    assert re.search(r"own +3,000", typed("loads 8 --scenario line.xlsx"))


def test_a_stored_flow_plan_opens_whole():
    plan = FlowFiles().load(ROOT / "tests/stored/flow-plan-1.xlsx").plan()
    assert (plan.terms.unevenness, plan.wagon_flows[0].wagons, plan.periods[0].months) == (0.1, 110_000, (7, 8))
    assert [len(rows) for _, rows in list(plan)[2:]] == [6, 5, 12, 1, 1, 1, 0, 3, 2, 6, 2]
