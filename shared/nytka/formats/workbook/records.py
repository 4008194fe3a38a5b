"""Reading sheets by their layouts: finding each among the grids, and turning its rows into plain values."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any

from nytka.errors import InputError, InputIssue, Location, nearest_name, quoted, unknown_name_message, warn
from nytka.formats.tabular import cells
from nytka.formats.tabular.grids import Grid
from nytka.formats.tabular.rows import GridRow, cell_name, find_header, rows_of
from nytka.formats.workbook.layout import KEYWORDS, Column, SheetLayout
from nytka.messages import Message, message, message_of
from nytka.model.names import normalise

Item = dict[Any, Any]
"""Plain values on their way into a model. A list is a mapping by position until all its items have been read."""
CellReader = Callable[[object], Any]

ONE_ROW_ONLY = message("workbook.one_row_only", "this sheet has one row. Clear the others.")

_SECONDS_BY_UNIT = {"min": 60, "minutes": 60, "хв": 60, "s": 1, "sec": 1, "с": 1, "сек": 1}
_REMARK_HEADINGS = ("note", "notes", "comment", "comments", "remark", "примітка", "примітки", "коментар")
_KEYWORD_SYNONYMS = {
    "аб": "automatic",
    "автоблокування": "automatic",
    "паб": "semi-automatic",
    "сквозной": "through",
    "участковый": "section",
    "odd": "forward",
    "even": "backward",
}


class SheetRecord:
    """The values of one row, which can say which cell each came from."""

    def __init__(self, row: GridRow, sheet: SheetLayout, values: dict[str, Any]) -> None:
        self._row, self._sheet, self.values = row, sheet, values

    def cell(self, location: Location = ()) -> str:
        """Return the name of the cell that holds a place within the values, or else that of the row's first cell."""
        row = self._row
        matching = (
            row.columns[column.key]
            for column in self._sheet.columns
            if location and column.key in row.columns and _one_starts_the_other(column.steps, location)
        )
        return cell_name(row.grid.name, row.index, next(matching, min(row.columns.values())))

    def issue(self, key: str, reason: Message) -> InputIssue:
        """Return an issue at the cell of one of the values."""
        return InputIssue((self.cell((key,)),), reason)


def match_sheets(grids: Sequence[Grid], layouts: Sequence[SheetLayout]) -> dict[SheetLayout, Grid]:
    """Return the grid of each layout that has one of its name, and give notice of the grids that are not read."""
    layout_by_name = {normalise(name): sheet for sheet in layouts for name in (sheet.english, sheet.ukrainian)}
    matched = {}
    for grid in grids:
        sheet = layout_by_name.get(normalise(grid.name))
        if sheet is None:
            if not grid.is_empty:
                warn(_unread_sheet_message(grid.name, layouts))
        elif grid.is_empty:
            warn(
                message(
                    "workbook.empty_sheet",
                    "The sheet {sheet!r} is quite empty, without even its headings.",
                    sheet=grid.name,
                )
            )
        elif sheet in matched:
            raise InputError(
                message("workbook.repeated_sheet", "there are two sheets for {sheet}. Keep one.", sheet=sheet.english)
            )
        else:
            matched[sheet] = grid
    return matched


def records_of(grid: Grid, sheet: SheetLayout, issues: list[InputIssue]) -> Iterator[SheetRecord]:
    """Yield a record for each row. A row with a cell that cannot be read is left out, and adds to `issues`."""
    headings, required_keys = _accepted_headings(sheet), [column.key for column in sheet.required_columns]
    try:
        header, positions = find_header(grid, headings, required_keys, keys_are_headings=False)
        issues += _check_other_columns(grid, sheet, header, set(positions.values()))
        readers = {
            column: _cell_reader(column, grid.rows[header][positions[column.key]])
            for column in sheet.columns
            if column.key in positions
        }
        for row in rows_of(grid, headings, required_keys, keys_are_headings=False):
            values, row_issues = _read_row(row, readers, required_keys)
            issues += row_issues
            if values and not row_issues:
                yield SheetRecord(row, sheet, values)
    except InputError as error:
        issues += error.mistakes


def as_list(by_position: Item | None, length: int, blank: object = None) -> list[Any]:
    """Return the list whose items were read by position, with `blank` for each that was not given."""
    return [(by_position or {}).get(index, blank) for index in range(length)]


def _one_starts_the_other(first: Location, second: Location) -> bool:
    return first[: len(second)] == second[: len(first)]


def _unread_sheet_message(name: str, layouts: Sequence[SheetLayout]) -> Message:
    if nearest := nearest_name(name, [sheet.english for sheet in layouts]):
        return message(
            "workbook.misspelt_sheet",
            "The sheet {sheet!r} is not read. If it is meant to be, call it {nearest!r}.",
            sheet=name,
            nearest=nearest,
        )
    return message("workbook.unread_sheet", "The sheet {sheet!r} is not read.", sheet=name)


def _accepted_headings(sheet: SheetLayout) -> dict[str, list[str]]:
    """Return each column's headings: in both languages, with any unit of time, and without the unit after a comma."""
    headings = {}
    for column in sheet.columns:
        names = [column.english, column.ukrainian]
        if column.kind == "duration":
            names += [f"{name} {unit}" for name in names for unit in _SECONDS_BY_UNIT]
        headings[column.key] = names + [name.split(",")[0] for name in names if "," in name]
    return headings


