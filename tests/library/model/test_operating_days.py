from datetime import date, timedelta

import pytest

from nytka.model import OperatingDays
from nytka.model.calendar import Calendar
from nytka.model.operating_days import operating_dates, runs_on_weekday

MARCH = date(2026, 3, 1), date(2026, 3, 31)
DAYS = [date(2026, 2, 20) + timedelta(offset) for offset in range(50)]


@pytest.mark.parametrize("period", [None, MARCH])
@pytest.mark.parametrize(
    "fields",
    [
        {},
        {"days": "17"},
        {"days": "3", "except_dates": ["2026-03-04"]},
        {"dates": ["2026-03-04", "2026-03-05", "2026-04-02"], "except_dates": ["2026-03-05"]},
    ],
)
def test_the_calendars_bit_sets_hold_the_operating_dates(fields, period):
    schedule = OperatingDays.model_validate(fields)
    calendar = Calendar(period, [schedule, OperatingDays(dates=DAYS)])
    in_bit_set = [day for day in DAYS if calendar.shared(schedule, OperatingDays(dates=[day]), 0)]
    assert in_bit_set == list(operating_dates(schedule, DAYS, period))


def test_a_dated_train_runs_on_the_weekdays_of_the_dates_that_are_not_excepted():
    schedule = OperatingDays(dates=["2026-03-04", "2026-03-05"], except_dates=["2026-03-05"])
    assert [weekday for weekday in range(1, 8) if runs_on_weekday(schedule, weekday)] == [3]
