"""What people type in a cell. Each reader raises ValueError, with the cure, for what is wrong or ambiguous."""

import re
from collections.abc import Sequence
from datetime import date, datetime, time, timedelta

from nytka.errors import quoted
from nytka.formats.tabular.rows import as_number
from nytka.model.clock import DAY, parse_seconds
from nytka.model.names import normalise

_YES = {"yes", "y", "true", "так", "істина", "истина", "да", "x", "х", "1"}
_NO = {"no", "n", "false", "ні", "хибність", "ложь", "нет", "0"}
_MONTHS = (
    "jan січ",
    "feb лют",
    "mar бер",
    "apr кві",
    "may тра",
    "jun чер",
    "jul лип",
    "aug сер",
    "sep вер",
    "oct жов",
    "nov лис",
    "dec гру",
)
_WEEKDAYS = ("mon пн", "tue вт", "wed ср", "thu чт", "fri пт", "sat сб", "sun нд")
_UNITS = {"год": "h", "хв": "m", "с": "s"}
_DATE = (
    r"\d{4}[-/.]\d\d?[-/.]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{2,4}|\d\d?[ -][^\W\d]+\.?[ -]\d{2,4}|[^\W\d]+\.? \d\d?,? \d{4}"
)


def as_text(value: object) -> str:
    if isinstance(value, date | time | timedelta | bool):
        raise ValueError(f"the spreadsheet has turned this into {value}. Format the cell as text, and type it again.")
    if re.fullmatch(r"#(REF!|N/A|NAME\?|VALUE!|DIV/0!|NUM!)", str(value)):
        raise ValueError(f"its formula gives {value}. Mend the formula.")
    return str(int(value)) if isinstance(value, float) and value.is_integer() else str(value)


def as_truth(value: object) -> bool:
    word = "1" if value in (1, "+") else "0" if value == 0 else normalise(value)
    if word not in _YES | _NO:
        raise ValueError(f"{quoted(value)} is neither yes nor no. Write one of the two.")
    return word in _YES


def _excel_seconds(value: object) -> int | None:
    """Excel keeps a time past 24:00 as a day in January 1900."""
    if isinstance(value, timedelta):
        return round(value.total_seconds())
    if isinstance(value, datetime) and value.year <= 1904:
        epoch = (
            datetime(1904, 1, 1)
            if value.year == 1904
            else datetime(1899, 12, 31)
            if value.year == 1900
            else datetime(1899, 12, 30)
        )
        return round((value - epoch).total_seconds())
    if isinstance(value, time):
        return round(value.hour * 3600 + value.minute * 60 + value.second + value.microsecond / 1e6)
    return None


def as_time(value: object) -> int:
    if (seconds := _excel_seconds(value)) is not None:
        return seconds
    text = str(value).strip()
    if half := re.fullmatch(r"(1[0-2]|0?\d)(:\d\d(?::\d\d)?) ?([ap])\.?m\.?", text, re.IGNORECASE):
        return parse_seconds(f"{int(half[1]) % 12}{half[2]}") + DAY // 2 * (half[3].lower() == "p")
    if isinstance(value, date) or (":" not in text and value not in (0, "0")):
        raise ValueError(
            f"{quoted(text)} is not clearly a time of day. Write it as 08:15, or 25:40 for after midnight."
        )
    return parse_seconds(value if value == 0 else text)


def as_duration(value: object, unit: int | None) -> int:
    """`unit` is the seconds that a bare number counts, if the heading says so."""
    if (seconds := _excel_seconds(value)) is not None:
        return seconds
    text = str(value).strip().lower()
    if not re.fullmatch(r"[-+−]?[\d\s.,]+", text):
        text = re.sub(r"(год|хв|с)\.?", lambda found: _UNITS[found[1]], text)
        return parse_seconds(text.replace(",", "."))
    number = as_number(value)
    if unit is None and number:
        raise ValueError(
            f"{quoted(value)} could be minutes or seconds. Write {text}m or {text}s, or head the column (min)."
        )
    if abs(number * (unit or 0) - round(number * (unit or 0))) > 0.05:
        raise ValueError(f"{quoted(value)} is not a whole number of seconds. Write it as in 90s.")
    return round(number * (unit or 0))


