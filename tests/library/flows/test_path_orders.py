"""Shared paths, and the trains for which a flow plan requests paths."""

from itertools import pairwise

import pytest

import nytka
from nytka.examples import example
from nytka.examples.junction import flow_plan
from nytka.flows import Calculator, FlowPlan
from nytka.formats.flows.files import FlowPlanReader, flow_workbook
from nytka.model.clock import DAY, HOUR
from tests.support.builders import line


@pytest.fixture(scope="module")
def junction():
    return Calculator(example("junction"), flow_plan())


def non_daily(*trains):
    """Return the calculator of some non-daily trains on the line A - B - C - D."""
    fields = ("id", "from", "to", "days", "earliest", "latest")
    plan = FlowPlan.model_validate({"specials": [dict(zip(fields, train, strict=False)) for train in trains]})
    return Calculator(line("ABCD"), plan)


def test_trains_share_paths_for_the_fewest_kilometres():
    # Putting the first two together would leave 30 + 30 km. The best pairs the long ones: 30 + 10.
    trains = ("a", "A", "D", "12"), ("b", "A", "B", "34567"), ("c", "A", "D", "345"), ("d", "D", "A", "7")
    sharing = non_daily(*trains).sharing
    assert [path.trains for path in sharing.paths] == [["a", "c"], ["b"], ["d"]]
    assert sharing.km == 70
    assert sharing.km_apart == 100
    assert sharing.optimal


def test_a_train_that_joins_after_midnight_takes_the_path_of_the_day_before():
    monday_night = ("a", "A", "D", "1", "23:50", "23:55")
    assert non_daily(monday_night, ("b", "C", "D", "2", "00:00", "00:30")).sharing.km == 40
    (order,) = non_daily(monday_night, ("b", "C", "D", "3", "00:00", "00:30")).orders()
    assert order.train.days == "12"
    assert order.train.windows["C"].departure == (DAY, DAY + 1800)


def test_a_plan_goes_to_a_workbook_and_back():
    for language in ("en", "uk"):
        read_back = FlowPlanReader().read(flow_workbook(flow_plan(), language)).plan()
        assert read_back.model_dump() == flow_plan().model_dump()


def test_trains_are_evenly_spaced_and_leave_soon_after_those_that_they_take_over():
    matrix = [{"from": "A", "via": "B", "to": "C", "kind": "through", "trains": 4}]
    plan = FlowPlan.model_validate({"matrix": matrix, "nodes": [{"station": "B", "renumbering": True}]})
    trains = [order.train for order in Calculator(line("ABC"), plan).orders()]
    assert [train.id for train in trains] == [str(number) for number in range(2001, 2017, 2)]
    from_a = [train.anchor.time for train in trains[:4]]
    from_b = [train.anchor.time for train in trains[4:]]
    assert {later - earlier for earlier, later in pairwise(from_a)} == {6 * HOUR}
    assert {(onward - first) % (6 * HOUR) for first, onward in zip(from_a, from_b, strict=True)} == {600 + 1800}


def test_the_example_diverts_in_summer_and_all_its_trains_get_paths(junction, referee):
    assert {diversion.month for diversion in junction.year.diversions} == {7, 8}
    assert [flow.rigid for flow in junction.year.train_flows[:2]] == [5, 4]
    assert [flow.threaded for flow in junction.year.train_flows[:2]] == [5, 4]

    orders = junction.orders()
    scenario = example("junction")
    scenario = scenario.model_copy(update={"trains": [*scenario.trains, *(order.train for order in orders)]})
    timetable = nytka.plan(scenario, iterations=2000)
    assert timetable.rejected == ()
    checker, _ = referee(scenario, timetable)
    assert checker.violations == []
    heavy_paths = [timetable.by_train()[order.train.id] for order in orders if order.kind == "heavy"]
    assert {call.departure - call.arrival for path in heavy_paths for call in path.calls} == {0}


def test_purposes_are_those_that_the_first_release_stored(junction):
    # With other purposes, the first issue after an upgrade would replace trains that have not changed.
    first_purposes = {order.kind: order.purpose for order in reversed(junction.orders())}
    assert first_purposes == {
        "group": "1c97654dac322883/0",
        "shared": "d3e0e1867c4fc076",
        "through": "a7bed328dd44a7f3",
        "heavy": "978d448008fad0d1",
        "section": "14d3a590fe7dac9b",
    }
