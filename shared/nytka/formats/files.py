"""Loading and saving scenarios and timetables."""

import json
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, TypeVar

import yaml

from nytka.errors import InputError
from nytka.formats import json_yaml
from nytka.formats.archives import is_old_excel, is_zip
from nytka.formats.output import write_atomically
from nytka.formats.text import decode, read_bytes
from nytka.formats.validation import parse_scenario, parse_timetable, parse_value
from nytka.messages import message
from nytka.model import Scenario, Timetable
from nytka.model.requests import PathRequest
from nytka.model.serialisation import compact_dict

T = TypeVar("T")
FileName = str | PathLike[str]


def load(file: FileName) -> Scenario | Timetable:
    """Read a scenario or a timetable, whichever the file holds.

    Args:
        file: A JSON or YAML file. A scenario may also be a workbook, or a folder or zip archive of CSV files.

    Raises:
        InputError: The file cannot be read, or has mistakes. All of them are listed.
    """
    return _load(Path(file), _parse_either, _read_sheets)


def load_scenario(file: FileName) -> Scenario:
    """Read a scenario.

    Args:
        file: A JSON or YAML file, a workbook, or a folder or zip archive of CSV files.

    Raises:
        InputError: The file cannot be read, or has mistakes. All of them are listed.
    """
    return _load(Path(file), parse_scenario, _read_sheets)


def load_timetable(file: FileName) -> Timetable:
    """Read a timetable.

    Args:
        file: A JSON or YAML file.

    Raises:
        InputError: The file cannot be read, or has mistakes. All of them are listed.
    """
    return _load(Path(file), parse_timetable)


def load_request(file: FileName) -> PathRequest:
    """Read a path request from a JSON or YAML file."""
    return _load(Path(file), partial(parse_value, PathRequest))


def load_document(file: FileName, parse: Callable[[object], T]) -> T:
    """Read any JSON or YAML file with `parse`, and add the line to each issue that it raises."""
    return _load(Path(file), parse)


def read_scenario(data: bytes) -> Scenario:
    """Read a scenario from the content of a file, such as an upload: JSON, YAML, a workbook or zipped CSV files."""
    if _holds_sheets(data):
        return _read_sheets(data)
    return _parse_text(decode(data, message("source.scenario", "The scenario")), "", parse_scenario)


def save(value: Scenario | Timetable, file: FileName) -> None:
    """Write a scenario or a timetable. An existing file is replaced whole, or not at all.

    Args:
        value: The scenario or the timetable.
        file: Where to write it. A name that ends in .yaml or .yml gives YAML, .xlsx gives a scenario's workbook, and
            any other gives JSON.

    Raises:
        InputError: The file cannot be written, or a timetable was to be written as a workbook.
    """
    path = Path(file)
    match path.suffix.lower():
        case ".xlsx":
            content = _as_workbook(value, path)
        case ".yaml" | ".yml":
            content = _as_yaml(as_plain(value)).encode()
        case _:
            content = _as_json(as_plain(value)).encode()
    write_atomically(path, content)


def as_plain(value: Scenario | Timetable) -> dict[str, Any]:
    """Return a scenario or a timetable as its JSON file holds it: with times in seconds, and without defaults."""
    plain = {"format": value.format} | compact_dict(value)
    if isinstance(value, Timetable):
        plain.setdefault("rejected", [])
    return plain


def _parse_either(data: object) -> Scenario | Timetable:
    is_timetable = isinstance(data, dict) and ("paths" in data or "timetable" in str(data.get("format")))
    return parse_timetable(data) if is_timetable else parse_scenario(data)


def _holds_sheets(data: bytes) -> bool:
    return is_zip(data) or is_old_excel(data)


def _read_sheets(source: bytes | Path) -> Scenario:
    """Read a scenario from a folder of CSV files, or from the content of a workbook or an archive."""
    from nytka.formats.workbook.files import read_book, read_folder

    return read_folder(source) if isinstance(source, Path) else read_book(source)


def _load(path: Path, parse: Callable[[object], T], read_sheets: Callable[[bytes | Path], T] | None = None) -> T:
    """Read JSON or YAML with `parse`, or else sheets with `read_sheets`, and name the file in any InputError."""
    try:
        if read_sheets and path.is_dir():
            return read_sheets(path)
        data = read_bytes(path)
        if read_sheets and _holds_sheets(data):
            return read_sheets(data)
        if read_sheets and path.suffix.lower() == ".csv":
            raise InputError(
                message(
                    "file.single_csv",
                    "one CSV file is only one sheet of a scenario. Give the folder that has them all.",
                )
            )
        return _parse_text(decode(data, str(path)), path.suffix, parse)
    except InputError as error:
        raise InputError(error.mistakes, str(path)) from None


def _parse_text(text: str, suffix: str, parse: Callable[[object], T]) -> T:
    """Return the value in JSON or YAML text, or raise InputError with its issues in the order of their lines."""
    issues = []
    try:
        document = json_yaml.parse(text, suffix)
        issues += document.issues
        value = parse(document.value)
        if not issues:
            return value
    except InputError as error:
        issues += error.mistakes
    locations = [issue.place for issue in issues if issue.place and not issue.line]
    lines = json_yaml.find_lines(text, locations) if locations else {}
    issues = [replace(issue, line=issue.line or lines.get(issue.place)) for issue in issues]
    raise InputError(sorted(issues, key=lambda issue: issue.line or 0))


def _as_workbook(value: Scenario | Timetable, path: Path) -> bytes:
    from nytka.formats.workbook.files import workbook_of

    if isinstance(value, Timetable):
        raise InputError(
            message(
                "file.timetable_as_workbook",
                "a timetable is JSON or YAML. `nytka export working` makes a workbook of one.",
            ),
            str(path),
        )
    return workbook_of(value)


class _YamlDumper(yaml.SafeDumper):
    """A dumper that writes a subclass of `str`, such as a message, as plain text. PyYAML's own refuses it."""


_YamlDumper.add_multi_representer(str, lambda dumper, text: dumper.represent_str(str(text)))


def _as_yaml(plain: dict[str, Any]) -> str:
    return yaml.dump(plain, Dumper=_YamlDumper, allow_unicode=True, sort_keys=False, default_flow_style=None, width=120)


def _as_json(plain: dict[str, Any]) -> str:
    """Return JSON with one train or station to a line, which keeps files small and their differences readable."""
    return "{\n" + ",\n".join(f' "{name}": {_field_as_json(value)}' for name, value in plain.items()) + "\n}\n"


def _field_as_json(value: object) -> str:
    if isinstance(value, list) and value and isinstance(value[0], dict):
        return "[\n" + ",\n".join(f"  {json.dumps(item, ensure_ascii=False)}" for item in value) + "\n ]"
    return json.dumps(value, ensure_ascii=False)
