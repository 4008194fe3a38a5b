"""Trains that wait for each other's wagons. Train `in` runs A - B, and `on` takes its group from B to C."""

import random

import pytest

import nytka
from nytka.formats.workbook.files import read_book, workbook_of
from nytka.model import Closure, Path
from nytka.rethreading.build import build, merge
from nytka.revisions import TimetableState
from tests.support.builders import fixed, line, planned, times_of, timetable, train
from tests.support.checked_timetable import CheckedTimetable
from tests.support.random_cases import connected_scenario

WAITS = {"connections": [{"from": "in", "station": "B", "min": "30m", "max": "1h"}]}


def pair(feeder="08:00", wish="08:00", **terms):
    return line(
        "ABC",
        train("in", "AB", feeder),
        train("on", "BC", wish, "00:00", "23:59", **WAITS | terms),
        stations={"tracks": None},
    )


@pytest.mark.parametrize(
    ("onward", "missing"), [("08:39 08:49", [60]), ("08:40 08:50", []), ("09:10 09:20", []), ("09:12 09:22", [120])]
)
def test_the_checker_holds_both_limits(onward, missing):
    scenario = pair()
    verdict = nytka.check(scenario, timetable(scenario, **{"in": "08:00 08:10", "on": onward}))
    assert [(own.rule, own.missing_s) for own in verdict.violations] == [("connection", own) for own in missing]


@pytest.mark.parametrize("method", ["priority", "search", "bees", "exact"])
@pytest.mark.parametrize(
    ("feeder", "wish", "times"),
    [("08:00", "08:01", "08:40 08:50"), ("08:00", "11:00", "09:10 09:20"), ("23:40", "00:00", "00:20 00:30")],
    ids=["not too soon", "not too late", "over midnight"],
)
def test_every_method_keeps_a_connection(method, feeder, wish, times):
    assert times_of(planned(pair(feeder, wish), method=method, time_limit=0.2 + 5 * (method == "exact"))["on"]) == times


def test_it_does_not_bind_trains_that_never_run_on_the_same_day():
    scenario = line("ABC", train("in", "AB", "08:00", days="1"), train("on", "BC", "08:00", days="2", **WAITS))
    assert times_of(planned(scenario)["on"]) == "08:00 08:10"


def test_a_refusal_names_the_connection():
    scenario = line("ABC", fixed("in", "AB", "08:00 08:10"), train("on", "BC", "12:00", **WAITS))
    (refusal,) = nytka.plan(scenario, method="priority").rejected
    assert "cannot keep its connections with train in" in refusal.reason
    assert refusal.nearest[0] == 9 * 3600 + 600


@pytest.mark.parametrize("policy", ["keep-order", "redispatch"])
def test_delay_passes_along_a_connection_once_its_slack_is_used(policy):
    scenario = pair(wish="08:45")
    found = nytka.simulate(scenario, nytka.plan(scenario, method="priority"), ["in@A=2h"], policy=policy)
    assert found.arrival_delay_s == {"in": 7200, "on": 7200 - 300}
    assert [(own.train, own.cause) for own in found.tree[0].led_to] == [("on", "connection")]


@pytest.mark.parametrize(
    ("terms", "message"),
    [
        ({"from": "inn"}, "Did you mean 'in'"),
        ({"station": "A"}, "train on does not leave here"),
        ({"min": "2h"}, "is more than max"),
        ({"max": "2d"}, "a day apart"),
    ],
)
def test_an_impossible_connection_is_a_mistake(terms, message):
    with pytest.raises(nytka.InputError, match=rf"(?s)trains\[1\]\.connections\[0\].*{message}"):
        pair(connections=[WAITS["connections"][0] | terms])


def test_connections_go_to_a_workbook_and_back():
    assert read_book(workbook_of(pair())) == pair()


def test_a_closure_that_moves_the_feeder_on_one_date_moves_the_onward_train_too():
    kept = CheckedTimetable(
        line("ABC", train("in", "AB", "08:00", latest="11:00"), train("on", "BC", "08:40", latest="12:00", **WAITS))
    )
    kept.edit(closures=[Closure(segment=("A", "B"), from_="07:00", to="09:00", dates=["2030-05-06"])])
    assert kept.times() == {
        "in": "08:00 08:10",
        "on": "08:40 08:50",
        "in~2030-05-06": "09:00 09:10",
        "on~2030-05-06": "09:40 09:50",
    }


def test_the_id_of_an_awaited_train_is_not_given_to_a_stranger():
    kept = CheckedTimetable(pair())
    kept.commit(kept.register.removal([kept.register.entries["in"]]))
    assert kept.ask(train("in", "AB", "15:00")).train == "in~2"


def test_search_and_the_exact_method_agree_on_random_connections():
    missed = bound = 0
    for seed in range(25):
        scenario = connected_scenario(seed, 5)
        proven, found = nytka.plan(scenario, method="exact", time_limit=60), nytka.plan(scenario, iterations=3000)
        assert proven.planning.optimal, seed
        assert nytka.check(scenario, found).cost >= proven.planning.bound - 0.011, seed
        missed += nytka.check(scenario, found).cost > proven.planning.bound + 0.011
        free = scenario.with_trains(own.model_copy(update={"connections": ()}) for own in scenario.trains)
        bound += not nytka.check(scenario, nytka.plan(free, method="priority")).valid
    assert bound > 5
    assert missed <= 2


def test_the_guard_and_the_checker_agree_on_random_connections():
    rules = set()
    for seed in range(30):
        chance, kept = random.Random(seed), CheckedTimetable(connected_scenario(seed, 6))
        kept.commit(merge(kept.register, build(kept.register, keep=True, iterations=100)).changes)
        for entry in [entry for entry in kept.register.entries.values() if entry.path]:
            shift = chance.randint(-3, 3) * kept.register.network.resolution
            moved = [
                own.model_copy(update={"arrival": own.arrival + shift, "departure": own.departure + shift})
                for own in entry.path.calls
            ]
            changes = {entry.train.id: entry.with_path(Path(train=entry.train.id, calls=moved))}
            plain = TimetableState(kept.register.network, (kept.register.entries | changes).values())
            violations = nytka.check(plain.scenario(), plain.timetable()).violations
            assert kept.accepts(changes) == (violations == []), seed
            rules |= {own.rule for own in violations}
    assert "connection" in rules
