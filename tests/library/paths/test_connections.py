"""Planning trains that wait for each other's wagons."""

import pytest

import nytka
from tests.library.connected_pair import CONNECTION, connected_pair
from tests.support.builders import fixed, line, planned, times_of, train
from tests.support.random_cases import connected_scenario

ROUNDING = 0.011


@pytest.mark.parametrize("method", ["priority", "search", "bees", "exact"])
@pytest.mark.parametrize(
    ("feeder", "wish", "times"),
    [("08:00", "08:01", "08:40 08:50"), ("08:00", "11:00", "09:10 09:20"), ("23:40", "00:00", "00:20 00:30")],
    ids=["not too soon", "not too late", "over midnight"],
)
def test_every_method_keeps_a_connection(method, feeder, wish, times):
    paths = planned(connected_pair(feeder, wish), method=method, time_limit=5.2 if method == "exact" else 0.2)
    assert times_of(paths["on"]) == times


def test_it_does_not_bind_trains_that_never_run_on_the_same_day():
    onward = train("on", "BC", "08:00", days="2", connections=[CONNECTION])
    scenario = line("ABC", train("in", "AB", "08:00", days="1"), onward)
    assert times_of(planned(scenario)["on"]) == "08:00 08:10"


def test_a_refusal_names_the_connection():
    scenario = line("ABC", fixed("in", "AB", "08:00 08:10"), train("on", "BC", "12:00", connections=[CONNECTION]))
    (rejection,) = nytka.plan(scenario, method="priority").rejected
    assert "cannot keep its connections with train in" in rejection.reason
    assert rejection.nearest[0] == 9 * 3600 + 600


def test_search_and_the_exact_method_agree_on_random_connections():
    seeds_missed, seeds_with_binding_connections = [], []
    for seed in range(25):
        scenario = connected_scenario(seed, 5)
        proven = nytka.plan(scenario, method="exact", time_limit=60).planning
        cost = nytka.check(scenario, nytka.plan(scenario, iterations=3000)).cost
        assert proven.optimal, seed
        assert cost >= proven.bound - ROUNDING, seed
        if cost > proven.bound + ROUNDING:
            seeds_missed.append(seed)
        unconnected = scenario.with_trains(train.model_copy(update={"connections": ()}) for train in scenario.trains)
        if not nytka.check(scenario, nytka.plan(unconnected, method="priority")).valid:
            seeds_with_binding_connections.append(seed)
    assert len(seeds_with_binding_connections) > 5
    assert len(seeds_missed) <= 2
