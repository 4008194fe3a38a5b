import pytest

import nytka
from nytka.examples import example
from nytka.rules.indicators import indicators, train_timetable
from tests.support.builders import line, timetable, train

#  A ── B ── C ── D     sections A-C and C-D; 5 minutes unplanned at B, 30 required at C
SECTIONS = [{"id": "west", "stations": ["A", "B", "C"]}, {"id": "east", "stations": ["C", "D"]}]
SCENARIO = line(
    "ABCD", train("a", "ABCD", "08:00", stops={"C": {"min": "30m"}}), sections=SECTIONS, rates={"max_stretch_pct": 50}
)
TIMETABLE = timetable(SCENARIO, a="08:00 08:10/08:15 08:25/08:55 09:07")


def test_sectional_speed_counts_intermediate_stops_and_not_those_at_the_ends():
    found = indicators(SCENARIO, TIMETABLE)
    west, east = found.workings["west", "any"], found.workings["east", "any"]
    assert (west.technical_speed, west.sectional_speed, west.unplanned_stops, west.lost_s) == (60, 48, 1, 300)
    assert (east.technical_speed, east.sectional_speed, east.lost_s) == (50, 50, 120)
    assert (found.unplanned_stops, found.lost_s) == (1, 420)


def test_one_trains_timetable_tells_its_stops_apart():
    entries = train_timetable(SCENARIO, TIMETABLE, "a")
    assert [(entry.stop, entry.lost_s) for entry in entries[1:]] == [
        ("unplanned", 300),
        ("required", 0),
        ("required", 120),
    ]


@pytest.mark.parametrize("options", [{"method": "priority"}, {"iterations": 500}])
def test_every_train_of_the_direction_example_finds_a_path(options):
    scenario = example("kupiansk-odesa")
    assert len(nytka.plan(scenario, **options).paths) == len(scenario.trains) >= 200
    assert {segment.tracks for segment in scenario.segments} == {1, 2}
    assert {train.class_ for train in scenario.trains} == {"passenger", "suburban", "freight"}
    assert "illustrative" in scenario.name


def test_the_meet_example_costs_what_its_comment_works_out():
    assert nytka.check(example("meet"), nytka.plan(example("meet"), method="exact")).cost == 160
