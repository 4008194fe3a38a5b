"""Reading the values that people type in cells.

Each `as_` function takes a cell's value. If that is wrong or ambiguous, it raises ValueError with a message that says
what to write instead.
"""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta
from math import isfinite

from nytka.errors import quoted
from nytka.messages import Message, message
from nytka.model.clock import DAY, HOUR, parse_seconds
from nytka.model.names import normalise

_YES = {"yes", "y", "true", "так", "істина", "истина", "да", "x", "х", "1"}
_NO = {"no", "n", "false", "ні", "хибність", "ложь", "нет", "0"}
_MONTH_PREFIXES = (
    ("jan", "січ"),
    ("feb", "лют"),
    ("mar", "бер"),
    ("apr", "кві"),
    ("may", "тра"),
    ("jun", "чер"),
    ("jul", "лип"),
    ("aug", "сер"),
    ("sep", "вер"),
    ("oct", "жов"),
    ("nov", "лис"),
    ("dec", "гру"),
)
_WEEKDAY_PREFIXES = ("mon|пн", "tue|вт", "wed|ср", "thu|чт", "fri|пт", "sat|сб", "sun|нд")
_ENGLISH_UNITS = {"год": "h", "хв": "m", "с": "s"}
_DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?"  # 2026-03-04
    r"|\d\d?[-/.]\d\d?[-/.]\d{2,4}"  # 04.03.2026
    r"|\d\d?[ -][^\W\d]+\.?[ -]\d{2,4}"  # 4 March 2026
    r"|[^\W\d]+\.? \d\d?,? \d{4}"  # March 4, 2026
)
# The comma in "March 4, 2026" does not end a date.
_BETWEEN_DATES = re.compile(r"\s*[;\n]\s*|(?<=\d{4}),\s*|(?<=[-./]\d\d),\s*|(?<=[-./]\d),\s*")
_BETWEEN_RANGE_ENDS = re.compile(r"\s*\.\.\s*|\s*[–—]\s*|\s-\s")
_MAX_DATES = 4000
_ROUNDING_TOLERANCE_S = 0.05
_EXCEL_EPOCHS = {1900: datetime(1899, 12, 31), 1904: datetime(1904, 1, 1)}
"""Excel keeps a time past 24:00 as a date soon after its epoch. This is the epoch by the year of that date."""
_DEFAULT_EXCEL_EPOCH = datetime(1899, 12, 30)


def as_text(value: object) -> str:
    """Return a cell's text. A whole number has no decimal point, and a date or a formula's error is refused."""
    if isinstance(value, date | time | timedelta | bool):
        raise ValueError(_converted_message(value))
    if re.fullmatch(r"#(REF!|N/A|NAME\?|VALUE!|DIV/0!|NUM!)", str(value)):
        raise ValueError(message("cell.formula_error", "its formula gives {value}. Mend the formula.", value=value))
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def as_number(value: object) -> float:
    """Return a number that may have a decimal comma, and spaces or commas between its thousands."""
    if isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value):
        return value
    text = str(value).replace("−", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?", text):  # 1 234,5
        text = re.sub(r"\s", "", text)
    elif re.fullmatch(r"[+-]?[1-9]\d{0,2}((,\d{3}){2,}(\.\d+)?|(,\d{3})\.\d+)", text):  # 1,234,567 or 1,234.5
        text = text.replace(",", "")
    elif re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):  # 1,234
        raise ValueError(
            message(
                "cell.ambiguous_comma",
                "{value} could be {whole} or {decimal}. Write it in one of those ways.",
                value=quoted(value),
                whole=text.replace(",", ""),
                decimal=text.replace(",", "."),
            )
        )
    if not re.fullmatch(r"[+-]?(\d{1,18}([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", text, re.ASCII):
        raise ValueError(
            message(
                "cell.not_number",
                "{value} is not a number. Write it in digits, with a point or a comma for decimals.",
                value=quoted(value),
            )
        )
    return float(text.replace(",", "."))


