"""Robust planning, and the bee colony."""

import json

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
    assert (gap(3600), 25 < gap(180) < 70) == (2, True)


@pytest.mark.parametrize("options", [{"method": "search"}, {"method": "bees"}, {"planner": nytka.plan_by_sections}])
def test_a_robust_plan_of_any_scenario_is_valid_and_rejects_no_more(options):
    for seed in range(12):
        scenario, solve = random_scenario(seed, trains=7), options.get("planner", nytka.plan)
        robust = nytka.plan_robustly(scenario, iterations=90, seed=seed, **options)
        assert nytka.check(scenario, robust).violations == []
        assert len(robust.rejected) <= len(
            solve(scenario, iterations=30, seed=seed, method=options.get("method", "search")).rejected
        )


def test_on_draws_that_it_never_saw_a_robust_plan_costs_less_and_spreads_less(shared, referee):
    scenario = nytka.load(shared / "cases/synthetic/single.json")
    plans = nytka.plan(scenario, iterations=9000), nytka.plan_robustly(scenario, iterations=9000)
    plain, robust = (nytka.simulate(scenario, own, runs=2800, seed=5) for own in plans)
    costs = [referee(scenario, own)[1] for own in plans]
    assert [(own["violations"], own["rejected"]) for own in costs] == [(0, 0)] * 2
    assert costs[1]["cost"] + robust.delay_cost < costs[0]["cost"] + plain.delay_cost
    assert robust.knock_on_s < 0.75 * plain.knock_on_s
    assert plans[1].planning.delay_cost == pytest.approx(robust.delay_cost, rel=0.1)


def test_bees_give_valid_plans_no_dearer_than_priority_and_repeat_with_a_seed():
    better = 0
    for seed in range(60):
        scenario = random_scenario(seed, trains=7)
        first, bees = (
            nytka.plan(scenario, method="priority"),
            nytka.plan(scenario, method="bees", iterations=150, seed=seed),
        )
        costs = nytka.check(scenario, first).cost, nytka.check(scenario, bees).cost
        assert costs[1] <= costs[0] + 0.01
        better += costs[1] < costs[0]
    assert better > 10
    assert bees == nytka.plan(scenario, method="bees", iterations=150, seed=seed)


def test_the_command_plans_with_bees_robustly_and_plots_the_cost(command, tmp_path):
    command("example", "starter", "-o", "line.yaml")
    done = command(
        "plan",
        "line.yaml",
        "-o",
        "out.json",
        "--method",
        "bees",
        "--robust",
        "--iterations",
        "60",
        "--plot",
        "cost.png",
        "--json",
    )
    assert json.loads(done.stdout)["planning"]["delay_cost"] > 0
    assert (tmp_path / "cost.png").read_bytes().startswith(b"\x89PNG")
    assert command("plan", "line.yaml", "-o", "out.json", "--departure-share", "0.1").returncode == 2
