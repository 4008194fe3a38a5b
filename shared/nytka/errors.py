"""What Nytka says about input that it cannot use, or had to adjust."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

Place = tuple[str | int, ...]
"""The keys and list positions that lead to a value in a file."""

MOST_MISTAKES = 200


@dataclass(frozen=True)
class Mistake:
    """One thing wrong with the input: where it is, and a message with the cause and the cure."""

    place: Place
    message: str
    line: int | None = None
    owner: str | None = None
    """The train or station that the place belongs to, as a planner would name it."""

    def __str__(self) -> str:
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.place).lstrip(".")
        where = [f"line {self.line}" if self.line else "", path + (f" ({self.owner})" if self.owner else "")]
        return ": ".join([*filter(None, where), self.message])


class InputError(Exception):
    """Input that cannot be used. It lists every mistake found."""

    def __init__(self, mistakes: str | Iterable[Mistake], source: str | None = None) -> None:
        self.mistakes = [Mistake((), mistakes)] if isinstance(mistakes, str) else list(mistakes)
        self.source = source
        super().__init__(self.mistakes, source)

    def __str__(self) -> str:
        prefix = f"{self.source}: " if self.source else ""
        lines = [f"{prefix}{mistake}" for mistake in self.mistakes[:MOST_MISTAKES]]
        if len(self.mistakes) > MOST_MISTAKES:
            lines.append(f"{prefix}there are more mistakes than these {MOST_MISTAKES}. Mend them and try again.")
        return "\n".join(lines)


class Notice(UserWarning):
    """Something that Nytka adjusted or assumed, and that the user should know."""


_collected: ContextVar[list[str] | None] = ContextVar("notices", default=None)


def give_notice(text: str) -> None:
    if (notices := _collected.get()) is None:
        warnings.warn(text, Notice, stacklevel=3)
    else:
        notices.append(text)


@contextmanager
def collecting_notices() -> Iterator[list[str]]:
    """Gather notices in place of warning of them. Unlike catching warnings, this is safe among threads."""
    notices: list[str] = []
    token = _collected.set(notices)
    try:
        yield notices
    finally:
        _collected.reset(token)


def quoted(value: object) -> str:
    """A user's value, short enough for a message."""
    if isinstance(value, dict | list | tuple):
        return "a mapping" if isinstance(value, dict) else "a list"
    text = repr(value)
    return text if len(text) <= 60 else f"{text[:57]}..."


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that was most likely meant."""
    folded = {candidate.casefold(): candidate for candidate in islice(known, 5000)}
    close = get_close_matches(name[:100].casefold(), folded, n=1, cutoff=0.65)
    return folded[close[0]] if close else None


def unknown(what: str, name: str, known: Iterable[str]) -> str:
    """The message for a name that refers to nothing, with the best cure that we can offer."""
    names = list(islice(known, 5000))
    if meant := nearest_name(name, names):
        cure = f"Did you mean {meant!r}?"
    elif names:
        cure = f"Use one of: {', '.join(names[:30])}{' and others' * (len(names) > 30)}."
    else:
        cure = "There are none to choose from."
    return f"there is no {what} {quoted(name)}. {cure}"
