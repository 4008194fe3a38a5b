import csv

import pytest

import nytka
from tests.conftest import SHARED

CASES = sorted(path for folder in ("norway", "synthetic") for path in (SHARED / "cases" / folder).glob("*.json"))


def best_known(shared, folder):
    with (shared / "cases" / folder / "best-known.csv").open() as file:
        return {row["case"]: float(row["best_known"]) for row in csv.DictReader(file)}


@pytest.mark.parametrize("file", CASES or [None], ids=lambda file: file.stem if file else "all")
def test_the_referee_accepts_the_plan_at_our_cost(referee, file):
    scenario = nytka.load(file)
    timetable = nytka.plan(scenario, iterations=500)
    _, verdict = referee(scenario, timetable)
    assert verdict["violations"] == 0
    assert verdict["cost"] == nytka.check(scenario, timetable).cost
    assert not (file.parent.name == "norway" and timetable.rejected)


@pytest.mark.parametrize("name", ["micro-1", "micro-2", "micro-3"])
def test_exact_proves_the_optimum_and_search_finds_it(shared, name):
    scenario, optimum = nytka.load(shared / f"cases/synthetic/{name}.json"), best_known(shared, "synthetic")[name]
    proven = nytka.plan(scenario, method="exact", time_limit=300)
    assert (proven.planning.optimal, proven.planning.bound) == (True, optimum)
    assert nytka.check(scenario, proven).cost == optimum
    assert nytka.check(scenario, nytka.plan(scenario, iterations=20_000)).cost == optimum


@pytest.mark.parametrize("name", ["nor1_critical_8", "nor2_1", "nor3_5"])
def test_search_reaches_the_best_known_cost(shared, name):
    scenario = nytka.load(shared / f"cases/norway/{name}.json")
    cost = nytka.check(scenario, nytka.plan(scenario, iterations=100_000)).cost
    assert cost <= 1.02 * best_known(shared, "norway")[name]