def as_boolean(value: object) -> bool:
    """Return whether a cell says yes, in words or as a mark."""
    if value in (1, "+") or normalise(value) in _YES:
        return True
    if value == 0 or normalise(value) in _NO:
        return False
    raise ValueError(
        message("cell.not_boolean", "{value} is neither yes nor no. Write one of the two.", value=quoted(value))
    )


def as_time(value: object) -> int:
    """Return a time of day in seconds from midnight. It may lie past 24:00, or have am or pm."""
    if (seconds := _excel_seconds(value)) is not None:
        return seconds
    text = str(value).strip()
    if twelve_hour := re.fullmatch(r"(1[0-2]|0?\d)(:\d\d(?::\d\d)?) ?([ap])\.?m\.?", text, re.IGNORECASE):
        hour, rest, half = twelve_hour.groups()
        seconds = parse_seconds(f"{int(hour) % 12}{rest}")
        return seconds + DAY // 2 if half.lower() == "p" else seconds
    if isinstance(value, date) or (":" not in text and value not in (0, "0")):
        raise ValueError(
            message(
                "cell.not_time",
                "{value} is not clearly a time of day. Write it as 08:15, or 25:40 for after midnight.",
                value=quoted(text),
            )
        )
    return parse_seconds(value if value == 0 else text)


def as_duration(value: object, unit: int | None) -> int:
    """Return a duration in seconds. `unit` is how many seconds a bare number counts, if the heading says so."""
    if (seconds := _excel_seconds(value)) is not None:
        return seconds
    text = str(value).strip().lower()
    if not re.fullmatch(r"[-+−]?[\d\s.,]+", text):
        text = re.sub(r"(год|хв|с)\.?", lambda match: _ENGLISH_UNITS[match[1]], text)
        return parse_seconds(text.replace(",", "."))
    number = as_number(value)
    if unit is None and number:
        raise ValueError(
            message(
                "cell.ambiguous_duration",
                "{value} could be minutes or seconds. Write {number}m or {number}s, or head the column (min).",
                value=quoted(value),
                number=text,
            )
        )
    exact_seconds = number * (unit or 0)
    if abs(exact_seconds - round(exact_seconds)) > _ROUNDING_TOLERANCE_S:
        raise ValueError(
            message(
                "cell.fractional_seconds",
                "{value} is not a whole number of seconds. Write it as in 90s.",
                value=quoted(value),
            )
        )
    return round(exact_seconds)


def as_months(value: object) -> list[int]:
    """Return months that are listed by number or by name. A range such as "Nov-Feb" includes both its ends."""
    if isinstance(value, float) and not value.is_integer():
        raise ValueError(_converted_message(value))
    months: list[int] = []
    for part in re.split(r"\s*[,;]\s*", as_text(value).strip(" ,;")):
        ends = [
            int(end) if end.isdecimal() and len(end) < 3 else _month_by_name(end)
            for end in re.split(r"\s*[-–]\s*", part, maxsplit=1)
        ]
        if not all(1 <= end <= 12 for end in ends):
            raise ValueError(
                message(
                    "cell.month_out_of_range", "{value} is not a month. Write 1 to 12, or a name.", value=quoted(part)
                )
            )
        first, last = ends[0], ends[-1]
        months += ((first + step - 1) % 12 + 1 for step in range((last - first) % 12 + 1))
    return months


def as_date(value: object) -> date:
    """Return a date in any of the usual forms, unless its day and month could be swapped."""
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = re.sub(r"[ T]0?0:00(:00)?$| ?р\.?$", "", str(value).strip())
    if not _DATE.fullmatch(text):
        raise ValueError(
            message(
                "cell.not_date", "{value} is not a date. Write it as 2026-03-04 or 04.03.2026.", value=quoted(value)
            )
        )
    year, month, day = _date_parts(text, value)
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(
            message(
                "cell.no_such_date", "the calendar has no {value}. Write the date as 2026-03-04.", value=quoted(value)
            )
        ) from None


