"""The functions that load the input of flow calculations and delay simulations."""

import subprocess
import sys

import pytest

import nytka
from nytka.delays import DelayModel
from nytka.formats import load_delays, load_flow_plan
from tests.support.locations import STORED

FLOW_PLAN = STORED / "flow-plan-1.xlsx"


def test_a_later_file_replaces_only_its_own_sheets_of_a_flow_plan(tmp_path):
    (tmp_path / "Wagon flows.csv").write_text("From,To,Wagons\nA,B,365\n")
    original, changed = load_flow_plan(str(FLOW_PLAN)), load_flow_plan(FLOW_PLAN, tmp_path)
    assert [flow.wagons for flow in changed.wagon_flows] == [365]
    assert original.wagon_flows != changed.wagon_flows
    assert changed.nodes == original.nodes


def test_an_issue_in_a_flow_plan_names_its_cell(tmp_path):
    (tmp_path / "Wagon flows.csv").write_text("From,To,Wagons\nA,B,-1\n")
    with pytest.raises(nytka.InputError, match="Wagon flows!C2"):
        load_flow_plan(FLOW_PLAN, tmp_path)


def test_recorded_delays_give_a_model(tmp_path):
    rows = [f"{kind},{minutes}\n" for kind in ("departure", "running") for minutes in range(40)]
    (tmp_path / "delays.csv").write_text("kind,minutes\n" + "".join(rows))
    model, _ = load_delays(tmp_path / "delays.csv")
    assert isinstance(model, DelayModel)
    assert model != DelayModel()


def test_importing_the_package_loads_no_heavy_library():
    program = "import sys, nytka.formats; print(sorted({'numba', 'openpyxl', 'scipy'} & set(sys.modules)))"
    result = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True)
    assert result.stdout.strip() == "[]"
