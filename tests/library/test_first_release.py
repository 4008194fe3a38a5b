"""Programs written against the first release keep working: every promised name is called at its old path."""

import inspect
import json
import subprocess
import sys
from importlib import import_module

import pytest

import nytka
from nytka.capacity.options import CapacityOptions
from nytka.capacity.study import capacity
from nytka.delays.laws import Laws
from nytka.diagram import View, save_diagram
from nytka.examples import example
from nytka.examples.junction import flow_plan
from nytka.flows.assigning import assign
from nytka.flows.calculation import Calculator
from nytka.flows.plan import FlowPlan
from nytka.formats import parse_scenario, parse_timetable
from nytka.groups.scheduling import schedule_groups
from nytka.rosters.rostering import roster
from nytka.traction.easing import save_energy
from nytka.traction.energy import energy
from tests.support.locations import STORED

RELEASED_API = json.loads((STORED / "python-api-1.json").read_text())
"""For each promised name: its parameters, and its public attributes with theirs, as that release had them."""


@pytest.fixture(scope="module")
def scenario():
    return example("starter")


@pytest.fixture(scope="module")
def timetable(scenario):
    return nytka.plan(scenario, iterations=200, seed=1)


def resolve(dotted_name):
    module, _, name = dotted_name.rpartition(".")
    return getattr(import_module(module), name)


def assert_accepts(function, released_parameters):
    """Assert that each released parameter keeps its name and kind, and each positional one its position."""
    current = [[parameter.name, parameter.kind.name] for parameter in inspect.signature(function).parameters.values()]
    positional = [parameter for parameter in released_parameters if parameter[1].startswith("POSITIONAL")]
    assert current[: len(positional)] == positional
    named = [name for name, kind in released_parameters if kind == "KEYWORD_ONLY"]
    assert [name for name in named if name not in dict(current)] == []


@pytest.mark.parametrize("name", RELEASED_API)
def test_a_promised_name_keeps_its_parameters_and_attributes(name):
    promised, released = resolve(name), RELEASED_API[name]
    assert_accepts(promised, released["parameters"])
    for attribute, parameters in released["attributes"].items():
        member = inspect.getattr_static(promised, attribute)
        if parameters is not None:
            assert_accepts(member, parameters)


def test_loading_and_saving(scenario, timetable, tmp_path):
    scenario_file, timetable_file = tmp_path / "line.json", tmp_path / "paths.json"
    nytka.save(scenario, scenario_file)
    nytka.save(timetable, timetable_file)
    assert nytka.load(scenario_file) == scenario
    assert nytka.load_scenario(scenario_file) == scenario
    assert nytka.load_timetable(timetable_file) == timetable
    assert parse_scenario(json.loads(scenario_file.read_bytes())) == scenario
    assert parse_timetable(json.loads(timetable_file.read_bytes())) == timetable


@pytest.mark.parametrize("planner", ["plan", "plan_by_sections", "plan_robustly"])
def test_each_way_of_planning(scenario, timetable, planner):
    options = {"laws": Laws(), "planner": nytka.plan_by_sections} if planner == "plan_robustly" else {}
    result = getattr(nytka, planner)(scenario, iterations=50, baseline=nytka.Baseline(timetable, 100), **options)
    verdict = nytka.check(scenario, result)
    assert verdict.valid
    assert verdict.violations == []
    assert verdict.inherited == []
    assert verdict.cost == pytest.approx(verdict.terms.total)
    assert len(result.paths) == 4


def test_threading_one_train(scenario, timetable):
    threader = nytka.Threader(scenario, timetable)
    threader.remove("2001")
    path = threader.thread("2001")
    assert isinstance(path, nytka.model.Path)
    threader.add(path)


def test_the_diagram(scenario, timetable, tmp_path):
    save_diagram(scenario, timetable, tmp_path / "morning.svg", View(hours=(7 * 3600, 13 * 3600)))
    assert "Birch" in (tmp_path / "morning.svg").read_text(encoding="utf-8")


def test_delays_and_capacity(scenario, timetable):
    simulation = nytka.simulate(scenario, timetable, ["101@A=35m"], runs=5, policy="keep-order", laws=Laws(), seed=1)
    assert simulation.arrival_delay_s["101"] >= 30 * 60
    assert capacity(scenario, timetable, CapacityOptions()).consumption[0].trains == 4


def test_flow_plans():
    calculator = Calculator(example("junction"), flow_plan())
    calculation = calculator.everything()
    assert calculation.year == calculator.year
    assert calculation.table == calculator.table
    assert calculation.sharing == calculator.sharing
    assert calculation.groups == calculator.groups
    assert calculator.orders() != []


def test_flows_and_group_trains_with_no_scenario():
    matrix = [{"via": "A", "to": "B", "kind": "section", "trains": 3}]
    table = assign(FlowPlan.model_validate({"terms": {"unevenness": 0}, "matrix": matrix}))
    assert [assignment.paths for assignment in table.assignments] == [3]
    stops = [{"route": "1", "station": name, "running": 600} for name in "AB"]
    plan = FlowPlan.model_validate({"group_routes": [{"route": "1", "trains": 2}], "group_stops": stops})
    assert len(schedule_groups(plan).trains) == 2


def test_energy_and_rosters():
    scenario = example("kupiansk-odesa")
    timetable = nytka.plan(scenario, method="priority")
    before, after = energy(scenario, timetable), energy(scenario, save_energy(scenario, timetable))
    assert after.electricity_kwh < before.electricity_kwh
    assert roster(scenario, timetable).locomotives > 0


def test_errors_and_notices(scenario):
    with pytest.raises(nytka.InputError) as raised:
        scenario.model_copy(update={"trains": [scenario.trains[0].model_copy(update={"class_": "nope"})]})
    (mistake,) = raised.value.mistakes
    assert mistake.place == ("trains", 0, "class")
    assert mistake.message.startswith("there is no class 'nope'.")
    assert str(nytka.InputError("a program's own text", "file.json")) == "file.json: a program's own text"
    assert issubclass(nytka.Notice, UserWarning)


@pytest.mark.parametrize(
    ("short", "old"),
    [
        ("nytka.delays.DelayModel", "nytka.delays.laws.Laws"),
        ("nytka.capacity.capacity", "nytka.capacity.study.capacity"),
        ("nytka.capacity.CapacityOptions", "nytka.capacity.options.CapacityOptions"),
        ("nytka.flows.Calculator", "nytka.flows.calculation.Calculator"),
        ("nytka.flows.FlowPlan", "nytka.flows.plan.FlowPlan"),
        ("nytka.flows.assign", "nytka.flows.assigning.assign"),
        ("nytka.groups.schedule_groups", "nytka.groups.scheduling.schedule_groups"),
        ("nytka.traction.save_energy", "nytka.traction.easing.save_energy"),
        ("nytka.rosters.roster", "nytka.rosters.rostering.roster"),
    ],
)
def test_the_short_path_gives_the_same_object(short, old):
    assert resolve(short) is resolve(old)


def test_importing_a_package_does_not_load_the_engine():
    packages = ", ".join(f"nytka.{name}" for name in ("capacity", "delays", "flows", "groups", "rosters", "traction"))
    program = f"import sys, {packages}; print('numba' in sys.modules)"
    assert subprocess.check_output([sys.executable, "-c", program], text=True) == "False\n"
