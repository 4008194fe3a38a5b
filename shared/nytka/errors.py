"""Errors for input that cannot be used, and notices about input that had to be adjusted."""

import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from difflib import get_close_matches
from itertools import islice

from nytka.messages import Message, join_messages, message, message_of

Location = tuple[str | int, ...]
"""The keys and list positions that lead to a value in a file."""

MAX_ISSUES = 200
"""How many issues one error reports."""

_LONGEST_QUOTE = 60
_MAX_CANDIDATES = 5000
_MAX_NAMES_LISTED = 30


@dataclass(frozen=True)
class InputIssue:
    """One thing that is wrong with the input.

    Attributes:
        place: Where the value is.
        message: What is wrong, and how to correct it.
        line: The line of the file, if it is known.
        owner: The train or station that the value belongs to, as a planner would name it.
    """

    place: Location
    message: Message
    line: int | None = None
    owner: Message | None = None

    def describe(self) -> Message:
        """Return the message with the line, the place and the owner in front of it."""
        path = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in self.place).lstrip(".")
        parts: list[str] = []
        if self.line:
            parts.append(message("input.line", "line {line}", line=self.line))
        if self.owner:
            parts.append(join_messages("", [path, " (", self.owner, ")"]))
        elif path:
            parts.append(path)
        return join_messages(": ", [*parts, self.message]) if parts else message_of(self.message)

    def __str__(self) -> str:
        return str(self.describe())


class InputError(Exception):
    """The input cannot be used.

    Args:
        mistakes: Every issue that was found, or one message about the input as a whole.
        source: The name of the file, if there is one.
    """

    def __init__(self, mistakes: Message | Iterable[InputIssue], source: str | None = None) -> None:
        self.mistakes = [InputIssue((), message_of(mistakes))] if isinstance(mistakes, str) else list(mistakes)
        self.source = source
        super().__init__(self.mistakes, source)

    def describe(self) -> Message:
        """Return one line for each issue, up to `MAX_ISSUES`."""
        lines = [issue.describe() for issue in self.mistakes[:MAX_ISSUES]]
        if len(self.mistakes) > MAX_ISSUES:
            lines.append(
                message(
                    "input.more_issues",
                    "there are more mistakes than these {limit}. Mend them and try again.",
                    limit=MAX_ISSUES,
                )
            )
        if self.source:
            lines = [join_messages(": ", [self.source, line]) for line in lines]
        return lines[0] if len(lines) == 1 else join_messages("\n", lines)

    def __str__(self) -> str:
        return str(self.describe())


class Notice(UserWarning):
    """Nytka adjusted or assumed something that the user should know about."""


_collected_notices: ContextVar[list[Message] | None] = ContextVar("notices", default=None)


def warn(notice: Message) -> None:
    """Issue a `Notice`, or add it to the list of `collecting_notices` if one is open."""
    notices = _collected_notices.get()
    if notices is None:
        warnings.warn(notice, Notice, stacklevel=3)
    else:
        notices.append(notice)


@contextmanager
def collecting_notices() -> Iterator[list[Message]]:
    """Collect notices in a list instead of issuing warnings. Unlike catching warnings, this is thread-safe."""
    notices: list[Message] = []
    token = _collected_notices.set(notices)
    try:
        yield notices
    finally:
        _collected_notices.reset(token)


def quoted(value: object) -> str:
    """Return a user's value in a form that is short enough for a message."""
    if isinstance(value, dict):
        return message("input.a_mapping", "a mapping")
    if isinstance(value, list | tuple):
        return message("input.a_list", "a list")
    text = repr(value)
    return text if len(text) <= _LONGEST_QUOTE else f"{text[: _LONGEST_QUOTE - 3]}..."


def nearest_name(name: str, known: Iterable[str]) -> str | None:
    """Return the known name that was most likely meant, or None if none is close."""
    by_folded_name = {candidate.casefold(): candidate for candidate in islice(known, _MAX_CANDIDATES)}
    close = get_close_matches(name[:100].casefold(), by_folded_name, n=1, cutoff=0.65)
    return by_folded_name[close[0]] if close else None


def unknown_name_message(kind: Message, name: str, known: Iterable[str]) -> Message:
    """Return the message for a name that refers to nothing, with a hint at the right one.

    Args:
        kind: What the name should refer to. `nytka.messages.nouns` has the usual ones.
        name: The name as the user wrote it.
        known: The names that exist.
    """
    names = list(islice(known, _MAX_CANDIDATES))
    listed = ", ".join(names[:_MAX_NAMES_LISTED])
    if meant := nearest_name(name, names):
        hint = message("input.did_you_mean", "Did you mean {name!r}?", name=meant)
    elif len(names) > _MAX_NAMES_LISTED:
        hint = message("input.use_one_of_many", "Use one of: {names} and others.", names=listed)
    elif names:
        hint = message("input.use_one_of", "Use one of: {names}.", names=listed)
    else:
        hint = message("input.none_to_choose", "There are none to choose from.")
    return message("input.unknown_name", "there is no {kind} {name}. {hint}", kind=kind, name=quoted(name), hint=hint)
