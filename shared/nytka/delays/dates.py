"""The dates that are simulated, and which trains and closures apply on each."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from nytka.errors import InputError
from nytka.messages import join_messages, message, nouns
from nytka.model import Scenario, Train
from nytka.model.operating_days import operating_dates, runs_on
from nytka.model.values import OperatingDays

FORECAST_DAYS = 840
"""How many days a forecast of delay simulates. It is a whole number of weeks, so each weekday counts equally."""

_ANY_MONDAY = date(2001, 1, 1)
_UNDATED_DAYS = 28
_DAYS_SEARCHED_BEYOND = 400


def dates_of(scenario: Scenario, day: date | None = None) -> tuple[date, int]:
    """Return the first date to simulate and the number of dates.

    They are the given day, or else the scenario's period, or else whole weeks that cover the trains' dates, or else
    any four weeks.

    Raises:
        InputError: The day is not one of the timetable's.
    """
    if day is not None:
        require_day_in_timetable(scenario, day)
        return day, 1
    if scenario.period:
        first, last = scenario.period
        return first, (last - first).days + 1
    train_dates = [train_date for train in scenario.trains for train_date in train.dates or ()]
    if not train_dates:
        return _ANY_MONDAY, _UNDATED_DAYS
    weeks = (max(train_dates) - min(train_dates)).days // 7 + 1
    return min(train_dates), 7 * weeks


def require_day_in_timetable(scenario: Scenario, day: date) -> None:
    """Raise `InputError` unless the timetable repeats and the day lies in its period."""
    if not scenario.repeats_daily:
        raise InputError(
            message(
                "delays.no_dates",
                "this timetable does not repeat, so it has no dates to choose from. Leave the day out.",
            )
        )
    first, last = scenario.period or (date.min, date.max)
    if not first <= day <= last:
        raise InputError(
            message(
                "delays.day_outside_period",
                "{day} is outside the period. Choose from {first} to {last}.",
                day=day,
                first=first,
                last=last,
            )
        )


def operating_matrix(scenario: Scenario, items: Sequence[OperatingDays], first: date, count: int) -> NDArray[np.bool_]:
    """Return whether each train or closure starts on each of `count` dates from `first`, by [date, item]."""
    dates = [first + timedelta(offset) for offset in range(count)]
    by_calendar: dict[object, NDArray[np.bool_]] = {}
    columns = []
    for item in items:
        calendar = item.days, item.dates, item.except_dates
        if calendar not in by_calendar:
            offsets = [(day - first).days for day in operating_dates(item, dates, scenario.period)]
            by_calendar[calendar] = np.isin(np.arange(count), offsets)
        columns.append(by_calendar[calendar])
    return np.array(columns, np.bool_).reshape(len(items), count).T


def first_common_day(scenario: Scenario, trains: Sequence[Train]) -> date:
    """Return the first date on which all the trains start, or raise `InputError` if there is none."""
    first, count = dates_of(scenario)
    for offset in range(count + _DAYS_SEARCHED_BEYOND):
        day = first + timedelta(offset)
        if all(runs_on(train, day, scenario.period) for train in trains):
            return day
    raise InputError(
        message(
            "delays.no_common_day",
            "trains {trains} run on no common day. Delay them separately.",
            trains=join_messages(nouns.AND, (train.id for train in trains)),
        )
    )
