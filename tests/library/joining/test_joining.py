"""Planning by sections, on the line A - B - C - D - E - F - G with three of them."""

import pytest

import nytka
from nytka.joining.stages import stages
from nytka.joining.subproblem import SectionProblem, join
from tests.library.joining.three_sections import three_sections
from tests.support.builders import times_of, train
from tests.support.random_cases import random_scenario


def order(*arguments):
    return [(stage.section, stage.mode, stage.after) for stage in stages(three_sections(), *arguments)]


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
    ("first", "modes", "error"),
    [
        ("midle", {}, "Did you mean 'middle'"),
        (None, {"west": "odd"}, "'west' cannot be laid in the odd direction"),
        ("east", {"east": "odd"}, "planned first"),
        (None, {"east": "up"}, "no mode 'up'"),
    ],
)
def test_a_choice_that_cannot_be_kept_is_refused(first, modes, error):
    with pytest.raises(nytka.InputError, match=error):
        order(first, modes)


def joined(scenario):
    """Return the joined plans of the sections, before any train is threaded again."""
    pieces_by_section = {None: []}
    for stage in stages(scenario):
        problem = SectionProblem(scenario, stage.section, pieces_by_section[stage.after])
        pieces_by_section[stage.section] = problem.pieces(nytka.plan(problem.scenario, method="priority"))
    return join(scenario, [piece for pieces in pieces_by_section.values() for piece in pieces])


def test_through_trains_are_tied_at_the_boundaries_and_run_through_them():
    scenario = three_sections(
        train("odd", "ABCDEFG", "08:00", "07:00", "09:00"), train("even", "GFEDCBA", "20:00"), run=(600, 120, 60)
    )
    timetable = joined(scenario)
    verdict = nytka.check(scenario, timetable)
    assert verdict.violations == []
    assert verdict.cost == 0
    assert times_of(timetable.by_train()["odd"]) == "08:00 08:12 08:22 08:32 08:42 08:52 09:03"


def test_a_boundary_stations_tracks_and_intervals_are_shared():
    # "ends" comes to E from the middle at 08:00. "other" would come from the east at the same time.
    trains = train("ends", "CDE", "07:40"), train("other", "GFE", "07:40", "07:40", "09:00")
    for station, arrival in (({"tracks": 1}, "08:01"), ({"non_simultaneous_arrival": 240}, "08:04")):
        scenario = three_sections(*trains, at={"E": station})
        assert nytka.check(scenario, joined(scenario)).violations == []
        assert times_of(joined(scenario).by_train()["other"]).endswith(arrival)


def test_a_train_that_a_neighbour_cannot_take_is_moved_in_the_section_before():
    closures = [{"segment": ["E", "F"], "from": "08:00", "to": "10:00"}]
    scenario = three_sections(train("odd", "CDEFG", "08:00", "08:00", "11:00", extra_stops=False), closures=closures)
    assert "odd" not in joined(scenario).by_train()
    assert times_of(nytka.plan_by_sections(scenario, method="priority").by_train()["odd"]).startswith("09:40")


def test_any_scenario_gives_a_valid_plan_by_sections():
    for seed in range(80):
        scenario = random_scenario(seed, trains=7)
        stations = list(scenario.station)
        scenario = scenario.model_copy(
            update={"sections": [{"id": "first", "stations": stations[:2]}, {"id": "last", "stations": stations[-2:]}]}
        )
        assert nytka.check(scenario, nytka.plan_by_sections(scenario, iterations=100, seed=seed)).violations == []
