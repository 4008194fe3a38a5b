"""Reading times and durations as people write them."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

from nytka.model.clock import clock, duration, parse_seconds
from nytka.model.validation import limits


@pytest.mark.parametrize(
    ("text", "seconds"),
    [("25:40:30", 92_430), ("-00:10", -600), ("2m", 120), ("1h 30m", 5400), ("1.5h", 5400), ("2 min", 120), ("90", 90)],
)
def test_times_and_durations(text, seconds):
    assert parse_seconds(text) == seconds


@pytest.mark.parametrize("value", ["8.15", 8.15, "0815", "08:75", "", "m", True, "1 5", "0.5s"])
def test_an_ambiguous_time_is_refused(value):
    with pytest.raises(ValueError, match="is not a time"):
        parse_seconds(value)


@given(st.integers(-limits.TIME, limits.TIME))
def test_what_is_printed_can_be_read_again(seconds):
    assert parse_seconds(clock(seconds)) == seconds
    assert parse_seconds(duration(seconds)) == seconds
