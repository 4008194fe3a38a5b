"""The days on which a train or a closure starts, and the division of a train's days among its variants."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import count

from nytka.model.values import OperatingDays

Period = tuple[date, date] | None
"""The first and last dates on which a timetable holds, or None if it has no end."""

_WHOLE_WEEK = "1234567"
# These leave room for the suffixes within the longest id, `limits.TEXT`.
_LONGEST_STEM_BEFORE_DAYS = 170
_LONGEST_STEM_BEFORE_NUMBER = 190


def weekdays_of(schedule: OperatingDays) -> str:
    """Return the digits of a weekly pattern, from 1 for Monday. With no `days`, that is the whole week."""
    return schedule.days or _WHOLE_WEEK


def operating_dates(schedule: OperatingDays, days: Iterable[date], period: Period) -> Iterator[date]:
    """Yield those of the given days on which a train or a closure starts.

    Args:
        schedule: The train or the closure. Its `dates` take the place of its weekly pattern.
        days: The dates to test.
        period: The timetable's period, which bounds a weekly pattern but not a list of dates.
    """
    excluded = set(schedule.except_dates)
    if schedule.dates is not None:
        listed = set(schedule.dates)
        return (day for day in days if day in listed and day not in excluded)
    first, last = period or (date.min, date.max)
    weekdays = weekdays_of(schedule)
    return (day for day in days if str(day.isoweekday()) in weekdays and first <= day <= last and day not in excluded)


def runs_on(schedule: OperatingDays, day: date, period: Period) -> bool:
    """Return whether a train or a closure starts on a date."""
    return any(operating_dates(schedule, [day], period))


def runs_on_weekday(schedule: OperatingDays, weekday: int) -> bool:
    """Return whether a weekday, from 1 for Monday, is in the weekly pattern or among the dates that are run."""
    if schedule.dates is None:
        return str(weekday) in weekdays_of(schedule)
    return any(day.isoweekday() == weekday for day in operating_dates(schedule, schedule.dates, None))


def ever_runs(schedule: OperatingDays, period: Period) -> bool:
    """Return whether a train or a closure starts on at least one day."""
    if schedule.dates is not None:
        return any(operating_dates(schedule, schedule.dates, period))
    if period is None:
        return True
    first, last = period
    every_day = (first + timedelta(offset) for offset in range((last - first).days + 1))
    return any(operating_dates(schedule, every_day, period))


def overlap(
    schedule: OperatingDays, other: OperatingDays, shifts: Iterable[int], period: Period
) -> OperatingDays | None:
    """Return the days of a schedule on which another starts too, or None if there are none.

    Between two weekly patterns the other's `except_dates` are ignored, since no single schedule could express them.

    Args:
        schedule: The schedule whose days are returned.
        other: The schedule that it is compared with.
        shifts: A day counts if the other starts any one of these numbers of days later.
        period: The timetable's period.
    """
    shifts = list(shifts)
    if schedule.dates is None and other.dates is None:
        met_weekdays = {_WHOLE_WEEK[(int(digit) - 1 - shift) % 7] for digit in weekdays_of(other) for shift in shifts}
        weekdays = "".join(digit for digit in weekdays_of(schedule) if digit in met_weekdays)
        common = OperatingDays.model_construct(days=weekdays, except_dates=schedule.except_dates)
        return common if weekdays and ever_runs(common, period) else None
    candidates = other.dates
    if candidates is None:
        candidates = tuple(day + timedelta(shift) for day in schedule.dates or () for shift in shifts)
    met_dates = {day - timedelta(shift) for day in operating_dates(other, candidates, period) for shift in shifts}
    dates = tuple(operating_dates(schedule, sorted(met_dates), period))
    return OperatingDays.model_construct(dates=dates) if dates else None


def without(schedule: OperatingDays, part: OperatingDays, period: Period) -> OperatingDays | None:
    """Return a schedule less a part that `overlap` returned for it, or None if that leaves no day."""
    weekdays, excluded = schedule.days, schedule.except_dates
    if part.dates is None:
        weekdays = "".join(digit for digit in weekdays_of(schedule) if digit not in weekdays_of(part))
        if not weekdays:
            return None
    else:
        excluded = tuple(sorted({*excluded, *part.dates}))
    rest = OperatingDays.model_construct(days=weekdays, dates=schedule.dates, except_dates=excluded)
    return rest if ever_runs(rest, period) else None


def partition(
    schedule: OperatingDays, others: Iterable[tuple[OperatingDays, list[int]]], period: Period
) -> tuple[OperatingDays | None, list[OperatingDays]]:
    """Divide a schedule's days by which of the other schedules they meet.

    Args:
        schedule: The schedule to divide.
        others: Each other schedule, with its shifts as `overlap` takes them.
        period: The timetable's period.

    Returns:
        The days that meet none of the others, or None; and the rest, in groups that each meet the same ones.
    """
    clear: OperatingDays | None = schedule
    groups: list[OperatingDays] = []
    for other, shifts in others:
        for index, group in enumerate(list(groups)):
            common = overlap(group, other, shifts, period)
            if common and (rest := without(group, common, period)):
                groups[index] = rest
                groups.append(common)
        if clear and (common := overlap(clear, other, shifts, period)):
            clear = without(clear, common, period)
            groups.append(common)
    return clear, groups


def calendar_of(schedule: OperatingDays) -> dict[str, object]:
    """Return the fields that give another train the same operating days."""
    return {"days": schedule.days, "dates": schedule.dates, "except_dates": schedule.except_dates}


def candidate_ids(stem: str, days: OperatingDays | None = None) -> Iterator[str]:
    """Yield ids to try in turn for a new train, without end: "2001", "2001~2" and so on.

    Args:
        stem: The id that is wanted.
        days: For a variant, the days on which it runs. They become part of its id, as in "2001~2026-03-04".
    """
    if days is not None:
        first_date = min(operating_dates(days, days.dates or (), None), default=None)
        suffix = first_date or f"days-{weekdays_of(days)}"
        stem = f"{stem[:_LONGEST_STEM_BEFORE_DAYS]}~{suffix}"
    yield stem
    yield from (f"{stem[:_LONGEST_STEM_BEFORE_NUMBER]}~{number}" for number in count(2))
