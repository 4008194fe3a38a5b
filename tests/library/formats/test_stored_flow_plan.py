"""The released workbook of a flow plan must always open."""

from nytka.formats.flows.files import FlowPlanReader
from tests.support.locations import STORED


def test_a_stored_flow_plan_opens_whole():
    plan = FlowPlanReader().load(STORED / "flow-plan-1.xlsx").plan()
    assert plan.terms.unevenness == 0.1
    assert plan.wagon_flows[0].wagons == 110_000
    assert plan.periods[0].months == (7, 8)
    assert [len(rows) for _, rows in list(plan)[2:]] == [6, 5, 12, 1, 1, 1, 0, 3, 2, 6, 2]
