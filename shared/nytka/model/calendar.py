"""On which days trains and closures start, and on which two of them can meet."""

from collections.abc import Iterable
from datetime import date

from nytka.model.clock import DAY
from nytka.model.validation import limits
from nytka.model.values import OperatingDays

WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")

# Two runs that meet start at most this many days apart, with a fortnight to spare for the weekly pattern.
_MARGIN = 2 * limits.TIME // DAY + 16


class Calendar:
    """Sets of days as bits of an integer, over every date that a scenario names and a margin on both sides."""

    def __init__(self, period: tuple[date, date] | None, things: Iterable[OperatingDays]) -> None:
        named = [day.toordinal() for thing in things for day in thing.named_dates]
        named += [day.toordinal() for day in period or ()]
        earliest = min(named, default=date(2001, 1, 1).toordinal())
        self._first = (earliest - _MARGIN) // 7 * 7 + 1  # a Monday
        self.length = max(named, default=earliest) + _MARGIN - self._first
        self.endless = (1 << self.length) - 1
        self._mondays = sum(1 << day for day in range(0, self.length, 7))
        self._period = self._bit(period[1]) * 2 - self._bit(period[0]) if period else self.endless
        self._bounded = period is not None
        self._known: dict[object, int] = {}

    def _bit(self, day: date) -> int:
        index = day.toordinal() - self._first
        return 1 << index if 0 <= index < self.length else 0

    def covers(self, thing: OperatingDays) -> bool:
        """Whether it can tell the days of something that it was not made for."""
        return all(_MARGIN <= day.toordinal() - self._first <= self.length - _MARGIN for day in thing.named_dates)

    def days(self, thing: OperatingDays) -> int:
        """The days on which a train's or a closure's own day starts."""
        key = thing.days, thing.dates, thing.except_dates
        if key not in self._known:
            if thing.dates is None:
                days = sum(self._mondays << int(digit) - 1 for digit in thing.days or "1234567") & self._period
            else:
                days = sum(map(self._bit, set(thing.dates)))
            self._known[key] = days & ~sum(map(self._bit, set(thing.except_dates)))
        return self._known[key]

    def inner(self, days: int) -> int:
        """Without the outermost ones, from which a shift would lead off the calendar."""
        edge = _MARGIN // 2
        return days & (self.endless >> 2 * edge) << edge

    def shared(self, first: OperatingDays, second: OperatingDays, shift: int) -> int:
        """The days on which `first` starts and `second` starts `shift` days later."""
        return self.days(first) & shift_days(self.days(second), -shift)

    def starts_on(self, thing: OperatingDays, day: date) -> bool:
        if thing.dates is None and not self._bounded and not self._bit(day):
            return str(day.isoweekday()) in (thing.days or "1234567")
        return bool(self.days(thing) & self._bit(day))

    def describe(self, days: int) -> str:
        """A set of days in words: "every day", "Mon, Wed", "2026-03-04 and 2 more days"."""
        weekly = {name: self._mondays << number & self._period for number, name in enumerate(WEEKDAYS)}
        names = [name for name, pattern in weekly.items() if days & pattern]
        pattern, count = "every day" if len(names) == 7 else ", ".join(names), days.bit_count()
        gaps = sum(weekly[name] for name in names) & ~days
        # Only a pattern with no end reaches the outer half of the margin, where shifting has also left gaps.
        outer = (1 << _MARGIN // 2) - 1
        if not self._bounded and days & outer:
            inner = self.endless >> _MARGIN // 2 & ~outer
            return f"{pattern} but for some dates" if gaps & inner else pattern
        if self._bounded and count > 7 and not gaps:
            return pattern
        first = date.fromordinal(self._first + (days & -days).bit_length() - 1).isoformat()
        return first if count == 1 else f"{first} and {count - 1} more day{'s' if count > 2 else ''}"


def shift_days(days: int, shift: int) -> int:
    """Each of the days, `shift` days on."""
    return days << shift if shift >= 0 else days >> -shift
