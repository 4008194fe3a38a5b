"""Operating days as bit sets, with which it is quick to tell on which days two trains can meet."""

from collections.abc import Iterable
from datetime import date

from nytka.messages import Message, join_messages, message, message_of, plural_message
from nytka.model.clock import DAY
from nytka.model.operating_days import Period, runs_on, weekdays_of
from nytka.model.validation import limits
from nytka.model.values import OperatingDays

EVERY_DAY = message("days.every_day", "every day")
_WEEKDAY_NAMES = (
    message("weekday.monday", "Mon"),
    message("weekday.tuesday", "Tue"),
    message("weekday.wednesday", "Wed"),
    message("weekday.thursday", "Thu"),
    message("weekday.friday", "Fri"),
    message("weekday.saturday", "Sat"),
    message("weekday.sunday", "Sun"),
)
WEEKDAYS = tuple(map(str, _WEEKDAY_NAMES))

# Two runs that meet start at most this many days apart, with a fortnight to spare for the weekly pattern.
_MARGIN = 2 * limits.TIME // DAY + 16
_OUTER_MARGIN = _MARGIN // 2
# A scenario that names no date may have its calendar anywhere.
_ARBITRARY_DATE = date(2001, 1, 1)


class Calendar:
    """A range of dates in which a set of days is an integer, with a bit for each date and the earliest lowest.

    The range covers every date that a scenario names, and a margin on both sides.

    Args:
        period: The timetable's period.
        things: The trains and closures whose dates must be covered.

    Attributes:
        length: The number of dates in the range.
        endless: The set of them all.
    """

    def __init__(self, period: Period, things: Iterable[OperatingDays]) -> None:
        ordinals = [day.toordinal() for schedule in things for day in schedule.named_dates]
        ordinals += [day.toordinal() for day in period or ()]
        earliest = min(ordinals, default=_ARBITRARY_DATE.toordinal())
        self._first_monday = (earliest - _MARGIN) // 7 * 7 + 1
        self.length = max(ordinals, default=earliest) + _MARGIN - self._first_monday
        self.endless = (1 << self.length) - 1
        self._period = period
        self._mondays = sum(1 << index for index in range(0, self.length, 7))
        self._days_in_period = self._span(*period) if period else self.endless
        self._days_by_schedule: dict[object, int] = {}
        self._descriptions: dict[int, Message] = {}

    def _bit(self, day: date) -> int:
        """Return the set of one date, which is empty if the date is off the calendar."""
        index = day.toordinal() - self._first_monday
        return 1 << index if 0 <= index < self.length else 0

    def _span(self, first: date, last: date) -> int:
        return (self._bit(last) << 1) - self._bit(first)

    def _every(self, weekday: int) -> int:
        """Return the days of the period that fall on a weekday, from 1 for Monday."""
        return (self._mondays << (weekday - 1)) & self._days_in_period

    def covers(self, thing: OperatingDays) -> bool:
        """Return whether the calendar is wide enough for a train or a closure that it was not made for."""
        indexes = (day.toordinal() - self._first_monday for day in thing.named_dates)
        return all(_MARGIN <= index <= self.length - _MARGIN for index in indexes)

    def days(self, thing: OperatingDays) -> int:
        """Return the days on which a train or a closure starts, as `operating_dates` would give them one by one."""
        key = thing.days, thing.dates, thing.except_dates
        if key not in self._days_by_schedule:
            if thing.dates is None:
                days = sum(self._every(int(digit)) for digit in weekdays_of(thing))
            else:
                days = sum(map(self._bit, set(thing.dates)))
            self._days_by_schedule[key] = days & ~sum(map(self._bit, set(thing.except_dates)))
        return self._days_by_schedule[key]

    def inner(self, days: int) -> int:
        """Return the days without those near the calendar's ends, from which a shift could lead off it."""
        return days & ((self.endless >> (2 * _OUTER_MARGIN)) << _OUTER_MARGIN)

    def shared(self, first: OperatingDays, second: OperatingDays, shift: int) -> int:
        """Return the days on which `first` starts and `second` starts `shift` days later."""
        return self.days(first) & shift_days(self.days(second), -shift)

    def starts_on(self, thing: OperatingDays, day: date) -> bool:
        """Return whether a train or a closure starts on a date, which need not be on the calendar."""
        return runs_on(thing, day, self._period)

    def describe(self, days: int) -> Message:
        """Return a set of days in words, such as "every day", "Mon, Wed" or "2026-03-04 and 2 more days"."""
        if days not in self._descriptions:
            self._descriptions[days] = self._as_weekly_pattern(days) or self._as_dates(days)
        return self._descriptions[days]

    def _as_weekly_pattern(self, days: int) -> Message | None:
        """Describe the days by their weekdays, or return None if they do not follow a weekly pattern."""
        weekdays = [weekday for weekday in range(1, 8) if days & self._every(weekday)]
        names = [_WEEKDAY_NAMES[weekday - 1] for weekday in weekdays]
        pattern = EVERY_DAY if len(names) == 7 else join_messages(", ", names)
        gaps = sum(map(self._every, weekdays)) & ~days
        if self._period:
            return pattern if days.bit_count() > 7 and not gaps else None
        # Only a pattern with no end reaches the outer half of the margin, where shifting has also left gaps.
        if not days & ((1 << _OUTER_MARGIN) - 1):
            return None
        if self.inner(gaps):
            return message("days.with_exceptions", "{pattern} but for some dates", pattern=pattern)
        return pattern

    def _as_dates(self, days: int) -> Message:
        """Describe the days by the first of them and the number of others."""
        lowest_bit = (days & -days).bit_length() - 1
        first = date.fromordinal(self._first_monday + lowest_bit).isoformat()
        others = days.bit_count() - 1
        if not others:
            return message_of(first)
        return plural_message(
            "days.date_and_more",
            "{date} and {count} more day",
            "{date} and {count} more days",
            count=others,
            date=first,
        )


def shift_days(days: int, shift: int) -> int:
    """Return a set of days with each moved `shift` days later, or earlier if that is negative."""
    return days << shift if shift >= 0 else days >> -shift
