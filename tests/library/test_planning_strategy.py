"""Combining the ways of planning from Python, as `nytka plan` does."""

import pytest

import nytka
from nytka.delays import DelayModel
from nytka.examples import example


def planned_with(**choices):
    return nytka.plan_with_strategy(example("starter"), nytka.PlanningStrategy(**choices), iterations=100, seed=1)


def test_the_empty_strategy_is_plain_planning():
    assert planned_with().timetable == nytka.plan(example("starter"), iterations=100, seed=1)


def test_sections_combine_with_robust_planning():
    expected = nytka.plan_robustly(
        example("starter"), planner=nytka.plan_by_sections, laws=DelayModel(), iterations=100, seed=1
    )
    assert planned_with(by_sections=True, delay_model=DelayModel()).timetable == expected


def test_spare_paths_are_counted_where_they_have_a_worth():
    assert planned_with(spare_worth=100).timetable.planning.spare_paths > 0


def test_saving_energy_reports_the_use_before_and_after():
    strategy = nytka.PlanningStrategy(save_energy=True)
    result = nytka.plan_with_strategy(example("kupiansk-odesa"), strategy, method="priority")
    assert result.kwh_after < result.kwh_before


@pytest.mark.parametrize(
    ("choices", "code"),
    [
        ({"delay_model": DelayModel(), "spare_worth": 1}, "plan.robust_with_spare_paths"),
        ({"spare_class": "freight"}, "plan.spare_class_alone"),
    ],
)
def test_choices_that_contradict_each_other_are_refused(choices, code):
    with pytest.raises(nytka.InputError) as raised:
        nytka.PlanningStrategy(**choices)
    assert raised.value.mistakes[0].message.code == code
