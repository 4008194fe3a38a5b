"""Planning by sections, on the line A - B - C - D - E - F - G with three of them."""

import json

import pytest

import nytka
from nytka.joining.stages import stages
from nytka.joining.subproblem import SectionProblem, join
from tests.support.builders import line, times_of, train
from tests.support.random_cases import random_scenario

SECTIONS = [
    {"id": name, "stations": list(stations)} for name, stations in (("west", "ABC"), ("middle", "CDE"), ("east", "EFG"))
]
BUSY_MIDDLE = [train(f"local {hour}", "CDE", f"{hour}:00") for hour in (14, 15, 16)]


def direction(*trains, **changes):
    return line("ABCDEFG", *BUSY_MIDDLE, *trains, sections=SECTIONS, **changes)


def order(*arguments):
    return [(stage.section, stage.mode, stage.after) for stage in stages(direction(), *arguments)]


def test_the_limiting_section_comes_first_and_its_neighbours_outward():
    assert order() == [("middle", "both", None), ("west", "even", "middle"), ("east", "odd", "middle")]


def test_the_planner_may_choose_the_start_and_the_modes():
    assert order("west") == [("west", "both", None), ("middle", "odd", "west"), ("east", "odd", "middle")]
    assert order("west", {"east": "both", "middle": "even"}) == [
        ("west", "both", None),
        ("east", "both", None),
        ("middle", "even", "east"),
    ]


@pytest.mark.parametrize(
    ("first", "modes", "message"),
    [
        ("midle", {}, "Did you mean 'middle'"),
        (None, {"west": "odd"}, "'west' cannot be laid in the odd direction"),
        ("east", {"east": "odd"}, "planned first"),
        (None, {"east": "up"}, "no mode 'up'"),
    ],
)
def test_a_choice_that_cannot_be_kept_is_refused(first, modes, message):
    with pytest.raises(nytka.InputError, match=message):
        order(first, modes)


def joined(scenario):
    laid = {None: []}
    for stage in stages(scenario):
        cut = SectionProblem(scenario, stage.section, laid[stage.after])
        laid[stage.section] = cut.pieces(nytka.plan(cut.scenario, method="priority"))
    return join(scenario, [piece for pieces in laid.values() for piece in pieces])


def test_through_trains_are_tied_at_the_boundaries_and_run_through_them():
    scenario = direction(
        train("odd", "ABCDEFG", "08:00", "07:00", "09:00"), train("even", "GFEDCBA", "20:00"), run=(600, 120, 60)
    )
    timetable = joined(scenario)
    assert (nytka.check(scenario, timetable).violations, nytka.check(scenario, timetable).cost) == ([], 0)
    assert times_of(timetable.by_train()["odd"]) == "08:00 08:12 08:22 08:32 08:42 08:52 09:03"


def test_a_boundary_stations_tracks_and_intervals_are_shared():
    # "ends" comes to E from the middle at 08:00. "other" would come from the east at the same time.
    trains = train("ends", "CDE", "07:40"), train("other", "GFE", "07:40", "07:40", "09:00")
    for station, arrival in (({"tracks": 1}, "08:01"), ({"non_simultaneous_arrival": 240}, "08:04")):
        scenario = direction(*trains, at={"E": station})
        assert nytka.check(scenario, joined(scenario)).violations == []
        assert times_of(joined(scenario).by_train()["other"]).endswith(arrival)


def test_a_train_that_a_neighbour_cannot_take_is_moved_in_the_section_before():
    closures = [{"segment": ["E", "F"], "from": "08:00", "to": "10:00"}]
    scenario = direction(train("odd", "CDEFG", "08:00", "08:00", "11:00", extra_stops=False), closures=closures)
    assert "odd" not in joined(scenario).by_train()
    assert times_of(nytka.plan_by_sections(scenario, method="priority").by_train()["odd"]).startswith("09:40")


def test_any_scenario_gives_a_valid_plan_by_sections():
    for seed in range(80):
        scenario = random_scenario(seed, trains=7)
        names = list(scenario.station)
        scenario = scenario.model_copy(
            update={"sections": [{"id": "first", "stations": names[:2]}, {"id": "last", "stations": names[-2:]}]}
        )
        assert nytka.check(scenario, nytka.plan_by_sections(scenario, iterations=100, seed=seed)).violations == []


def test_the_command_plans_by_sections(command, tmp_path):
    nytka.save(direction(train("odd", "ABCDEFG", "14:00", "13:00", "15:00")), tmp_path / "line.json")
    done = command(
        "plan", "line.json", "-o", "out.json", "--by-sections", "--mode", "east=both", "--iterations", "200", "--json"
    )
    assert (json.loads(done.stdout)["threaded"], json.loads(done.stdout)["violations"]) == (4, [])
    assert "on section middle" in done.stderr
    assert command("plan", "line.json", "-o", "out.json", "--mode", "east").returncode == 2
