"""Planning with the bee colony."""

import json

import nytka
from tests.support.random_cases import random_scenario


def test_bees_give_valid_plans_no_dearer_than_priority_and_repeat_with_a_seed():
    improved = 0
    for seed in range(60):
        scenario = random_scenario(seed, trains=7)
        by_bees = nytka.plan(scenario, method="bees", iterations=150, seed=seed)
        bees_cost = nytka.check(scenario, by_bees).cost
        priority_cost = nytka.check(scenario, nytka.plan(scenario, method="priority")).cost
        assert bees_cost <= priority_cost + 0.01
        if bees_cost < priority_cost:
            improved += 1
    assert improved > 10
    assert by_bees == nytka.plan(scenario, method="bees", iterations=150, seed=seed)


def test_the_command_plans_with_bees_robustly_and_plots_the_cost(command, tmp_path):
    command("example", "starter", "-o", "line.yaml")
    options = "--method", "bees", "--robust", "--iterations", "60", "--plot", "cost.png", "--json"
    process = command("plan", "line.yaml", "-o", "out.json", *options)
    assert json.loads(process.stdout)["planning"]["delay_cost"] > 0
    assert (tmp_path / "cost.png").read_bytes().startswith(b"\x89PNG")
    assert command("plan", "line.yaml", "-o", "out.json", "--departure-share", "0.1").returncode == 2
