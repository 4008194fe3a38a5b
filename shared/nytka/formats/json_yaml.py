"""Parsing JSON and YAML text into plain values, and finding the line on which each value stands."""

import json
from collections.abc import Collection, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any

import yaml

from nytka.errors import InputError, InputIssue, Location
from nytka.messages import Message, message
from nytka.model.validation import limits

_LOADER = getattr(yaml, "CBaseLoader", yaml.BaseLoader)
_NULLS = ("", "~", "null", "Null", "NULL")
_MERGE_KEY = "<<"
_NO_KEY = object()
_LONGEST_TEXT_WITH_LINES = 20_000_000
"""In a longer text the lines are not looked for, since that would take too long."""

_TOO_DEEP = message(
    "document.too_deep", "values are nested more than {limit} deep. Check the brackets.", limit=limits.NESTING
)
_REPEATED_KEY = message("document.repeated_key", "this field is given twice. Keep one.")


@dataclass
class Document:
    """The value in a JSON or YAML text, with the issues that did not stop it from being read."""

    value: Any = None
    issues: list[InputIssue] = field(default_factory=list)


def parse(text: str, suffix: str) -> Document:
    """Parse JSON or YAML, or raise InputError.

    Args:
        text: The file's text.
        suffix: The end of the file's name, such as ".yaml". If it names neither format, the first character decides.
    """
    if not text.strip():
        raise InputError(
            message(
                "document.empty", "the file is empty. `nytka example starter -o line.yaml` writes one to start from."
            )
        )
    if suffix.lower() == ".json" or (suffix.lower() not in (".yaml", ".yml") and text.lstrip()[0] in "{["):
        return _parse_json(text)
    return _parse_yaml(text)


def find_lines(text: str, locations: Collection[Location]) -> dict[Location, int]:
    """Return the line of each location or, for a missing field, that of the nearest value around it.

    JSON is read as YAML here, since only the YAML parser reports positions.
    """
    wanted = {prefix for location in locations for prefix in _prefixes(location)}
    lines: dict[Location, int] = {}
    if len(text) < _LONGEST_TEXT_WITH_LINES and "\n" in text.strip():
        with suppress(yaml.YAMLError, InputError):  # The lines before the error still help.
            for location, line in _DocumentBuilder().read(text.replace("\t", " ")):
                if location in wanted:
                    lines[location] = line
    # The longest prefix comes last, and so wins.
    return {location: lines[prefix] for location in locations for prefix in _prefixes(location) if prefix in lines}


def _prefixes(location: Location) -> Iterator[Location]:
    return (location[:length] for length in range(1, len(location) + 1))


def _error_at(line: int | None, text: Message) -> InputError:
    return InputError([InputIssue((), text, line)])


