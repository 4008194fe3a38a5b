"""Times and durations as people write and read them."""

import re

from nytka.errors import quoted
from nytka.messages import Message, join_messages, message

HOUR = 3600
DAY = 86_400

_WHOLE = re.compile(r"[+-]?(0|[1-9]\d{0,17})(\.0)?", re.ASCII)
_CLOCK = re.compile(r"([+-]?)(\d{1,5}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_AMOUNT = r"(\d{1,9}(?:\.\d{1,6})?)"
_UNITS = re.compile(rf"([+-]?)(?:{_AMOUNT}d)?(?:{_AMOUNT}h)?(?:{_AMOUNT}m(?:in)?)?(?:{_AMOUNT}s)?", re.ASCII)


def parse_seconds(value: object) -> int:
    """Seconds from a whole number, a clock time ("25:40:30") or a duration ("1h30m")."""
    if type(value) is int:
        return value
    if isinstance(value, float) and value.is_integer():
        return int(value)
    if isinstance(value, str):
        text = value.strip().lower().replace("−", "-")
        if _WHOLE.fullmatch(text):
            return int(text.removesuffix(".0"))
        if clock := _CLOCK.fullmatch(text):
            return (-1 if clock[1] == "-" else 1) * (int(clock[2]) * HOUR + int(clock[3]) * 60 + int(clock[4] or 0))
        units = _UNITS.fullmatch(re.sub(r"(?<=\d) (?=[a-z])|(?<=[a-z]) (?=\d)", "", text))
        if units and any(amounts := units.groups()[1:]):
            total = sum(float(amount or 0) * unit for amount, unit in zip(amounts, (DAY, HOUR, 60, 1), strict=True))
            if abs(total - round(total)) < 1e-6:
                return (-1 if units[1] == "-" else 1) * round(total)
    raise ValueError(f'{quoted(value)} is not a time. Write whole seconds, "08:15", "25:40:30" or "2m".')


def clock(seconds: int) -> str:
    """A time as a file may hold it: "08:15", "25:40:30", "-00:10"."""
    minutes, rest = divmod(abs(seconds), 60)
    return f"{'-' if seconds < 0 else ''}{minutes // 60:02}:{minutes % 60:02}" + (f":{rest:02}" if rest else "")


def duration(seconds: int) -> str:
    """A length of time as a file may hold it: "1h 5m", "45s"."""
    minutes, rest = divmod(abs(seconds), 60)
    parts = [f"{amount}{unit}" for amount, unit in ((minutes // 60, "h"), (minutes % 60, "m"), (rest, "s")) if amount]
    return ("-" if seconds < 0 else "") + (" ".join(parts) or "0s")


def duration_message(seconds: int) -> Message:
    """Return the same text as `duration`, as a message whose units can be translated."""
    hours, minutes, rest = abs(seconds) // HOUR, abs(seconds) % HOUR // 60, abs(seconds) % 60
    parts = []
    if hours:
        parts.append(message("duration.hours", "{hours}h", hours=hours))
    if minutes:
        parts.append(message("duration.minutes", "{minutes}m", minutes=minutes))
    if rest or not parts:
        parts.append(message("duration.seconds", "{seconds}s", seconds=rest))
    text = join_messages(" ", parts)
    return join_messages("", ["-", text]) if seconds < 0 else text


def round_up(seconds: int, step: int) -> int:
    return -(-seconds // step) * step
