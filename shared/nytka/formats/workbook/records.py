"""A sheet's rows as plain values, each of which remembers its cell."""

import re
from collections.abc import Callable, Iterator
from typing import Any

from nytka.errors import InputError, InputIssue, Location, nearest_name, quoted, unknown_name_message, warn
from nytka.formats.tabular import cells
from nytka.formats.tabular.grids import Grid
from nytka.formats.tabular.rows import Row, as_number, cell_name, find_header, rows_of
from nytka.formats.workbook.layout import KEYWORDS, Column, Layout
from nytka.model.names import normalise

_UNITS = {"min": 60, "minutes": 60, "хв": 60, "s": 1, "sec": 1, "с": 1, "сек": 1}
_REMARKS = ("note", "notes", "comment", "comments", "remark", "примітка", "примітки", "коментар")
_OTHER_WORDS = {
    "аб": "automatic",
    "автоблокування": "automatic",
    "паб": "semi-automatic",
    "сквозной": "through",
    "участковый": "section",
    "odd": "forward",
    "even": "backward",
}


class Record:
    def __init__(self, row: Row, sheet: Layout, values: dict[str, Any]) -> None:
        self.row, self.values, self._sheet = row, values, sheet

    def cell(self, steps: Location = ()) -> str:
        """The one that holds that part of the row's item; failing that, the row's first."""
        same = (own for own in self._sheet.columns if steps and own.steps[: len(steps)] == steps[: len(own.steps)])
        columns = [self.row.columns[own.key] for own in same if own.key in self.row.columns]
        return cell_name(self.row.grid.name, self.row.index, columns[0] if columns else min(self.row.columns.values()))

    def mistake(self, key: str, message: str) -> InputIssue:
        return InputIssue((self.cell((key,)),), message)


def _headers(sheet: Layout) -> dict[str, list[str]]:
    names = {own.key: [own.english, own.ukrainian] for own in sheet.columns}
    for own in sheet.columns:
        names[own.key] += [f"{name} {unit}" for name in names[own.key] for unit in _UNITS] * (own.kind == "duration")
        names[own.key] += [name.split(",")[0] for name in names[own.key] if "," in name]
    return names


def _keyword(kind: str, value: object) -> str:
    words = {normalise(word): english for english, ukrainian in KEYWORDS[kind].items() for word in (english, ukrainian)}
    words |= {word: english for word, english in _OTHER_WORDS.items() if english in KEYWORDS[kind]}
    if normalise(value) not in words:
        raise ValueError(unknown_name_message("such choice as", str(value), KEYWORDS[kind]))
    return words[normalise(value)]


def _whole(value: object) -> int:
    if (number := as_number(value)) % 1:
        raise ValueError(f"{value} is not a whole number. Write one.")
    return int(number)


def _measure(value: object) -> object:
    """Its unit, if it is written, is for the scenario to judge."""
    number, unit = re.split(r"(?<=\d)\s*(?=[^\d\s.,eE])|$", str(value), maxsplit=1)
    return f"{as_number(number)} {unit}" if unit else as_number(value)


def _stretch(value: object) -> float | None:
    if normalise(value) in map(normalise, ("no limit", *KEYWORDS["stretch"].values())):
        return None
    if isinstance(value, float) and 0 < value < 1:
        raise ValueError(
            f"{value} could be {value}% or {100 * value:g}%. Write the one that you mean as text, with its %."
        )
    return as_number(str(value).rstrip("% ") if isinstance(value, str) else value)


def _reader(column: Column, heading: object) -> Callable[[object], Any]:
    unit = _UNITS.get(next(reversed(re.findall(r"[^\W\d]+", str(heading).lower())), ""))
    if column.kind in KEYWORDS and column.kind not in ("truth", "stretch"):
        return lambda value: _keyword(column.kind, value)
    readers: dict[str, Callable[[object], Any]] = {
        "number": as_number,
        "measure": _measure,
        "whole": _whole,
        "stretch": _stretch,
        "truth": cells.as_truth,
        "time": cells.as_time,
        "duration": lambda value: cells.as_duration(value, unit),
        "date": cells.as_date,
        "dates": cells.as_dates,
        "days": cells.as_weekdays,
        "month": lambda value: cells.as_months(value)[0] if len(cells.as_months(value)) == 1 else _whole(value),
        "months": cells.as_months,
        "share": lambda value: as_number(str(value)[:-1].strip()) / 100 if str(value)[-1] == "%" else as_number(value),
        "names": lambda value: re.split(r"\s*[,;\n]\s*", cells.as_text(value).strip(" ,;")),
    }
    return readers.get(column.kind, cells.as_text)


def _other_columns(grid: Grid, sheet: Layout, top: int, read: set[int]) -> Iterator[InputIssue]:
    """People add columns of their own. One whose heading is close to ours is more likely a slip."""
    known = [own.heading(language) for own in sheet.columns for language in ("en", "uk")]
    for index, heading in enumerate(grid.rows[top]):
        if index in read or all(row[index:][:1] in ([], [None]) for row in grid.rows[top + 1 :]):
            continue
        cell = cell_name(grid.name, top, index)
        if heading is None:
            yield InputIssue((cell,), "this column has no heading. Head it, or clear it.")
        elif normalise(heading) in _REMARKS:
            continue
        elif nearest_name(str(heading), known):
            yield InputIssue((cell,), unknown_name_message("column", str(heading), known))
        else:
            warn(f"{cell}: the column {quoted(heading)} is not read.")


def records_of(grid: Grid, sheet: Layout, mistakes: list[InputIssue]) -> Iterator[Record]:
    """A row with a cell that cannot be read adds to the mistakes, and is left out."""
    headers, required = _headers(sheet), sheet.columns[: sheet.required]
    try:
        top, found = find_header(grid, headers, [own.key for own in required], by_key=False)
        mistakes += _other_columns(grid, sheet, top, set(found.values()))
        readers = [(own, _reader(own, grid.rows[top][found[own.key]])) for own in sheet.columns if own.key in found]
        for row in rows_of(grid, headers, [own.key for own in required], by_key=False):
            values, before = dict[Any, Any](), len(mistakes)
            for column, read in readers:
                try:
                    if (value := row.get(column.key)) is not None:
                        _put(values, column.steps, read(value))
                    elif column in required:
                        raise ValueError(f"{column.english} is empty. Fill it in.")
                except ValueError as error:
                    mistakes.append(row.mistake(column.key, str(error)))
            if values and len(mistakes) == before:
                yield Record(row, sheet, values)
    except InputError as error:
        mistakes += error.mistakes


def _put(values: dict[Any, Any], steps: Location, value: object) -> None:
    """Lists are mappings by position until they are whole."""
    for step in steps[:-1]:
        values = values.setdefault(step, {})
    values[steps[-1]] = value
