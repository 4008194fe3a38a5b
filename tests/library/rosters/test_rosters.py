"""Locomotives for the trains of a double-track line A - B - C, three hours from station to station."""

import random
from itertools import pairwise, permutations, product

import pytest

import nytka
from nytka.examples import example
from nytka.model.clock import DAY, HOUR
from nytka.rosters.results import RosterOptions
from nytka.rosters.rostering import roster, with_light_engines
from tests.library.traction.test_traction import ENGINE
from tests.support.builders import line, train

OPEN = {
    "segments": {"tracks": 2, "block": "automatic", "headway": 0},
    "stations": {"tracks": None},
    "run": (3 * HOUR, 0, 0),
}


def rostered(*trains, options=None, sections=(), **locomotive_fields):
    rates = {"consist": {"locomotive": "own"}}
    scenario = line(
        "ABC", *trains, rates=rates, locomotives={"own": ENGINE | locomotive_fields}, sections=sections, **OPEN
    )
    paths = nytka.plan(scenario, method="priority")
    return checked(scenario, paths, roster(scenario, paths, options))


def checked(scenario, paths, result):
    """Return the roster, after checking that its light engines fit and that each duty can follow the one before."""
    assert nytka.check(*with_light_engines(scenario, paths, result)).violations == []
    for rotation in result.rotations:
        first = rotation.duties[0]
        first_again = first.model_copy(update={"start": first.start + rotation.locomotives * result.period_s})
        for duty, following in pairwise([*rotation.duties, first_again]):
            assert duty.target == following.origin
            assert duty.end <= following.start
    return result


def fewest_by_brute_force(trains, service_interval):
    """Try every order of duties and every choice of services, which take 2 hours. Turning round takes half an hour."""
    position = {station: 3 * HOUR * index for index, station in enumerate("ABC")}
    duties = range(len(trains))
    starts = [fields["anchor"]["time"] for fields in trains]
    routes = [fields["route"] for fields in trains]
    durations = [3 * HOUR * (len(route) - 1) for route in routes]

    def wait(duty, onward, is_serviced):
        light_time = abs(position[routes[duty][-1]] - position[routes[onward][0]])
        needed = 1800 + light_time + (2 * HOUR if is_serviced else 0)
        return needed + (starts[onward] - starts[duty] - durations[duty] - needed) % DAY

    def is_serviced_in_time(duty, following, serviced, waits):
        elapsed = durations[duty]
        while not serviced[duty] and elapsed <= service_interval:
            elapsed += waits[duty] + durations[following[duty]]
            duty = following[duty]
        return elapsed <= service_interval

    choices = (False, True) if service_interval else (False,)
    fleets = []
    for following, serviced in product(permutations(duties), product(choices, repeat=len(trains))):
        waits = [wait(duty, following[duty], serviced[duty]) for duty in duties]
        if not service_interval or all(is_serviced_in_time(duty, following, serviced, waits) for duty in duties):
            fleets.append((sum(durations) + sum(waits)) // DAY)
    return min(fleets)


@pytest.mark.parametrize("every", [0, 14 * HOUR], ids=["no servicing", "servicing"])
def test_the_fleet_equals_brute_force(every):
    fleets = set()
    for seed in range(25):
        rng = random.Random(seed)
        routes = rng.choices(["AB", "BA", "BC", "CB", "ABC", "CBA"], k=4 if every else 6)
        trains = [train(str(number), route, 900 * rng.randrange(96)) for number, route in enumerate(routes)]
        result = rostered(*trains, service_every=every or None, service_takes="2h")
        assert result.locomotives == fewest_by_brute_force(trains, every), seed
        fleets.add(result.locomotives)
    assert len(fleets) > 1


def test_a_flow_that_does_not_balance_gets_a_light_engine_with_a_real_path():
    result = rostered(train("1", "ABC", "08:00"))
    assert result.locomotives == 1
    assert result.light_km == 20
    assert result.idle_s == 12 * HOUR
    assert result.light_engines[0].train.route == ("C", "B", "A")


def test_a_week_is_rostered_where_trains_do_not_run_daily():
    result = rostered(
        train("1", "AB", "08:00", days="15"), train("2", "AB", "08:00", days="3"), train("3", "BA", "20:00", days="13")
    )
    assert result.period_s == 7 * DAY
    assert result.locomotives == 1
    assert len(result.light_engines) == 1


def test_a_train_changes_locomotives_between_working_areas():
    sections = [{"id": name, "stations": list(name)} for name in ("AB", "BC")]
    trains = [
        train(name, route, time, stops={"B": {"min": 600}})
        for name, route, time in (("1", "ABC", "02:00"), ("2", "CBA", "14:00"))
    ]
    assert rostered(*trains, sections=sections).locomotives == 1
    result = rostered(*trains, sections=sections, areas=[["AB"], ["BC"]])
    assert [{duty.origin for duty in rotation.duties} for rotation in result.rotations] == [{"A", "B"}, {"B", "C"}]


def test_a_small_shift_that_would_save_a_locomotive_is_pointed_out():
    trains = train("1", "ABC", "08:00"), train("2", "CBA", "14:20")
    result = rostered(*trains)
    assert result.locomotives == 2
    assert {(saving.train, saving.seconds) for saving in result.savings} == {("1", -600), ("2", 600)}
    assert rostered(*trains, options=RosterOptions(turnaround="20m")).locomotives == 1


def test_the_examples_roster_covers_every_train_once():
    scenario = example("kupiansk-odesa")
    paths = nytka.plan(scenario, method="priority")
    result = checked(scenario, paths, roster(scenario, paths))
    worked = [duty.train for rotation in result.rotations for duty in rotation.duties if duty.kind == "train"]
    assert sorted(worked) == sorted(paths.by_train())
    assert len(worked) > 200
