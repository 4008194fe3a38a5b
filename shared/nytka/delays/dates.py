"""Which dates are simulated, and what runs and is shut on each."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np
from numpy.typing import NDArray

from nytka.errors import InputError
from nytka.model import Scenario, Train
from nytka.model.operating_days import operating_dates, runs_on
from nytka.model.values import OperatingDays

_A_MONDAY = date(2001, 1, 1)

FORECAST_DAYS = 840
"""How many days a forecast of delay simulates. It is a whole number of weeks, so each weekday counts equally."""


def dates_of(scenario: Scenario, day: date | None = None) -> tuple[date, int]:
    """The first date and how many: the one given; the period; whole weeks over the trains' dates; or any four weeks."""
    if day is not None:
        if not scenario.repeats_daily:
            raise InputError("this timetable does not repeat, so it has no dates to choose from. Leave the day out.")
        if scenario.period and not scenario.period[0] <= day <= scenario.period[1]:
            raise InputError(f"{day} is outside the period. Choose from {scenario.period[0]} to {scenario.period[1]}.")
        return day, 1
    if scenario.period:
        return scenario.period[0], (scenario.period[1] - scenario.period[0]).days + 1
    named = [own for train in scenario.trains for own in train.dates or ()]
    return (min(named), ((max(named) - min(named)).days // 7 + 1) * 7) if named else (_A_MONDAY, 28)


def operating_matrix(scenario: Scenario, things: Sequence[OperatingDays], first: date, count: int) -> NDArray[np.bool_]:
    """[date, thing]"""
    dates = [first + timedelta(step) for step in range(count)]
    known: dict[object, NDArray[np.bool_]] = {}
    for thing in things:
        if (key := (thing.days, thing.dates, thing.except_dates)) not in known:
            known[key] = np.isin(
                np.arange(count), [(own - first).days for own in operating_dates(thing, dates, scenario.period)]
            )
    columns = [known[thing.days, thing.dates, thing.except_dates] for thing in things]
    return np.array(columns, np.bool_).reshape(len(things), count).T


def first_day_of(scenario: Scenario, trains: Sequence[Train]) -> date:
    """The first date on which they all run."""
    first, count = dates_of(scenario)
    dates = (first + timedelta(step) for step in range(count + 400))
    for day in dates:
        if all(runs_on(train, day, scenario.period) for train in trains):
            return day
    raise InputError(
        f"trains {' and '.join(train.id for train in trains)} run on no common day. Delay them separately."
    )
