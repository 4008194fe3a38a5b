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
from nytka.formats.output import write_atomically
from nytka.formats.text import decode, read_bytes
from nytka.formats.validation import parse_scenario, parse_timetable, parse_value
from nytka.model import Scenario, Timetable
from nytka.model.requests import PathRequest

T = TypeVar("T")
FileName = str | PathLike[str]


def load(file: FileName) -> Scenario | Timetable:
    """Read a scenario or a timetable, whichever the file holds. Raises InputError with all its mistakes."""
    return _load(Path(file), _parse_either, _read_book)


def load_scenario(file: FileName) -> Scenario:
    return _load(Path(file), parse_scenario, _read_book)


def load_timetable(file: FileName) -> Timetable:
    return _load(Path(file), parse_timetable)


def _parse_either(data: object) -> Scenario | Timetable:
    is_timetable = isinstance(data, dict) and ("paths" in data or "timetable" in str(data.get("format")))
    return parse_timetable(data) if is_timetable else parse_scenario(data)


def load_document(file: FileName, parse: Callable[[object], T]) -> T:
    """Any JSON or YAML, with each mistake on its line."""
    return _load(Path(file), parse)


def load_request(file: FileName) -> PathRequest:
    return _load(Path(file), partial(parse_value, PathRequest))


def read_scenario(data: bytes) -> Scenario:
    """From the content of a file, such as an upload: JSON, YAML, a workbook or an archive of CSV files."""
    return _read_book(data) if _is_book(data) else _parse_text(decode(data, "The scenario"), "", parse_scenario)


def _is_book(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"PK\x05\x06", b"\xd0\xcf\x11\xe0"))


def _read_book(source: bytes | Path) -> Scenario:
    from nytka.formats.workbook.files import read_book, read_folder

    return read_folder(source) if isinstance(source, Path) else read_book(source)


def _load(path: Path, parse: Callable[[object], T], sheets: Callable[[bytes | Path], T] | None = None) -> T:
    try:
        if sheets and path.is_dir():
            return sheets(path)
        if _is_book(data := read_bytes(path)) and sheets:
            return sheets(data)
        if sheets and path.suffix.lower() == ".csv":
            raise InputError("one CSV file is only one sheet of a scenario. Give the folder that has them all.")
        return _parse_text(decode(data, str(path)), path.suffix, parse)
    except InputError as error:
        raise InputError(error.mistakes, str(path)) from None


def _parse_text(text: str, suffix: str, parse: Callable[[object], T]) -> T:
    mistakes = []
    try:
        document = json_yaml.parse(text, suffix)
        mistakes += document.mistakes
        value = parse(document.value)
        if not mistakes:
            return value
    except InputError as error:
        mistakes += error.mistakes
    places = [mistake.place for mistake in mistakes if mistake.place and not mistake.line]
    lines = json_yaml.find_lines(text, places) if places else {}
    placed = [replace(mistake, line=mistake.line or lines.get(mistake.place)) for mistake in mistakes]
    raise InputError(sorted(placed, key=lambda mistake: mistake.line or 0))


def as_plain(value: Scenario | Timetable) -> dict[str, Any]:
    """The canonical form, as JSON holds it: times in seconds, and defaults left out."""
    plain = {"format": value.format} | value.model_dump(mode="json", by_alias=True, exclude_defaults=True)
    if isinstance(value, Timetable):
        plain.setdefault("rejected", [])
    return plain


def save(value: Scenario | Timetable, file: FileName) -> None:
    """Write JSON; or YAML or a scenario's workbook, if the name says so. The file is replaced whole, or not at all."""
    path, plain = Path(file), as_plain(value)
    if path.suffix.lower() == ".xlsx":
        from nytka.formats.workbook.files import workbook_of

        if isinstance(value, Timetable):
            raise InputError("a timetable is JSON or YAML. `nytka export working` makes a workbook of one.", str(path))
        write_atomically(path, workbook_of(value))
        return
    if path.suffix.lower() in (".yaml", ".yml"):
        text = yaml.safe_dump(plain, allow_unicode=True, sort_keys=False, default_flow_style=None, width=120)
    else:
        text = "{\n" + ",\n".join(f' "{name}": {_item_a_line(part)}' for name, part in plain.items()) + "\n}\n"
    write_atomically(path, text.encode())


def _item_a_line(part: object) -> str:
    """One train or station to a line keeps files small and their differences readable."""
    if isinstance(part, list) and part and isinstance(part[0], dict):
        return "[\n" + ",\n".join(f"  {json.dumps(item, ensure_ascii=False)}" for item in part) + "\n ]"
    return json.dumps(part, ensure_ascii=False)