def as_dates(value: object) -> list[date]:
    """Return a list of dates, in which `a..b` is every day from one to the other."""
    if isinstance(value, date):
        return [as_date(value)]
    dates: list[date] = []
    for part in _BETWEEN_DATES.split(str(value).strip(" ,;")):
        ends = [as_date(end) for end in _BETWEEN_RANGE_ENDS.split(part, maxsplit=1)]
        days_apart = (ends[-1] - ends[0]).days
        if not 0 <= days_apart <= _MAX_DATES or len(dates) > _MAX_DATES:
            raise ValueError(
                message(
                    "cell.bad_date_range",
                    "{value} runs backwards, or makes too many dates. Check it.",
                    value=quoted(part),
                )
            )
        dates += (ends[0] + timedelta(step) for step in range(days_apart + 1))
    return dates


def as_weekdays(value: object) -> str:
    """Return weekdays as the digits that a scenario uses, from names, numbers and ranges such as "Mon-Fri"."""
    text = as_text(value).lower().removesuffix(".0")
    for number, prefixes in enumerate(_WEEKDAY_PREFIXES, 1):
        text = re.sub(rf"\b({prefixes})[^\W\d]*\.?", str(number), text)
    return re.sub(r"([1-7]) ?[-–] ?([1-7])", _weekday_range, text).replace(";", ",")


def dates_text(dates: Sequence[date]) -> str:
    """Return dates as `as_dates` reads them, with consecutive days as ranges."""
    ranges: list[list[date]] = []
    for day in dates:
        if ranges and day == ranges[-1][-1] + timedelta(1):
            ranges[-1] = [ranges[-1][0], day]
        else:
            ranges.append([day])
    return ", ".join("..".join(map(str, ends)) for ends in ranges)


def _converted_message(value: object) -> Message:
    return message(
        "cell.converted",
        "the spreadsheet has turned this into {value}. Format the cell as text, and type it again.",
        value=value,
    )


def _excel_seconds(value: object) -> int | None:
    """Return the seconds in a value that the spreadsheet has typed as a time, or None for any other value."""
    if isinstance(value, timedelta):
        return round(value.total_seconds())
    if isinstance(value, datetime) and value.year <= max(_EXCEL_EPOCHS):
        return round((value - _EXCEL_EPOCHS.get(value.year, _DEFAULT_EXCEL_EPOCH)).total_seconds())
    if isinstance(value, time):
        return round(value.hour * HOUR + value.minute * 60 + value.second + value.microsecond / 1e6)
    return None


def _month_by_name(name: str) -> int:
    for number, prefixes in enumerate(_MONTH_PREFIXES, 1):
        if name.lower()[:3] in prefixes:
            return number
    raise ValueError(
        message(
            "cell.not_month", "{value} is not a month. Write it in digits, or a date as 2026-03-04.", value=quoted(name)
        )
    )


def _date_parts(text: str, value: object) -> tuple[int, int, int]:
    """Return the year, month and day in text that has the form of a date. `value` is the cell, for the message."""
    first, second, third = re.findall(r"\d+|[^\W\d]+", text)
    if first.isdigit() and len(first) == 4:
        return int(first), int(second), int(third)
    year = 2000 + int(third) if len(third) == 2 else int(third)
    if not first.isdigit():
        return year, _month_by_name(first), int(second)
    if not second.isdigit():
        return year, _month_by_name(second), int(first)
    day, month = int(first), int(second)
    if "." in text:  # Where dates have dots, the day always comes first.
        return year, month, day
    if day != month and max(day, month) <= 12:
        day_first, month_first = f"{year}-{month:02}-{day:02}", f"{year}-{day:02}-{month:02}"
        raise ValueError(
            message(
                "cell.ambiguous_date",
                "{value} could be day first or month first. Write it as {day_first} or {month_first}.",
                value=quoted(value),
                day_first=day_first,
                month_first=month_first,
            )
        )
    return year, min(day, month), max(day, month)


def _weekday_range(match: re.Match[str]) -> str:
    """Return the digits of a range of weekdays, which may run over the weekend, as "6-2" does."""
    first, last = map(int, match.groups())
    return "".join(str((first + step - 1) % 7 + 1) for step in range((last - first) % 7 + 1))