def _parse_json(text: str) -> Document:
    """Parse JSON, and report the keys that are repeated, which `json.loads` would drop in silence."""
    repeated_keys: list[str] = []

    def build_mapping(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        mapping = dict(pairs)
        if len(mapping) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    repeated_keys.append(key)
                seen.add(key)
        return mapping

    try:
        document = Document(json.loads(text, object_pairs_hook=build_mapping))
    except json.JSONDecodeError as error:
        raise _error_at(
            error.lineno,
            message(
                "document.invalid_json",
                "this is not valid JSON at column {column}: {reason}. "
                "Look for a missing or extra comma, bracket or straight quote; for comments, use a .yaml file.",
                column=error.colno,
                reason=error.msg.lower(),
            ),
        ) from None
    except RecursionError:
        raise InputError(_TOO_DEEP) from None
    except ValueError:
        raise InputError(message("document.huge_number", "a number has thousands of digits. Shorten it.")) from None
    if repeated_keys:
        try:
            # The YAML parser finds the same keys, and knows their locations and lines.
            document.issues = _parse_yaml(text.replace("\t", " ")).issues
        except InputError:
            document.issues = [InputIssue((key,), _REPEATED_KEY) for key in repeated_keys]
    return document


def _parse_yaml(text: str) -> Document:
    builder = _DocumentBuilder()
    try:
        for _ in builder.read(text):
            pass
    except yaml.MarkedYAMLError as error:
        raise _error_at(
            error.problem_mark.line + 1 if error.problem_mark else None,
            message(
                "document.invalid_yaml",
                "this is not valid YAML: {reason}. "
                "Indent with spaces, not tabs; close each bracket; put text that holds a colon in quotes.",
                reason=error.problem,
            ),
        ) from None
    except yaml.YAMLError:
        raise InputError(
            message(
                "document.control_characters",
                "it holds control characters, so it is not JSON or YAML. Save it as plain text.",
            )
        ) from None
    return builder.document


@dataclass
class _OpenCollection:
    """A list or a mapping whose end has not been read yet.

    Attributes:
        value: Its items so far.
        location: Where it is in the document.
        anchor: The YAML anchor that marks it, if any.
        values_before: How many values the document had when it began.
        key: In a mapping, the key whose value is being read.
        merged: The fields that "<<" has brought in.
    """

    value: Any
    location: Location
    anchor: str | None
    values_before: int
    key: Any = _NO_KEY
    merged: dict[str, Any] = field(default_factory=dict)

    def next_location(self) -> Location:
        return (*self.location, len(self.value) if isinstance(self.value, list) else str(self.key))

    def expects_key(self) -> bool:
        return isinstance(self.value, dict) and self.key is _NO_KEY


class _DocumentBuilder:
    """A builder of plain values from the YAML parser's events.

    Scalars stay text, for the model to read by the type of the field. YAML's own guesses would turn
    08:15 into 495, 0012 into 10 and NO into false.
    """

    def __init__(self) -> None:
        self.document = Document()
        self._stack: list[_OpenCollection] = []
        self._anchors: dict[str, tuple[Any, int]] = {}
        # An alias counts as all the values that it stands for, so that a small file cannot unfold without limit.
        self._value_count = 0

    def read(self, text: str) -> Iterator[tuple[Location, int]]:
        """Build the document, yielding the location and the line of each field and list item on the way."""
        started = False
        for event in yaml.parse(text, Loader=_LOADER):
            line = event.start_mark.line + 1 if event.start_mark else 0
            if isinstance(event, yaml.CollectionEndEvent):
                self._close_collection(line)
            elif isinstance(event, yaml.NodeEvent):
                if started and not self._stack:
                    if isinstance(event, yaml.ScalarEvent) and not event.value:
                        continue
                    raise _error_at(
                        line,
                        message(
                            "document.second_document", "a second YAML document starts here. Keep one in each file."
                        ),
                    )
                started = True
                if self._stack and self._stack[-1].expects_key():
                    self._read_key(event, line)
                    yield self._stack[-1].next_location(), line
                    continue
                if self._stack and isinstance(self._stack[-1].value, list):
                    yield self._stack[-1].next_location(), line
                self._read_value(event, line)

    def _read_key(self, event: Any, line: int) -> None:
        parent = self._stack[-1]
        if not isinstance(event, yaml.ScalarEvent):
            raise _error_at(
                line,
                message("document.key_not_text", "a field's name must be plain text. Check the colons and brackets."),
            )
        parent.key = event.value
        if event.value in parent.value:
            self.document.issues.append(InputIssue(parent.next_location(), _REPEATED_KEY, line))

    def _read_value(self, event: Any, line: int) -> None:
        """Add an alias or a scalar to the open collection, or open a new collection."""
        if isinstance(event, yaml.AliasEvent):
            if event.anchor not in self._anchors:
                raise _error_at(
                    line,
                    message(
                        "document.unknown_alias",
                        "*{anchor} refers to nothing. Mark a value above with &{anchor}.",
                        anchor=event.anchor,
                    ),
                )
            value, size = self._anchors[str(event.anchor)]
            self._value_count += size
            self._add_value(value, None, size, line)
        elif isinstance(event, yaml.ScalarEvent):
            self._value_count += 1
            is_null = not event.style and event.value in _NULLS
            self._add_value(None if is_null else event.value, event.anchor, 1, line)
        elif len(self._stack) >= limits.NESTING:
            raise _error_at(line, _TOO_DEEP)
        else:
            location = self._stack[-1].next_location() if self._stack else ()
            empty: Any = {} if isinstance(event, yaml.MappingStartEvent) else []
            self._stack.append(_OpenCollection(empty, location, event.anchor, self._value_count))
            self._value_count += 1

    def _close_collection(self, line: int) -> None:
        collection = self._stack.pop()
        value = collection.merged | collection.value if collection.merged else collection.value
        self._add_value(value, collection.anchor, self._value_count - collection.values_before, line)

    def _add_value(self, value: Any, anchor: str | None, size: int, line: int) -> None:
        """Put a complete value, which is made of `size` values in all, into its parent."""
        if self._value_count > limits.VALUES:
            raise _error_at(
                line,
                message(
                    "document.too_many_values",
                    "with its aliases written out, the file holds over {limit:,} values.",
                    limit=limits.VALUES,
                ),
            )
        if anchor:
            self._anchors[anchor] = value, size
        if not self._stack:
            self.document.value = value
            return
        parent = self._stack[-1]
        if isinstance(parent.value, list):
            parent.value.append(value)
        elif parent.key == _MERGE_KEY:
            for source in value if isinstance(value, list) else [value]:
                if not isinstance(source, dict):
                    raise _error_at(
                        line, message("document.merge_not_mapping", "<< merges mappings only. Give it an alias of one.")
                    )
                parent.merged = source | parent.merged
        else:
            parent.value[parent.key] = value
        parent.key = _NO_KEY
