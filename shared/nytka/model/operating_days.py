"""Dividing a train's days between itself and its variants."""

from collections.abc import Iterable, Iterator
from datetime import date, timedelta
from itertools import count

from nytka.model.values import OperatingDays

Period = tuple[date, date] | None

_WEEK = "1234567"


def operating_dates(thing: OperatingDays, days: Iterable[date], period: Period) -> Iterator[date]:
    first, last = period or (date.min, date.max)
    left_out, listed = set(thing.except_dates), None if thing.dates is None else set(thing.dates)
    for day in days:
        usual = str(day.isoweekday()) in (thing.days or _WEEK) and first <= day <= last
        if day not in left_out and (usual if listed is None else day in listed):
            yield day


def runs_on(thing: OperatingDays, day: date, period: Period) -> bool:
    return any(operating_dates(thing, [day], period))


def ever_runs(thing: OperatingDays, period: Period) -> bool:
    if thing.dates is not None:
        return any(operating_dates(thing, thing.dates, period))
    if period is None:
        return True
    steps = range((period[1] - period[0]).days + 1)
    return any(operating_dates(thing, (period[0] + timedelta(step) for step in steps), period))


def overlap(own: OperatingDays, other: OperatingDays, shifts: Iterable[int], period: Period) -> OperatingDays | None:
    """Those of its own days on which the other starts, one of `shifts` days later.

    Between two weekly patterns the other's left-out dates count too, since no calendar could say otherwise.
    """
    shifts = list(shifts)
    if own.dates is None and other.dates is None:
        theirs = {_WEEK[(int(digit) - 1 - shift) % 7] for digit in other.days or _WEEK for shift in shifts}
        weekdays = "".join(digit for digit in own.days or _WEEK if digit in theirs)
        common = OperatingDays.model_construct(days=weekdays, except_dates=own.except_dates)
        return common if weekdays and ever_runs(common, period) else None
    near = other.dates
    if near is None:
        near = tuple(day + timedelta(shift) for day in own.dates or () for shift in shifts)
    met = {day - timedelta(shift) for day in operating_dates(other, near, period) for shift in shifts}
    dates = tuple(operating_dates(own, sorted(met), period))
    return OperatingDays.model_construct(dates=dates) if dates else None


def without(own: OperatingDays, part: OperatingDays, period: Period) -> OperatingDays | None:
    """Its days less a part that `overlap` gave; None if that leaves none."""
    days, left_out = own.days, own.except_dates
    if part.dates is None:
        if not (days := "".join(digit for digit in days or _WEEK if digit not in (part.days or _WEEK))):
            return None
    else:
        left_out = tuple(sorted({*left_out, *part.dates}))
    rest = OperatingDays.model_construct(days=days, dates=own.dates, except_dates=left_out)
    return rest if ever_runs(rest, period) else None


def partition(
    own: OperatingDays, others: Iterable[tuple[OperatingDays, list[int]]], period: Period
) -> tuple[OperatingDays | None, list[OperatingDays]]:
    """Its days that meet none of the others, and the rest in groups that each meet the same ones."""
    clear: OperatingDays | None = own
    groups: list[OperatingDays] = []
    for other, shifts in others:
        for index, group in enumerate(list(groups)):
            if (hit := overlap(group, other, shifts, period)) and (rest := without(group, hit, period)):
                groups[index] = rest
                groups.append(hit)
        if clear and (hit := overlap(clear, other, shifts, period)):
            clear = without(clear, hit, period)
            groups.append(hit)
    return clear, groups


def calendar_of(thing: OperatingDays) -> dict[str, object]:
    """As fields to give a train."""
    return {"days": thing.days, "dates": thing.dates, "except_dates": thing.except_dates}


def candidate_ids(stem: str, days: OperatingDays | None = None) -> Iterator[str]:
    """Ids to try in turn for a train or, with `days`, for its variant on them."""
    if days is not None:
        dates = sorted(set(days.dates or ()) - set(days.except_dates))
        stem = f"{stem[:170]}~{dates[0] if dates else f'days-{days.days or _WEEK}'}"
    yield stem
    yield from (f"{stem[:190]}~{number}" for number in count(2))
