"""Planning the synthetic cases, and the Norwegian ones where ../shared has them."""

import csv

import pytest

import nytka
from tests.conftest import DATA, SHARED

CASE_FILES = [*sorted((SHARED / "cases/norway").glob("*.json")), *sorted((DATA / "cases/synthetic").glob("*.json"))]
LARGE_CASES = ("direction-x10", "nor4", "nor1_full")


def case_parameter(file):
    return pytest.param(file, id=file.stem, marks=[pytest.mark.thorough] if file.stem.startswith(LARGE_CASES) else [])


def best_known_cost(file):
    with (file.parent / "best-known.csv").open() as table:
        return {row["case"]: float(row["best_known"]) for row in csv.DictReader(table)}[file.stem]


@pytest.mark.parametrize("file", [case_parameter(file) for file in CASE_FILES])
def test_the_referee_accepts_the_plan_at_our_cost(referee, file):
    scenario = nytka.load(file)
    timetable = nytka.plan(scenario, iterations=500)
    _, verdict = referee(scenario, timetable)
    assert verdict["violations"] == 0
    assert verdict["cost"] == nytka.check(scenario, timetable).cost
    if file.parent.name == "norway":
        assert timetable.rejected == ()


@pytest.mark.parametrize("name", ["micro-1", "micro-2", "micro-3"])
def test_exact_proves_the_optimum_and_search_finds_it(cases, name):
    file = cases / f"synthetic/{name}.json"
    scenario, optimum = nytka.load(file), best_known_cost(file)
    proven = nytka.plan(scenario, method="exact", time_limit=300)
    assert proven.planning.optimal
    assert proven.planning.bound == optimum
    assert nytka.check(scenario, proven).cost == optimum
    assert nytka.check(scenario, nytka.plan(scenario, iterations=20_000)).cost == optimum


@pytest.mark.parametrize("name", ["nor1_critical_8", "nor2_1", "nor3_5"])
def test_search_reaches_the_best_known_cost(shared, name):
    file = shared / f"cases/norway/{name}.json"
    scenario = nytka.load(file)
    cost = nytka.check(scenario, nytka.plan(scenario, iterations=100_000)).cost
    assert cost <= 1.02 * best_known_cost(file)
