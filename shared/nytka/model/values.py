"""The kinds of value that files hold, read as leniently as is safe."""

import re
import unicodedata
from datetime import date
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from nytka.errors import quoted
from nytka.model.clock import duration, parse_seconds
from nytka.model.validation import limits

Direction = Literal["forward", "backward"]
Event = Literal["arrival", "departure"]

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def _text(value: object) -> object:
    if type(value) is int:
        return str(value)
    if not isinstance(value, str):
        raise ValueError(f"{quoted(value)} is not text. Put a name in quotes.")
    text = unicodedata.normalize("NFC", value.strip())
    if _UNPRINTABLE.search(text):
        raise ValueError(f"{quoted(value)} holds a control character. Remove it.")
    return text


def _number(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(f"{str(value).lower()} is not a number. Write it in digits.")
    return value


def keyword(value: object) -> object:
    return value.strip().lower() if isinstance(value, str) else value


def _weekdays(value: object) -> str:
    text = "".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if not re.fullmatch(r"[1-7]([ ,]*[1-7])*", text.strip()):
        raise ValueError(f'{quoted(value)} is not a set of weekdays. Write digits from 1 (Monday) to 7, as in "135".')
    return "".join(sorted(set(text) & set("1234567")))


def _date(value: object) -> date:
    if isinstance(value, date):
        return value
    if not isinstance(value, str) or not re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
        raise ValueError(f"{quoted(value)} is not a date. Write it as YYYY-MM-DD.")
    try:
        day = date.fromisoformat(value.strip())
    except ValueError:
        raise ValueError(f"the calendar has no {quoted(value)}. Write the date as YYYY-MM-DD.") from None
    if not 1800 <= day.year <= 2999:
        raise ValueError(f"{quoted(value)} is outside the years 1800 to 2999. Check the year.")
    return day


def _seconds(least: int, most: int) -> BeforeValidator:
    def parse(value: object) -> int:
        seconds = parse_seconds(value)
        if not least <= seconds <= most:
            raise ValueError(f"{quoted(value)} is out of range. Keep it from {duration(least)} to {duration(most)}.")
        return seconds

    return BeforeValidator(parse)


_SECONDS = WithJsonSchema(
    {
        "type": ["integer", "string"],
        "pattern": r"^[+-]?(\d+|\d+:[0-5]\d(:[0-5]\d)?|([\d.]+ ?(d|h|m|min|s) ?)+)$",
        "examples": [29700, "08:15", "2m"],
    }
)
_TEXT_OR_NUMBER = WithJsonSchema({"type": ["string", "integer"], "maxLength": limits.TEXT})

Id = Annotated[str, Field(min_length=1, max_length=limits.TEXT), BeforeValidator(_text), _TEXT_OR_NUMBER]
Name = Annotated[str, Field(max_length=limits.TEXT), BeforeValidator(_text), _TEXT_OR_NUMBER]
Time = Annotated[int, _seconds(-limits.TIME, limits.TIME), _SECONDS]
Duration = Annotated[int, _seconds(0, limits.DURATION), _SECONDS]
Interval = Annotated[int, _seconds(0, limits.INTERVAL), _SECONDS]
Resolution = Annotated[int, _seconds(1, limits.RESOLUTION), _SECONDS]
Amount = Annotated[float, Field(ge=0, le=limits.COST), BeforeValidator(_number)]
Factor = Annotated[float, Field(ge=0, le=10_000), BeforeValidator(_number)]
Kilometre = Annotated[float, Field(ge=-1e6, le=1e6), BeforeValidator(_number)]
Whole = Annotated[int, Field(ge=-(10**9), le=10**9), BeforeValidator(_number)]
Line = Annotated[int, Field(ge=1, le=2), BeforeValidator(_number)]
Weekdays = Annotated[
    str, BeforeValidator(_weekdays), WithJsonSchema({"type": ["string", "integer"], "pattern": "^[1-7]+$"})
]
Date = Annotated[date, BeforeValidator(_date)]
RunTime = tuple[Duration, Duration, Duration]
"""Pure running time, start supplement, stop supplement."""


class Value(BaseModel):
    """An immutable part of a file. Unknown fields are mistakes, and a null field is an absent one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True, use_attribute_docstrings=True
    )
    null_has_meaning: ClassVar[tuple[str, ...]] = ()

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, data: Any) -> Any:
        if isinstance(data, dict) and None in data.values():
            known = {field.alias or name for name, field in cls.model_fields.items()} | set(cls.model_fields)
            absent = known.difference(cls.null_has_meaning)
            return {key: value for key, value in data.items() if value is not None or key not in absent}
        return data


def _without_nulls(mapping: object) -> object:
    if not isinstance(mapping, dict):
        return mapping
    return {key: value for key, value in mapping.items() if value is not None}


SKIP_NULLS = BeforeValidator(_without_nulls)


class OperatingDays(Value):
    """Something that starts on some days only."""

    days: Weekdays | None = None
    """Weekdays on which its day starts, from Monday = 1."""
    dates: Annotated[tuple[Date, ...], Field(max_length=limits.CALENDAR_DAYS)] | None = None
    """Dates on which its day starts, in place of `days`."""
    except_dates: Annotated[tuple[Date, ...], Field(max_length=limits.CALENDAR_DAYS)] = ()
    """Dates left out."""

    @property
    def named_dates(self) -> tuple[date, ...]:
        return *(self.dates or ()), *self.except_dates
