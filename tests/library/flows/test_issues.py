"""Which requests a new issue keeps, files and withdraws, on the line A - B - C - D."""

import pytest

from nytka.flows import Calculator, FlowPlan
from nytka.flows.issues import update_issue
from tests.support.builders import line

NODES = [{"station": station, "region": "west" if station in "AB" else "east"} for station in "ABCD"]


def issue(trains_by_section, earlier, live_requests, region=None):
    """Issue a plan of section trains. Its new requests are named after the size of the earlier issue."""
    matrix = [
        {"via": start, "to": end, "kind": "section", "trains": trains}
        for (start, end), trains in trains_by_section.items()
    ]
    plan = FlowPlan.model_validate({"terms": {"region": region}, "nodes": NODES, "matrix": matrix})
    calculator = Calculator(line("ABCD"), plan)
    wanted = calculator.orders(earlier=list(earlier.values()))
    request_ids = (f"request {number}" for number in range(len(earlier), 100))
    return update_issue(calculator.plan, wanted, earlier, live_requests, lambda: next(request_ids))


@pytest.fixture
def earlier():
    """Return an issue with train 3001 from A to B as request 0, and train 3003 from C to D as request 1."""
    return issue({"AB": 1, "CD": 1}, {}, set()).orders


def test_the_same_plan_changes_nothing(earlier):
    update = issue({"AB": 1, "CD": 1}, earlier, set(earlier))
    assert update.orders == earlier
    assert update.filed == []
    assert update.withdrawn == []
    assert update.unchanged == 2


def test_a_refused_train_is_requested_again_under_its_number(earlier):
    update = issue({"AB": 1, "CD": 1}, earlier, {"request 0"})
    assert list(update.orders) == ["request 0", "request 2"]
    assert update.filed == ["3003"]
    assert update.withdrawn == []


def test_a_plan_for_the_whole_network_withdraws_what_it_does_not_want(earlier):
    assert issue({"AB": 1}, earlier, set(earlier)).withdrawn == ["3003"]


def test_a_plan_for_one_region_leaves_the_trains_of_the_others(earlier):
    update = issue({"BA": 1}, earlier, set(earlier), region="west")
    assert update.orders["request 1"] == earlier["request 1"]
    assert update.filed == ["3002"]
    assert update.withdrawn == ["3001"]
