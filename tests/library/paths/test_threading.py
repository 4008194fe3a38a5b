import numpy as np
import pytest

import nytka
from nytka.errors import InputError
from nytka.paths.encoding import Encoding
from nytka.paths.intervals import Intervals
from nytka.paths.kernels.arrays import new_workspace
from nytka.paths.solution import WorkingSolution
from tests.support.builders import fixed, line, planned, times_of, train

ONCOMING = fixed("f", "CBA", "08:02 08:12 08:22")


def test_a_train_waits_in_the_loop_and_pays_its_supplements():
    #  A ──── B ──── C     a waits at B for f, then starts again
    scenario = line("ABC", fixed("f", "CBA", "08:05 08:15 08:25"), train("a", "ABC", "08:00"), run=(600, 120, 60))
    assert times_of(planned(scenario)["a"]) == "08:00 08:13/08:16 08:29"


def test_it_runs_slower_where_that_saves_a_stop():
    scenario = line(
        "ABC",
        fixed("f", "CB", "08:00 08:10"),
        train("a", "ABC", "08:00"),
        rates={"max_stretch_pct": 10, "stop_cost": 50},
    )
    assert times_of(planned(scenario)["a"]) == "08:00 08:11 08:21"


def test_an_anchor_on_arrival_makes_it_leave_earlier():
    requested = train("a", "ABC", "08:23", at="C", event="arrival")
    assert times_of(planned(line("ABC", ONCOMING, requested))["a"]) == "08:01 08:11/08:13 08:23"


def test_a_long_train_passes_a_short_loop_but_does_not_wait_in_it():
    short = {"B": {"tracks": [{"id": "1", "length_m": 500}, {"id": "2", "length_m": 500}]}}
    scenario = line("ABC", ONCOMING, train("a", "ABC", "08:00", latest="09:00", length_m=700), at=short)
    assert times_of(planned(scenario)["a"]) == "08:23 08:33 08:43"


def test_it_takes_the_other_line_only_while_its_own_is_shut():
    trains = train("a", "AB", "08:00"), train("b", "AB", "10:00")
    closures = [{"segment": ["A", "B"], "from": "07:00", "to": "09:00", "line": 1}]
    paths = planned(line("AB", *trains, segments={"tracks": 2, "reversible": True}, closures=closures))
    assert [paths[name].calls[0].line for name in "ab"] == [2, None]


def test_the_passing_train_gets_the_main_track():
    loop = {"B": {"tracks": [{"id": "loop"}, {"id": "I", "main": True}]}}
    scenario = line("ABC", train("a", "ABC", "08:00", stops={"B": {"min": "5m"}}), train("b", "CBA", "08:02"), at=loop)
    paths = planned(scenario)
    assert [paths[name].calls[1].track for name in "ab"] == ["loop", "I"]
    assert nytka.Threader(scenario).thread("b").calls[1].track == "I"


def test_when_waiting_and_shifting_are_free_it_still_keeps_to_its_wish():
    scenario = line("ABC", train("a", "ABC", "08:00", "06:00", "10:00"), rates={"wait_cost": 0, "shift_cost": 0})
    assert times_of(planned(scenario)["a"]) == "08:00 08:10 08:20"


@pytest.mark.parametrize("resolution", [1, 60])
def test_max_wait_is_met_by_the_least_shift_where_shifting_costs_more_than_waiting(resolution):
    closures = [{"segment": ["B", "C"], "from": "08:00", "to": "09:00"}]
    requested = train("a", "ABC", "08:00", latest="20:00", max_wait="17m")
    scenario = line("ABC", requested, rates={"wait_cost": 100}, closures=closures, resolution=resolution)
    assert times_of(planned(scenario)["a"]) == "08:33 08:43/09:00 09:10"


def test_intervals_are_looked_up_by_the_classes_and_ways_of_both_trains():
    class LongAfterBackward(Intervals):
        def at_station(self, rule, station):
            return np.array([[0, 60], [300, 0]]) if rule == "crossing" else super().at_station(rule, station)

        def headway(self, segment):
            return np.array([[120, 0], [0, 600]])

    requested = [train(name, route, "08:05", latest="10:00") for name, route in (("a", "AB"), ("b", "BA"))]
    for route, expected in (("BA", ["08:15 08:25", "08:20 08:30"]), ("AB", ["08:12 08:22", "08:11 08:21"])):
        scenario = line("AB", fixed("f", route, "08:00 08:10"), *requested)
        threader = nytka.Threader(scenario, intervals=LongAfterBackward(scenario))
        assert [times_of(threader.thread(name)) for name in "ab"] == expected


def test_adding_and_removing_a_path_changes_what_is_free():
    threader = nytka.Threader(line("AB", train("a", "AB", "08:00"), train("b", "AB", "08:00", latest="09:00")))
    first, second = threader.thread("a"), threader.thread("b")
    threader.add(first)
    assert times_of(threader.thread("b")) == "08:12 08:22"
    with pytest.raises(InputError, match="conflicts with train a"):
        threader.add(second)
    threader.remove("a")
    assert threader.thread("b") == second


def test_a_desk_that_is_too_small_grows():
    others = [fixed(f"f{hour}", "BA", f"{hour}:00 {hour}:10") for hour in range(24)]
    solution = WorkingSolution(Encoding(line("AB", train("a", "AB", "08:00", 0, "23:00"), *others)))
    for number in range(1, 25):
        solution.load_draft(number, solution.encoding.fixed.paths[f"f{number - 1}"])
        solution.place(number)
    solution.workspace = new_workspace(solution.problem, 4)
    assert solution.search_once(0) * solution.encoding.unit == pytest.approx(330)
