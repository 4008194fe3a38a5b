"""JSON and YAML text as plain values, and the line on which each value stands."""

import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import yaml

from nytka.errors import InputError, InputIssue, Location
from nytka.model.validation import limits

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_TOO_DEEP = f"values are nested more than {limits.NESTING} deep. Check the brackets."
_TWICE = "this field is given twice. Keep one."
_NO_KEY = object()


@dataclass
class Document:
    value: Any = None
    mistakes: list[InputIssue] = field(default_factory=list)
    """Those that do not stop the reading."""


def parse(text: str, suffix: str) -> Document:
    if not text.strip():
        raise InputError("the file is empty. `nytka example starter -o line.yaml` writes one to start from.")
    if suffix.lower() == ".json" or (suffix.lower() not in (".yaml", ".yml") and text.lstrip()[0] in "{["):
        return _parse_json(text)
    return _parse_yaml(text)


def _parse_json(text: str) -> Document:
    repeated: list[str] = []

    def mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        result = dict(pairs)
        if len(result) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    repeated.append(key)
                seen.add(key)
        return result

    try:
        document = Document(json.loads(text, object_pairs_hook=mapping))
    except json.JSONDecodeError as error:
        cure = "Look for a missing or extra comma, bracket or straight quote; for comments, use a .yaml file."
        message = f"this is not valid JSON at column {error.colno}: {error.msg.lower()}. {cure}"
        raise InputError([InputIssue((), message, error.lineno)]) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError("a number has thousands of digits. Shorten it.") from None
    if repeated:
        try:
            document.mistakes = _parse_yaml(text.replace("\t", " ")).mistakes
        except InputError:
            document.mistakes = [InputIssue((key,), _TWICE) for key in repeated]
    return document


@dataclass
class _Open:
    """A list or a mapping that is being read."""

    value: Any
    place: Location
    anchor: str | None
    values_before: int
    key: Any = _NO_KEY
    merged: dict[str, Any] = field(default_factory=dict)

    def next_place(self) -> Location:
        return (*self.place, len(self.value) if isinstance(self.value, list) else str(self.key))

    def wants_key(self) -> bool:
        return isinstance(self.value, dict) and self.key is _NO_KEY


class _Builder:
    """Builds values from YAML's events.

    Scalars stay text, for the model to read by the kind of field. YAML's own guesses would turn
    08:15 into 495, 0012 into 10 and NO into false.
    """

    def __init__(self) -> None:
        self.document = Document()
        self.stack: list[_Open] = []
        self.anchors: dict[str, tuple[Any, int]] = {}
        self.values = 0

    def read(self, text: str) -> Iterator[tuple[Location, int]]:
        """Build the document, yielding the place and the line of each field and list item on the way."""
        started = False
        for event in yaml.parse(text, Loader=_LOADER):
            line = event.start_mark.line + 1 if event.start_mark else 0
            if isinstance(event, yaml.CollectionEndEvent):
                done = self.stack.pop()
                value = done.merged | done.value if done.merged else done.value
                self.finish(value, done.anchor, self.values - done.values_before, line)
            elif isinstance(event, yaml.NodeEvent):
                if not self.stack and started:
                    if isinstance(event, yaml.ScalarEvent) and not event.value:
                        continue
                    raise _error("a second YAML document starts here. Keep one in each file.", line)
                started = True
                if self.stack and self.stack[-1].wants_key():
                    self.key(event, line)
                    yield self.stack[-1].next_place(), line
                    continue
                if self.stack and isinstance(self.stack[-1].value, list):
                    yield self.stack[-1].next_place(), line
                self.node(event, line)

    def key(self, event: Any, line: int) -> None:
        parent = self.stack[-1]
        if not isinstance(event, yaml.ScalarEvent):
            raise _error("a field's name must be plain text. Check the colons and brackets.", line)
        parent.key = event.value
        if event.value in parent.value:
            self.document.mistakes.append(InputIssue(parent.next_place(), _TWICE, line))

    def node(self, event: Any, line: int) -> None:
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self.anchors:
                raise _error(f"*{event.anchor} refers to nothing. Mark a value above with &{event.anchor}.", line)
            value, size = self.anchors[str(event.anchor)]
            self.values += size
            self.finish(value, None, size, line)
        elif isinstance(event, yaml.ScalarEvent):
            self.values += 1
            self.finish(None if not event.style and event.value in _NULLS else event.value, event.anchor, 1, line)
        elif len(self.stack) >= limits.NESTING:
            raise _error(_TOO_DEEP, line)
        else:
            place = self.stack[-1].next_place() if self.stack else ()
            empty: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            self.stack.append(_Open(empty, place, event.anchor, self.values))
            self.values += 1

    def finish(self, value: Any, anchor: str | None, size: int, line: int) -> None:
        if self.values > limits.VALUES:
            raise _error(f"with its aliases written out, the file holds over {limits.VALUES:,} values.", line)
        if anchor:
            self.anchors[anchor] = value, size
        if not self.stack:
            self.document.value = value
            return
        parent = self.stack[-1]
        if isinstance(parent.value, list):
            parent.value.append(value)
        elif parent.key == "<<":
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise _error("<< merges mappings only. Give it an alias of one.", line)
                parent.merged = source | parent.merged
        else:
            parent.value[parent.key] = value
        parent.key = _NO_KEY


def _error(message: str, line: int | None) -> InputError:
    return InputError([InputIssue((), message, line)])


def _parse_yaml(text: str) -> Document:
    builder = _Builder()
    try:
        for _ in builder.read(text):
            pass
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else None
        cure = "Indent with spaces, not tabs; close each bracket; put text that holds a colon in quotes."
        raise _error(f"this is not valid YAML: {error.problem}. {cure}", line) from None
    except yaml.YAMLError:
        raise InputError("it holds control characters, so it is not JSON or YAML. Save it as plain text.") from None
    return builder.document


def find_lines(text: str, places: Collection[Location]) -> dict[Location, int]:
    """The line of each place or, for a missing field, of the nearest thing around it. JSON is read as YAML here."""
    wanted = {place[:length] for place in places for length in range(1, len(place) + 1)}
    found: dict[Location, int] = {}
    if len(text) < 20_000_000 and "\n" in text.strip():
        with suppress(yaml.YAMLError, InputError):  # The lines up to there still help.
            found.update((place, line) for place, line in _Builder().read(text.replace("\t", " ")) if place in wanted)
    return {
        place: found[place[:length]]
        for place in places
        for length in range(1, len(place) + 1)
        if place[:length] in found
    }
