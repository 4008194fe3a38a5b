"""Dividing a timetable's cost among the sections of the line A - B - C - D - E."""

import pytest

import nytka
from nytka.rules.section_cost import cost_by_section
from tests.support.builders import line, timetable, train

SECTIONS = [{"id": "west", "stations": list("ABC")}, {"id": "east", "stations": list("CDE")}]


@pytest.mark.parametrize(
    ("times", "section"),
    [
        pytest.param("08:10 08:20 08:30 08:40 08:50", "west", id="a shift counts at the anchor"),
        pytest.param("08:00 08:10/08:15 08:25 08:35 08:45", "west", id="a wait within a section"),
        pytest.param("08:00 08:10 08:20/08:25 08:35 08:45", "east", id="a wait counts in the section ahead"),
    ],
)
def test_a_cost_falls_wholly_in_the_section_where_it_arises(times, section):
    scenario = line("ABCDE", train("t", "ABCDE", "08:00", "07:00", "09:00"), sections=SECTIONS)
    paths = timetable(scenario, t=times)
    costs = {name: cost for name, cost in cost_by_section(scenario, paths).items() if cost}
    assert costs == pytest.approx({section: nytka.check(scenario, paths).cost})


def test_the_sections_costs_add_up_to_the_whole(cases):
    scenario = nytka.load(cases / "synthetic/every-rule.json")
    paths = nytka.plan(scenario, method="priority")
    assert sum(cost_by_section(scenario, paths).values()) == pytest.approx(nytka.check(scenario, paths).cost, abs=0.01)
