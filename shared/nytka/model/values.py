"""The base class of the model, and the types of its fields, which accept as many spellings as is safe."""

import re
import unicodedata
from datetime import date
from typing import Annotated, Any, ClassVar, Literal

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from nytka.errors import quoted
from nytka.messages import Message, message
from nytka.model.clock import duration_message, parse_seconds
from nytka.model.validation import limits

Direction = Literal["forward", "backward"]
"""Forward leads from a segment's `from` station to its `to` station."""
Event = Literal["arrival", "departure"]

DIRECTION_NAMES: dict[Direction, Message] = {
    "forward": message("direction.forward", "forward"),
    "backward": message("direction.backward", "backward"),
}

_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
_FIRST_YEAR, _LAST_YEAR = 1800, 2999


def _parse_text(value: object) -> object:
    """Return an id or a name, trimmed and in Unicode's composed form. A whole number counts as its digits."""
    if type(value) is int:
        return str(value)
    if not isinstance(value, str):
        raise ValueError(message("value.not_text", "{value} is not text. Put a name in quotes.", value=quoted(value)))
    text = unicodedata.normalize("NFC", value.strip())
    if _UNPRINTABLE.search(text):
        raise ValueError(
            message("value.control_character", "{value} holds a control character. Remove it.", value=quoted(value))
        )
    return text


def _refuse_boolean(value: object) -> object:
    """Refuse true and false, which Pydantic would take for 1 and 0."""
    if isinstance(value, bool):
        raise ValueError(
            message(
                "value.boolean_for_number", "{value} is not a number. Write it in digits.", value=str(value).lower()
            )
        )
    return value


def keyword(value: object) -> object:
    """Return a keyword trimmed and in lower case, and any other value unchanged."""
    return value.strip().lower() if isinstance(value, str) else value


def _parse_weekdays(value: object) -> str:
    """Return weekdays as sorted digits, from a number, a string or a list of them."""
    text = "".join(map(str, value)) if isinstance(value, list | tuple) else str(value)
    if not re.fullmatch(r"[1-7]([ ,]*[1-7])*", text.strip()):
        raise ValueError(
            message(
                "value.not_weekdays",
                '{value} is not a set of weekdays. Write digits from 1 (Monday) to 7, as in "135".',
                value=quoted(value),
            )
        )
    return "".join(sorted(set(text) & set("1234567")))


def _parse_date(value: object) -> date:
    """Return a date that is written as YYYY-MM-DD, in a plausible year."""
    if isinstance(value, date):
        return value
    if not isinstance(value, str) or not re.fullmatch(r"\d{4}-\d\d-\d\d", value.strip()):
        raise ValueError(
            message("value.not_a_date", "{value} is not a date. Write it as YYYY-MM-DD.", value=quoted(value))
        )
    try:
        day = date.fromisoformat(value.strip())
    except ValueError:
        raise ValueError(
            message(
                "value.no_such_date", "the calendar has no {value}. Write the date as YYYY-MM-DD.", value=quoted(value)
            )
        ) from None
    if not _FIRST_YEAR <= day.year <= _LAST_YEAR:
        raise ValueError(
            message(
                "value.year_out_of_range",
                "{value} is outside the years {first} to {last}. Check the year.",
                value=quoted(value),
                first=_FIRST_YEAR,
                last=_LAST_YEAR,
            )
        )
    return day


def _seconds_within(least: int, most: int) -> BeforeValidator:
    """Return a validator that parses a time or a duration, and keeps it within a range."""

    def parse(value: object) -> int:
        seconds = parse_seconds(value)
        if not least <= seconds <= most:
            raise ValueError(
                message(
                    "value.time_out_of_range",
                    "{value} is out of range. Keep it from {least} to {most}.",
                    value=quoted(value),
                    least=duration_message(least),
                    most=duration_message(most),
                )
            )
        return seconds

    return BeforeValidator(parse)