def _check_other_columns(grid: Grid, sheet: SheetLayout, header: int, read_columns: set[int]) -> Iterator[InputIssue]:
    """Yield an issue for each filled column without a heading, or with one that looks misspelt.

    People also add columns for their own use, which only get a notice.
    """
    known = [column.heading(language) for column in sheet.columns for language in ("en", "uk")]
    for index, heading in enumerate(grid.rows[header]):
        if index in read_columns or all(index >= len(row) or row[index] is None for row in grid.rows[header + 1 :]):
            continue
        cell = cell_name(grid.name, header, index)
        if heading is None:
            reason = message("workbook.no_heading", "this column has no heading. Head it, or clear it.")
            yield InputIssue((cell,), reason)
        elif normalise(heading) in _REMARK_HEADINGS:
            continue
        elif nearest_name(str(heading), known):
            yield InputIssue((cell,), unknown_name_message(message("workbook.column", "column"), str(heading), known))
        else:
            warn(
                message(
                    "workbook.unread_column",
                    "{cell}: the column {heading} is not read.",
                    cell=cell,
                    heading=quoted(heading),
                )
            )


def _read_row(
    row: GridRow, readers: dict[Column, CellReader], required_keys: Sequence[str]
) -> tuple[Item, list[InputIssue]]:
    """Return a row's values, nested as the keys of their columns say, and the issues in its cells."""
    values: Item = {}
    issues = []
    for column, read in readers.items():
        cell = row.get(column.key)
        if cell is not None:
            try:
                _set_nested(values, column.steps, read(cell))
            except ValueError as error:
                issues.append(row.issue(column.key, message_of(error)))
        elif column.key in required_keys:
            reason = message("cell.required", "{heading} is empty. Fill it in.", heading=column.english)
            issues.append(row.issue(column.key, reason))
    return values, issues


def _set_nested(values: Item, location: Location, value: object) -> None:
    for step in location[:-1]:
        values = values.setdefault(step, {})
    values[location[-1]] = value


def _cell_reader(column: Column, heading: object) -> CellReader:
    """Return the function that reads a column's cells. The last word of a duration's heading may give its unit."""
    if column.kind == "duration":
        words = re.findall(r"[^\W\d]+", str(heading).lower())
        return partial(cells.as_duration, unit=_SECONDS_BY_UNIT.get(words[-1]) if words else None)
    if column.kind in _READER_BY_KIND:
        return _READER_BY_KIND[column.kind]
    return partial(_as_keyword, column.kind) if column.kind in KEYWORDS else cells.as_text


def _as_keyword(kind: str, value: object) -> str:
    """Return the English keyword that a cell names, in either language."""
    keywords = KEYWORDS[kind]
    by_name = {normalise(name): english for english, ukrainian in keywords.items() for name in (english, ukrainian)}
    by_name |= {name: english for name, english in _KEYWORD_SYNONYMS.items() if english in keywords}
    if normalise(value) not in by_name:
        raise ValueError(unknown_name_message(message("workbook.choice", "such choice as"), str(value), keywords))
    return by_name[normalise(value)]


def _as_integer(value: object) -> int:
    number = cells.as_number(value)
    if number % 1:
        raise ValueError(message("cell.not_integer", "{value} is not a whole number. Write one.", value=value))
    return int(number)


def _as_measure(value: object) -> object:
    """Return a number, or text with a number and its unit. The model checks the unit."""
    number, unit = re.split(r"(?<=\d)\s*(?=[^\d\s.,eE])|$", str(value), maxsplit=1)
    return f"{cells.as_number(number)} {unit}" if unit else cells.as_number(value)


def _as_stretch_limit(value: object) -> float | None:
    """Return a percentage, or None for no limit. A spreadsheet keeps 15% as 0.15, so a fraction is ambiguous."""
    if normalise(value) in map(normalise, ("no limit", *KEYWORDS["stretch"].values())):
        return None
    if isinstance(value, float) and 0 < value < 1:
        raise ValueError(
            message(
                "cell.ambiguous_percentage",
                "{value} could be {value}% or {percent:g}%. Write the one that you mean as text, with its %.",
                value=value,
                percent=100 * value,
            )
        )
    return cells.as_number(value.rstrip("% ") if isinstance(value, str) else value)


def _as_month(value: object) -> int:
    months = cells.as_months(value)
    return months[0] if len(months) == 1 else _as_integer(value)


def _as_share(value: object) -> float:
    text = str(value)
    return cells.as_number(text[:-1].strip()) / 100 if text.endswith("%") else cells.as_number(value)


def _as_names(value: object) -> list[str]:
    return re.split(r"\s*[,;\n]\s*", cells.as_text(value).strip(" ,;"))


_READER_BY_KIND: dict[str, CellReader] = {
    "number": cells.as_number,
    "measure": _as_measure,
    "integer": _as_integer,
    "stretch": _as_stretch_limit,
    "boolean": cells.as_boolean,
    "time": cells.as_time,
    "date": cells.as_date,
    "dates": cells.as_dates,
    "days": cells.as_weekdays,
    "month": _as_month,
    "months": cells.as_months,
    "share": _as_share,
    "names": _as_names,
}
