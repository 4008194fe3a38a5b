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


def rostered(*trains, options=None, sections=(), **terms):
    rates = {"consist": {"locomotive": "own"}}
    scenario = line("ABC", *trains, rates=rates, locomotives={"own": ENGINE | terms}, sections=sections, **OPEN)
    paths = nytka.plan(scenario, method="priority")
    return require_sound(scenario, paths, roster(scenario, paths, options))


def require_sound(scenario, paths, found):
    assert nytka.check(*with_light_engines(scenario, paths, found)).violations == []
    for own in found.rotations:
        again = own.duties[0].model_copy(update={"start": own.duties[0].start + own.locomotives * found.period_s})
        assert all(a.target == b.origin and a.end <= b.start for a, b in pairwise([*own.duties, again]))
    return found


def fewest(trains, every):
    """Every order of duties and every choice of services, which take 2 hours. Turning round takes half an hour."""
    place, best = {name: 3 * HOUR * index for index, name in enumerate("ABC")}, None
    starts = [own["anchor"]["time"] for own in trains]
    takes = [3 * HOUR * (len(own["route"]) - 1) for own in trains]
    for following, serviced in product(
        permutations(range(len(trains))), product(range(1 + bool(every)), repeat=len(trains))
    ):
        waits = []
        for duty, onward in enumerate(following):
            need = (
                1800
                + 2 * HOUR * serviced[duty]
                + abs(place[trains[duty]["route"][-1]] - place[trains[onward]["route"][0]])
            )
            waits.append(need + (starts[onward] - starts[duty] - takes[duty] - need) % DAY)

        def in_time(duty, following=following, serviced=serviced, waits=waits):
            since = takes[duty]
            while not serviced[duty] and since <= every:
                since, duty = since + waits[duty] + takes[following[duty]], following[duty]
            return since <= every

        if not every or all(map(in_time, range(len(trains)))):
            best = min(best or 99, (sum(takes) + sum(waits)) // DAY)
    return best


@pytest.mark.parametrize("every", [0, 14 * HOUR], ids=["no servicing", "servicing"])
def test_the_fleet_equals_brute_force(every):
    fleets = set()
    for seed in range(25):
        chance = random.Random(seed)
        routes = chance.choices(["AB", "BA", "BC", "CB", "ABC", "CBA"], k=4 if every else 6)
        trains = [train(str(number), route, 900 * chance.randrange(96)) for number, route in enumerate(routes)]
        found = rostered(*trains, service_every=every or None, service_takes="2h")
        assert found.locomotives == fewest(trains, every), seed
        fleets.add(found.locomotives)
    assert len(fleets) > 1


def test_a_flow_that_does_not_balance_gets_a_light_engine_with_a_real_path():
    found = rostered(train("1", "ABC", "08:00"))
    assert (found.locomotives, found.light_km, found.idle_s) == (1, 20, 12 * HOUR)
    assert found.light_engines[0].train.route == ("C", "B", "A")


def test_a_week_is_rostered_where_trains_do_not_run_daily():
    found = rostered(
        train("1", "AB", "08:00", days="15"), train("2", "AB", "08:00", days="3"), train("3", "BA", "20:00", days="13")
    )
    assert (found.period_s, found.locomotives, len(found.light_engines)) == (7 * DAY, 1, 1)


def test_a_train_changes_locomotives_between_working_areas():
    sections = [{"id": name, "stations": list(name)} for name in ("AB", "BC")]
    trains = [
        train(name, route, time, stops={"B": {"min": 600}})
        for name, route, time in (("1", "ABC", "02:00"), ("2", "CBA", "14:00"))
    ]
    assert rostered(*trains, sections=sections).locomotives == 1
    found = rostered(*trains, sections=sections, areas=[["AB"], ["BC"]])
    assert [{duty.origin for duty in own.duties} for own in found.rotations] == [{"A", "B"}, {"B", "C"}]


def test_a_small_shift_that_would_save_a_locomotive_is_pointed_out():
    trains = train("1", "ABC", "08:00"), train("2", "CBA", "14:20")
    found = rostered(*trains)
    assert (found.locomotives, {(own.train, own.seconds) for own in found.savings}) == (2, {("1", -600), ("2", 600)})
    assert rostered(*trains, options=RosterOptions(turnaround="20m")).locomotives == 1


def test_the_examples_roster_covers_every_train_once():
    scenario = example("kupiansk-odesa")
    paths = nytka.plan(scenario, method="priority")
    found = require_sound(scenario, paths, roster(scenario, paths))
    worked = [duty.train for own in found.rotations for duty in own.duties if duty.kind == "train"]
    assert sorted(worked) == sorted(paths.by_train())
    assert len(worked) > 200
