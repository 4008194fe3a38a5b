"""One day with given delays. Lines are single track unless said, and stations ten minutes apart."""

import json
from datetime import date

import pytest

import nytka
from nytka.delays import Delay, DelayCause
from tests.support.builders import fixed, line, times_of, timetable, train


def minutes_late(scenario, planned, *delays, **options):
    return {
        name: seconds / 60
        for name, seconds in nytka.simulate(scenario, planned, delays, **options).arrival_delay_s.items()
    }


@pytest.fixture
def meet():
    scenario = line("ABC", train("1", "ABC", "08:00"), train("2", "CBA", "08:00"))
    return scenario, timetable(scenario, **{"1": "08:00 08:10/08:12 08:22", "2": ("08:00 08:10/08:11 08:21", "222")})


def test_at_a_meet_both_trains_are_late_and_the_tree_says_why(meet):
    simulation = nytka.simulate(*meet, ["2@C=10m"])
    assert simulation.arrival_delay_s == {"1": 540, "2": 540}
    assert simulation.primary_s == 270
    assert simulation.knock_on_s == 270
    knock_on = DelayCause(train="1", by="2", cause="crossing", station="B", time=8 * 3600 + 720, seconds=540)
    primary = DelayCause(train="2", cause="primary", station="C", time=8 * 3600, seconds=600, led_to=(knock_on,))
    assert simulation.tree == (primary,)
    assert simulation.accumulation == ((8 * 3600, 1, 600), (8 * 3600 + 720, 2, 1140))


def test_a_dispatcher_moves_the_meet(meet):
    assert minutes_late(*meet, "2@C=35m") == {"1": 34, "2": 34}
    assert minutes_late(*meet, "2@C=35m", policy="redispatch") == {"1": 0, "2": 34}


def test_the_worked_case_through_the_command(command, cases):
    files = cases / "worked/meet.json", cases / "worked/meet.timetable.json"
    for options, expected in (
        (["2@C=10m"], {"1": 540, "2": 540}),
        (["2@C=35m", "--policy", "redispatch"], {"1": 0, "2": 2040}),
    ):
        simulation = json.loads(command("simulate", *files, "--json", "--delay", *options).stdout)
        assert simulation["arrival_delay_s"] == expected


def test_a_dispatcher_cannot_undo_the_past():
    # By 08:10, when "2" is held at B, "1" is already on its way there, and it must then wait for a track.
    scenario = line(
        "ABC", train("1", "ABC", "08:05"), train("2", "CB", "07:50"), train("3", "BC", "08:02"), segments={"tracks": 2}
    )
    planned = timetable(scenario, **{"1": "08:05 08:15 08:25", "2": ("07:50 08:00", "22"), "3": ("08:02 08:12", "22")})
    simulation = nytka.simulate(scenario, planned, ["3@B=20m", "1@B=5m"], policy="redispatch")
    assert {run.actual.train: times_of(run.actual) for run in simulation.late_runs} == {
        "1": "08:05 08:15/08:20 08:30",
        "3": "08:32 08:42",
    }


def test_a_late_train_gives_up_stretch_and_spare_dwell_but_no_supplement():
    scenario = line(
        "ABC", train("1", "ABC", "08:00", stops={"B": {"min": "2m"}}), run=(600, 60, 60), rates={"max_stretch_pct": 20}
    )
    planned = timetable(scenario, **{"1": "08:00 08:13/08:18 08:30"})
    assert [minutes_late(scenario, planned, f"1@A={minutes}m")["1"] for minutes in (3, 4, 10)] == [0, 0, 6]


def test_delay_carries_over_midnight_into_the_next_days_trains():
    scenario = line("AB", train("night", "AB", "23:45"), train("early", "BA", "00:10", days="2"))
    planned = timetable(scenario, night="23:45 23:55", early=("00:10 00:20", "22"))
    assert minutes_late(scenario, planned, "night@A=30m", day=date(2026, 3, 2)) == {"night": 30, "early": 16}
    assert minutes_late(scenario, planned, "night@A=30m", day=date(2026, 3, 3)) == {"night": 30, "early": 0}


def test_a_train_that_would_run_into_a_closure_waits_for_its_end():
    scenario = line(
        "ABC", train("1", "ABC", "08:00"), closures=[{"segment": ["B", "C"], "from": "08:25", "to": "10:00"}]
    )
    planned = timetable(scenario, **{"1": "08:00 08:10 08:20"})
    for policy in ("keep-order", "redispatch"):
        assert [minutes_late(scenario, planned, f"1@A={minutes}m", policy=policy)["1"] for minutes in (5, 6)] == [
            5,
            110,
        ]
    assert nytka.simulate(scenario, planned, ["1@A=6m"]).tree[0].led_to[0].cause == "closure"


def test_a_long_train_waits_before_a_station_whose_track_is_too_short():
    scenario = line(
        "ABC", train("1", "ABC", "08:00", length_m=900), at={"B": {"tracks": [{"id": "1", "length_m": 500}]}}
    )
    (run,) = nytka.simulate(scenario, timetable(scenario, **{"1": "08:00 08:10 08:20"}), ["1@B=5m"]).late_runs
    assert times_of(run.actual) == "08:00 08:15 08:25"


def test_fixed_trains_that_are_too_close_come_no_closer():
    scenario = line("AB", fixed("1", "AB", "08:00 08:10"), fixed("2", "AB", "08:11 08:21"))
    planned = timetable(scenario, **{"1": "08:00 08:10", "2": ("08:11 08:21", "22")})
    assert minutes_late(scenario, planned) == {"1": 0, "2": 0}
    assert minutes_late(scenario, planned, "1@A=7m") == {"1": 7, "2": 7}


@pytest.mark.parametrize(
    ("delay", "message"),
    [
        ("3@C=10m", "no train '3'"),
        ("2@D=10m", "no station 'D'"),
        ("2@A=10m", "ends its run at A"),
        ("2@C", "TRAIN@STATION=35m"),
        ("2=10m", "TRAIN@STATION=35m"),
        ("2@C=soon", "not a time"),
        ("2@C=-5m", "out of range"),
        ("2@C=3d", "out of range"),
    ],
)
def test_a_bad_delay_is_named(meet, delay, message):
    with pytest.raises(nytka.InputError, match=message):
        nytka.simulate(*meet, [delay])


def test_a_delay_may_be_a_value_and_a_name_may_hold_an_at_sign():
    scenario = line("AB", train("a@b", "AB", "08:00"))
    planned = timetable(scenario, **{"a@b": "08:00 08:10"})
    assert minutes_late(scenario, planned, "a@b@A=1m") == {"a@b": 1}
    assert minutes_late(scenario, planned, Delay(train="a@b", station="A", seconds=60)) == {"a@b": 1}


def test_the_command_draws_its_pictures(command, tmp_path, meet):
    for value, name in zip(meet, ("line.json", "paths.json"), strict=True):
        nytka.save(value, tmp_path / name)
    process = command("simulate", "line.json", "paths.json", "--delay", "2@C=10m", "--runs", "200", "--pictures", "out")
    assert "Where a minute more of buffer would save most" in process.stdout, process.stderr
    assert sorted(file.name for file in (tmp_path / "out").iterdir()) == [
        "accumulation.png",
        "heat.png",
        "late-paths.png",
    ]
    assert command("simulate", "line.json", "paths.json", "--delay", "9@C=10m").returncode == 2