def _month(name: str) -> int:
    month = next((number for number, stems in enumerate(_MONTHS, 1) if name.lower()[:3] in stems.split()), None)
    if month is None:
        raise ValueError(f"{quoted(name)} is not a month. Write it in digits, or a date as 2026-03-04.")
    return month


def as_months(value: object) -> list[int]:
    """Numbers or names, with commas between them; "Nov-Feb" is every month from one to the other."""
    if isinstance(value, float) and not value.is_integer():
        raise ValueError(f"the spreadsheet has turned this into {value}. Format the cell as text, and type it again.")
    months: list[int] = []
    for part in re.split(r"\s*[,;]\s*", as_text(value).strip(" ,;")):
        ends = [
            int(end) if end.isdecimal() and len(end) < 3 else _month(end)
            for end in re.split(r"\s*[-–]\s*", part, maxsplit=1)
        ]
        if not all(1 <= end <= 12 for end in ends):
            raise ValueError(f"{quoted(part)} is not a month. Write 1 to 12, or a name.")
        months += ((ends[0] + step - 1) % 12 + 1 for step in range((ends[-1] - ends[0]) % 12 + 1))
    return months


def as_date(value: object) -> date:
    if isinstance(value, date):
        return value.date() if isinstance(value, datetime) else value
    text = re.sub(r"[ T]0?0:00(:00)?$| ?р\.?$", "", str(value).strip())
    if not re.fullmatch(_DATE, text):
        raise ValueError(f"{quoted(value)} is not a date. Write it as 2026-03-04 or 04.03.2026.")
    first, second, third = re.findall(r"\d+|[^\W\d]+", text)
    if first.isdigit() and len(first) == 4:
        year, month, day = int(first), int(second), int(third)
    else:
        year = int(third) + 2000 * (len(third) == 2)
        day, month = (
            (int(second), _month(first))
            if not first.isdigit()
            else (int(first), int(second) if second.isdigit() else _month(second))
        )
        if first.isdigit() and second.isdigit() and "." not in text:
            if day != month and max(day, month) <= 12:
                raise ValueError(
                    f"{quoted(value)} could be day first or month first. "
                    f"Write it as {year}-{month:02}-{day:02} or {year}-{day:02}-{month:02}."
                )
            day, month = max(day, month), min(day, month)
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError(f"the calendar has no {quoted(value)}. Write the date as 2026-03-04.") from None


def as_dates(value: object) -> list[date]:
    """With commas between them; `a..b` is every day from one to the other."""
    if isinstance(value, date):
        return [as_date(value)]
    dates: list[date] = []
    for part in re.split(r"\s*[;\n]\s*|(?<=\d{4}),\s*|(?<=[-./]\d\d),\s*|(?<=[-./]\d),\s*", str(value).strip(" ,;")):
        ends = [as_date(end) for end in re.split(r"\s*\.\.\s*|\s*[–—]\s*|\s-\s", part, maxsplit=1)]
        if not 0 <= (ends[-1] - ends[0]).days <= 4000 or len(dates) > 4000:
            raise ValueError(f"{quoted(part)} runs backwards, or makes too many dates. Check it.")
        dates += (ends[0] + timedelta(step) for step in range((ends[-1] - ends[0]).days + 1))
    return dates


def dates_text(dates: Sequence[date]) -> str:
    runs: list[list[date]] = []
    for day in dates:
        if runs and day == runs[-1][-1] + timedelta(1):
            runs[-1][1:] = [day]
        else:
            runs.append([day])
    return ", ".join("..".join(map(str, run)) for run in runs)


def as_weekdays(value: object) -> str:
    text = as_text(value).lower().removesuffix(".0")
    for number, stems in enumerate(_WEEKDAYS, 1):
        text = re.sub(rf"\b({stems.replace(' ', '|')})[^\W\d]*\.?", str(number), text)
    return re.sub(
        r"([1-7]) ?[-–] ?([1-7])", lambda ends: ("1234567" * 2)[int(ends[1]) - 1 :].split(ends[2])[0] + ends[2], text
    ).replace(";", ",")
