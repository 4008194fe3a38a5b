"""Consumption, spare paths and the load sweep."""

import json

import pytest

import nytka
from nytka.capacity.compression import consumption
from nytka.capacity.residual import with_spare_paths
from nytka.capacity.results import CapacityOptions, SweepOptions
from nytka.capacity.spare_value import plan_leaving_room
from nytka.capacity.study import capacity
from nytka.capacity.sweep import sweep
from tests.support.builders import line, timetable, train
from tests.support.random_cases import random_scenario

SLOW = [[600, 0, 0], [1200, 0, 0]]


def test_compression_of_single_track_matches_the_case_worked_in_the_docs():
    trains = (
        train("1", "ABC", "06:00", run=SLOW),
        train("3", "ABC", "09:00", run=SLOW),
        train("2", "CBA", "12:00", run=SLOW[::-1]),
    )
    scenario = line("ABC", *trains, closures=[{"segment": ["B", "C"], "from": "20:00", "to": "20:12"}])
    planned = timetable(scenario, **{"1": "06:00 06:10 06:30", "3": "09:00 09:10 09:30", "2": "12:00 12:20 12:30"})
    (used,) = consumption(scenario, planned)
    assert used.compressed_s == (22 + 21 + 21) * 60
    assert used.closed_s == 720
    assert used.share == round(76 / 1440, 4)
    assert used.limiting_segment == ("B", "C")
    assert used.limiting_s == 64 * 60
    assert used.whole_s == (22 + 31 + 31) * 60
    halt = scenario.model_copy(update={"stations": line("ABC", at={"B": {"tracks": 1}}).stations})
    assert consumption(halt, planned)[0].compressed_s == used.whole_s, "trains cannot cross at a halt"


def test_on_double_track_mixed_speeds_use_more_than_any_one_segment_shows():
    # The fast train may leave 5 minutes after the slow one would be 10 minutes behind it at the end: 5 + 10 + 5.
    trains = (
        train("slow", "ABC", "06:00", run=[[900, 0, 0]] * 2),
        train("fast", "ABC", "09:00"),
        train("back", "CBA", "06:00"),
    )
    scenario = line("ABC", *trains, segments={"tracks": 2, "block": "automatic", "headway": 300})
    (used,) = consumption(
        scenario,
        timetable(scenario, slow="06:00 06:15 06:30", fast="09:00 09:10 09:20", back=("06:00 06:10 06:20", "222")),
    )
    assert used.compressed_s == 20 * 60
    assert used.limiting_s == 15 * 60


def test_an_empty_segment_takes_as_many_pairs_as_its_period_allows():
    # A pair takes 10 + 1 + 10 + 1 minutes, so 65 fit in a day, with 10 minutes over.
    (spare,) = capacity(line("AB"), timetable(line("AB"))).residual
    assert spare.odd == 65
    assert spare.even == 65


def test_spare_paths_fit_any_timetable_together_and_leave_no_room():
    for seed in range(40):
        scenario = random_scenario(seed, trains=5)
        if scenario.resolution > 60:
            planned = nytka.plan(scenario, method="priority")
            study = capacity(scenario, planned)
            full_scenario, full_timetable = with_spare_paths(scenario, planned, study.residual)
            assert nytka.check(full_scenario.model_copy(), full_timetable).violations == []
            assert [used for used in study.consumption if used.compressed_s < 0] == []
            if scenario.repeats_daily:
                assert [spare.paths for spare in capacity(full_scenario, full_timetable).residual] == [()]


@pytest.mark.parametrize("case", ["single", pytest.param("direction", marks=pytest.mark.thorough)])
def test_the_referee_accepts_the_spare_paths(cases, referee, command, tmp_path, case):
    file = cases / f"synthetic/{case}.json"
    planned = nytka.plan(nytka.load(file), method="priority")
    nytka.save(planned, tmp_path / "paths.json")
    study = json.loads(command("capacity", file, "paths.json", "-o", "out", "--json").stdout)
    judging, verdict = referee(
        *(nytka.load(tmp_path / f"out/with-spare-paths.{kind}.json") for kind in ("scenario", "timetable"))
    )
    added = sum(spare["odd"] + spare["even"] for spare in study["residual"])
    assert judging.violations == []
    assert verdict["threaded"] == len(planned.paths) + added
    assert added > 3
    assert [used for used in study["consumption"] if not 0 < used["share"] <= 1] == []


def test_planning_can_value_the_room_that_it_leaves():
    # The line is open for 46 minutes. In the middle the train leaves room for two more, and at one side for three.
    scenario = line(
        "AB",
        train("1", "AB", "08:18", "08:00", "08:36"),
        closures=[{"segment": ["A", "B"], "from": "08:46", "to": "32:00"}],
    )
    cheap, dear = (plan_leaving_room(scenario, worth=worth, iterations=3000) for worth in (1, 1000))
    assert cheap.planning.spare_paths == 2
    assert nytka.check(scenario, cheap).cost == 0
    assert dear.planning.spare_paths == 3
    assert nytka.check(scenario, dear).cost > 0


def test_a_sweep_finds_the_load_at_which_trains_stop_paying():
    options = SweepOptions(pairs=6, steps=5, seconds=0, train_worth=6000, discount_rate=0.1)
    result = sweep(line("ABCD", train("1", "ABCD", "08:00")), options)
    loads = {load.trains: load for load in result.loads}
    assert list(loads) == [1, 13, 25, 37, 49, 61]
    assert [load.knock_on_s for load in result.loads] == sorted(load.knock_on_s for load in result.loads)
    net = {trains: 6000 * trains - load.cost - load.delay_cost for trains, load in loads.items()}
    assert result.limit == max(net, key=net.get)
    assert result.overload == 61
    assert 1 < result.limit < result.overload
    assert result.gain == pytest.approx(365 * (net[result.limit] - net[61]) * 3.790787, rel=1e-6)


@pytest.mark.parametrize(
    ("options", "message"),
    [({"section": "x"}, "no section 'x'"), ({"train_class": "x"}, "no class 'x'"), ({"route": ["A"]}, "two or more")],
)
def test_a_name_that_is_not_there_is_refused(options, message):
    with pytest.raises(nytka.InputError, match=message):
        capacity(line("AB"), timetable(line("AB")), CapacityOptions(**options))
