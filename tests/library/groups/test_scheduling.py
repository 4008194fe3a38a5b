"""Scheduling group trains."""

from itertools import pairwise

import pytest

import nytka
from benchmarks.flow_cases import ROUTES, group_case
from nytka.examples import example
from nytka.examples.junction import flow_plan
from nytka.flows import Calculator
from nytka.formats.flows.files import FlowPlanReader, flow_workbook
from nytka.groups import schedule_groups
from nytka.model.clock import DAY

QUICK_SEEDS = (1, 4, 8)
CASES = [
    pytest.param(seed, routes, marks=() if seed in QUICK_SEEDS else pytest.mark.thorough)
    for seed, routes in enumerate(ROUTES)
]


@pytest.mark.parametrize(("seed", "routes"), CASES)
def test_the_genetic_algorithm_is_within_two_percent_of_the_proven_optimum(seed, routes):
    plan = group_case(seed, routes)
    genetic = schedule_groups(plan)
    exact = schedule_groups(plan, method="exact", time_limit=300)
    assert genetic.method == "genetic"
    assert exact.optimal
    assert exact.wagon_hours <= genetic.wagon_hours <= 1.02 * exact.wagon_hours

    stops = {(stop.route, stop.station): stop for stop in plan.group_stops}
    for route in plan.group_routes:
        trains = [train for train in genetic.trains if train.route == route.route]
        departures = [departure for _, _, departure in (train.calls[0] for train in trains)]
        intervals = [later - earlier for earlier, later in pairwise([*departures, departures[0] + DAY])]
        assert min(intervals) >= route.least_interval
        assert max(intervals) <= route.most_interval
        for station, arrival, departure in trains[0].calls[1:-1]:
            stop = stops[route.route, station]
            assert stop.least_dwell <= departure - arrival <= stop.most_dwell


def test_an_impossible_exchange_names_its_row():
    plan = flow_plan()
    short_stops = tuple(stop.model_copy(update={"most_dwell": stop.least_dwell or None}) for stop in plan.group_stops)
    files = FlowPlanReader().read(flow_workbook(plan.model_copy(update={"group_stops": short_stops})))
    with pytest.raises(nytka.InputError, match=r"Exchanges!F3: no departures and dwells keep"), files.locating_issues():
        Calculator(example("junction"), files.plan()).everything()
