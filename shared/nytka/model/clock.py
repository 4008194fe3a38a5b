"""Parsing and formatting of times and durations. Inside the library, both are whole seconds."""

import re

from nytka.errors import quoted
from nytka.messages import Message, join_messages, message

MINUTE = 60
HOUR = 3600
DAY = 86_400

_WHOLE_NUMBER = re.compile(r"[+-]?(0|[1-9]\d{0,17})(\.0)?", re.ASCII)
_CLOCK_TIME = re.compile(r"([+-]?)(\d{1,5}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_AMOUNT = r"(\d{1,9}(?:\.\d{1,6})?)"
_DURATION = re.compile(rf"([+-]?)(?:{_AMOUNT}d)?(?:{_AMOUNT}h)?(?:{_AMOUNT}m(?:in)?)?(?:{_AMOUNT}s)?", re.ASCII)
_SPACE_BESIDE_UNIT = re.compile(r"(?<=\d) (?=[a-z])|(?<=[a-z]) (?=\d)")
_FLOAT_TOLERANCE = 1e-6


def parse_seconds(value: object) -> int:
    """Return the seconds in a whole number, a clock time ("25:40:30") or a duration ("1h30m").

    Raises:
        ValueError: The value is none of these, or does not come to a whole number of seconds.
    """
    if type(value) is int:
        return value
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, str):
        text = value.strip().lower().replace("−", "-")
        if _WHOLE_NUMBER.fullmatch(text):
            return int(text.removesuffix(".0"))
        for parse in (_parse_clock_time, _parse_duration):
            seconds = parse(text)
            if seconds is not None:
                return seconds
    raise ValueError(
        message(
            "value.not_a_time",
            '{value} is not a time. Write whole seconds, "08:15", "25:40:30" or "2m".',
            value=quoted(value),
        )
    )


def _parse_clock_time(text: str) -> int | None:
    """Return the seconds in "08:15" or "25:40:30", or None if the text has another form."""
    match = _CLOCK_TIME.fullmatch(text)
    if not match:
        return None
    sign, hours, minutes, seconds = match.groups()
    total = int(hours) * HOUR + int(minutes) * MINUTE + int(seconds or 0)
    return -total if sign == "-" else total


def _parse_duration(text: str) -> int | None:
    """Return the seconds in "1h 30m" or "1.5h", or None if the text has another form or leaves a fraction."""
    match = _DURATION.fullmatch(_SPACE_BESIDE_UNIT.sub("", text))
    if not match:
        return None
    sign, *amounts = match.groups()
    total = sum(float(amount or 0) * unit for amount, unit in zip(amounts, (DAY, HOUR, MINUTE, 1), strict=True))
    if not any(amounts) or abs(total - round(total)) >= _FLOAT_TOLERANCE:
        return None
    return -round(total) if sign == "-" else round(total)


def clock(seconds: int) -> str:
    """Format a time as a file may hold it, such as "08:15", "25:40:30" or "-00:10"."""
    hours, minutes, rest = _split(seconds)
    text = f"{hours:02}:{minutes:02}:{rest:02}" if rest else f"{hours:02}:{minutes:02}"
    return f"-{text}" if seconds < 0 else text


def duration(seconds: int) -> str:
    """Format a length of time as a file may hold it, such as "1h 5m" or "45s"."""
    parts = [f"{amount}{unit}" for amount, unit in zip(_split(seconds), "hms", strict=True) if amount]
    text = " ".join(parts) or "0s"
    return f"-{text}" if seconds < 0 else text


def duration_message(seconds: int) -> Message:
    """Return the same text as `duration`, as a message whose units can be translated."""
    hours, minutes, rest = _split(seconds)
    parts = []
    if hours:
        parts.append(message("duration.hours", "{hours}h", hours=hours))
    if minutes:
        parts.append(message("duration.minutes", "{minutes}m", minutes=minutes))
    if rest or not parts:
        parts.append(message("duration.seconds", "{seconds}s", seconds=rest))
    text = join_messages(" ", parts)
    return join_messages("", ["-", text]) if seconds < 0 else text


def _split(seconds: int) -> tuple[int, int, int]:
    """Return the hours, minutes and seconds of a length of time, without its sign."""
    hours, rest = divmod(abs(seconds), HOUR)
    return hours, rest // MINUTE, rest % MINUTE


def round_up(seconds: int, step: int) -> int:
    """Return the least multiple of `step` that is not below `seconds`."""
    return -(-seconds // step) * step
