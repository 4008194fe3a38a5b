import pytest

import nytka
from tests.support.builders import fixed, line, train

CLOSURES = [{"segment": ["B", "C"], "from": "08:00", "to": "12:00"}]


def only_rejection(scenario):
    (rejection,) = nytka.plan(scenario, method="priority").rejected
    return rejection


def test_it_names_the_place_the_train_and_the_nearest_times():
    rejection = only_rejection(
        line("AB", fixed("7", "BA", "08:00 08:10"), train("a", "AB", "08:05"), at={"A": {"name": "Ash"}})
    )
    assert "blocked on Ash – B by train 7" in rejection.reason
    assert "leave Ash is 08:11, or 07:49" in rejection.reason
    assert rejection.nearest == (29_460, 28_140)


def test_it_names_the_closure_and_the_wait_that_would_be_needed():
    reason = only_rejection(line("ABC", train("a", "ABC", "08:00", max_wait="1h"), closures=CLOSURES)).reason
    assert "on B – C by the closure from 08:00 to 12:00" in reason
    assert "it would lose 3h 50m, and its max_wait is 1h" in reason
    assert "leave A is 07:40, or 10:50" in reason


def test_a_path_dearer_than_rejection_is_not_taken():
    reason = only_rejection(
        line("ABC", train("a", "ABC", "08:00"), closures=CLOSURES, rates={"reject_cost": 500})
    ).reason
    assert "costs 13,800.00, against a reject_cost of 500.00" in reason
    assert "closure" in reason


@pytest.mark.parametrize(
    ("fields", "phrase"),
    [
        ({"stops": {"B": {"min": 60}}, "length_m": 900}, "at B is long enough for its 900 m"),
        ({"stops": {"B": {"platform": True}}}, "no track at B suits"),
        ({"windows": {"C": {"arrival": [None, "08:15"]}}}, "contradict"),
        ({"stops": {"B": {"min": "30h"}}}, "its own next run"),
    ],
)
def test_a_request_that_cannot_be_met_on_an_empty_line_is_told_so(fields, phrase):
    loop = {"B": {"tracks": [{"id": "1", "length_m": 850, "platform": False}]}}
    reason = only_rejection(line("ABC", train("a", "ABC", "08:00", **fields), at=loop)).reason
    assert "even on an empty line" in reason
    assert phrase in reason
