"""Planning for the least cost together with the expected cost of delays."""

import pytest

import nytka
from tests.support.builders import line, train
from tests.support.random_cases import random_scenario


def test_a_buffer_goes_where_it_pays_and_not_where_it_costs_more():
    def gap(shift_cost):
        trains = train("1", "AB", "08:00"), train("2", "AB", "08:12", "08:12", "10:00")
        planned = nytka.plan_robustly(line("AB", *trains, rates={"shift_cost": shift_cost}), iterations=30).by_train()
        return (planned["2"].calls[0].departure - planned["1"].calls[1].arrival) // 60

    # A minute of buffer saves at most a third of a minute of delay, which is priced at 3,600 an hour.
    assert gap(3600) == 2
    assert 25 < gap(180) < 70


@pytest.mark.parametrize(
    "options",
    [
        {"method": "search"},
        pytest.param({"method": "bees"}, marks=pytest.mark.thorough),
        pytest.param({"planner": nytka.plan_by_sections}, marks=pytest.mark.thorough),
    ],
)
def test_a_robust_plan_of_any_scenario_is_valid_and_rejects_no_more(options):
    planner, method = options.get("planner", nytka.plan), options.get("method", "search")
    for seed in range(12):
        scenario = random_scenario(seed, trains=7)
        robust = nytka.plan_robustly(scenario, iterations=90, seed=seed, **options)
        plain = planner(scenario, iterations=30, seed=seed, method=method)
        assert nytka.check(scenario, robust).violations == []
        assert len(robust.rejected) <= len(plain.rejected)


def test_on_draws_that_it_never_saw_a_robust_plan_costs_less_and_spreads_less(cases, referee):
    scenario = nytka.load(cases / "synthetic/single.json")

    def total_cost(timetable, simulation):
        _, verdict = referee(scenario, timetable)
        assert verdict["violations"] == 0
        assert verdict["rejected"] == 0
        return verdict["cost"] + simulation.delay_cost

    plain, robust = nytka.plan(scenario, iterations=9000), nytka.plan_robustly(scenario, iterations=9000)
    plain_delays = nytka.simulate(scenario, plain, runs=2800, seed=5)
    robust_delays = nytka.simulate(scenario, robust, runs=2800, seed=5)
    assert total_cost(robust, robust_delays) < total_cost(plain, plain_delays)
    assert robust_delays.knock_on_s < 0.75 * plain_delays.knock_on_s
    assert robust.planning.delay_cost == pytest.approx(robust_delays.delay_cost, rel=0.1)
