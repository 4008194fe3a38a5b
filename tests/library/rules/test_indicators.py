from nytka.rules.indicators import indicators, train_timetable
from tests.support.builders import line, timetable, train

#  A ── B ── C ── D     sections A-C and C-D; 5 minutes unplanned at B, 30 required at C
SECTIONS = [{"id": "west", "stations": ["A", "B", "C"]}, {"id": "east", "stations": ["C", "D"]}]
SCENARIO = line(
    "ABCD", train("a", "ABCD", "08:00", stops={"C": {"min": "30m"}}), sections=SECTIONS, rates={"max_stretch_pct": 50}
)
TIMETABLE = timetable(SCENARIO, a="08:00 08:10/08:15 08:25/08:55 09:07")


def test_sectional_speed_counts_intermediate_stops_and_not_those_at_the_ends():
    result = indicators(SCENARIO, TIMETABLE)
    west, east = result.section_stats["west", "any"], result.section_stats["east", "any"]
    assert west.technical_speed == 60
    assert west.sectional_speed == 48
    assert west.unplanned_stops == 1
    assert west.lost_s == 300
    assert east.technical_speed == 50
    assert east.sectional_speed == 50
    assert east.lost_s == 120
    assert result.unplanned_stops == 1
    assert result.lost_s == 420


def test_one_trains_timetable_tells_its_stops_apart():
    rows = train_timetable(SCENARIO, TIMETABLE, "a")
    assert [(row.stop, row.lost_s) for row in rows[1:]] == [
        ("unplanned", 300),
        ("required", 0),
        ("required", 120),
    ]