_SECONDS_SCHEMA = WithJsonSchema(
    {
        "type": ["integer", "string"],
        "pattern": r"^[+-]?(\d+|\d+:[0-5]\d(:[0-5]\d)?|([\d.]+ ?(d|h|m|min|s) ?)+)$",
        "examples": [29700, "08:15", "2m"],
    }
)
_TEXT_SCHEMA = WithJsonSchema({"type": ["string", "integer"], "maxLength": limits.TEXT})

Id = Annotated[str, Field(min_length=1, max_length=limits.TEXT), BeforeValidator(_parse_text), _TEXT_SCHEMA]
Name = Annotated[str, Field(max_length=limits.TEXT), BeforeValidator(_parse_text), _TEXT_SCHEMA]
Time = Annotated[int, _seconds_within(-limits.TIME, limits.TIME), _SECONDS_SCHEMA]
"""Seconds from the midnight that starts a train's day. It may be negative, or more than a day."""
Duration = Annotated[int, _seconds_within(0, limits.DURATION), _SECONDS_SCHEMA]
Interval = Annotated[int, _seconds_within(0, limits.INTERVAL), _SECONDS_SCHEMA]
"""The least time between two trains, in seconds."""
Resolution = Annotated[int, _seconds_within(1, limits.RESOLUTION), _SECONDS_SCHEMA]
Amount = Annotated[float, Field(ge=0, le=limits.COST), BeforeValidator(_refuse_boolean)]
Factor = Annotated[float, Field(ge=0, le=10_000), BeforeValidator(_refuse_boolean)]
Kilometre = Annotated[float, Field(ge=-1e6, le=1e6), BeforeValidator(_refuse_boolean)]
Whole = Annotated[int, Field(ge=-(10**9), le=10**9), BeforeValidator(_refuse_boolean)]
Line = Annotated[int, Field(ge=1, le=2), BeforeValidator(_refuse_boolean)]
"""The number of one of a segment's running lines, or their count."""
Weekdays = Annotated[
    str, BeforeValidator(_parse_weekdays), WithJsonSchema({"type": ["string", "integer"], "pattern": "^[1-7]+$"})
]
Date = Annotated[date, BeforeValidator(_parse_date)]
RunTime = tuple[Duration, Duration, Duration]
"""The pure running time over a segment, and the supplements for starting from a stand and for stopping."""


class Value(BaseModel):
    """An immutable part of a file. Unknown fields are mistakes, and a null field is an absent one."""

    model_config = ConfigDict(
        frozen=True, extra="forbid", allow_inf_nan=False, populate_by_name=True, use_attribute_docstrings=True
    )
    null_has_meaning: ClassVar[tuple[str, ...]] = ()
    """The fields in which null is a value, and so is kept."""

    @model_validator(mode="before")
    @classmethod
    def _drop_nulls(cls, data: Any) -> Any:
        """Leave out known fields that are null, so that they take their defaults."""
        if isinstance(data, dict) and None in data.values():
            known = {field.alias or name for name, field in cls.model_fields.items()} | set(cls.model_fields)
            droppable = known.difference(cls.null_has_meaning)
            return {key: value for key, value in data.items() if value is not None or key not in droppable}
        return data


def _without_nulls(mapping: object) -> object:
    if not isinstance(mapping, dict):
        return mapping
    return {key: value for key, value in mapping.items() if value is not None}


SKIP_NULLS = BeforeValidator(_without_nulls)
"""A validator that leaves out the null entries of a mapping."""


class OperatingDays(Value):
    """The days on which a train or a closure starts. With neither `days` nor `dates`, it starts every day."""

    days: Weekdays | None = None
    """The weekdays on which it starts, as digits from 1 for Monday, such as "135". By default, all of them."""
    dates: Annotated[tuple[Date, ...], Field(max_length=limits.CALENDAR_DAYS)] | None = None
    """The dates on which it starts, in place of `days`."""
    except_dates: Annotated[tuple[Date, ...], Field(max_length=limits.CALENDAR_DAYS)] = ()
    """Dates on which it does not start, whatever `days` or `dates` say."""

    @property
    def named_dates(self) -> tuple[date, ...]:
        """Every date in `dates` or `except_dates`."""
        return *(self.dates or ()), *self.except_dates
