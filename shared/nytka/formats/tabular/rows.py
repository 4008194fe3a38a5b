"""A grid's rows by the names of their columns, with mistakes that name the cell."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from math import isfinite

from nytka.errors import InputError, InputIssue, quoted
from nytka.formats.tabular.grids import Grid
from nytka.model.names import normalise

Headers = Mapping[str, Sequence[str]]
"""For each field, other names that its column may have."""

_HEADER_WITHIN = 30


def cell_name(sheet: str, row: int, column: int) -> str:
    """As a spreadsheet shows it, counting both from 0 here."""
    letters = ""
    while column >= 0:
        letters, column = chr(65 + column % 26) + letters, column // 26 - 1
    return f"{sheet}!{letters}{row + 1}" if sheet else f"cell {letters}{row + 1}"


@dataclass(frozen=True)
class Row:
    grid: Grid
    index: int
    columns: dict[str, int]

    def get(self, field: str) -> object:
        cells, column = self.grid.rows[self.index], self.columns.get(field)
        return cells[column] if column is not None and column < len(cells) else None

    def mistake(self, field: str, message: str) -> InputIssue:
        return InputIssue((cell_name(self.grid.name, self.index, self.columns.get(field, 0)),), message)

    def number(self, field: str) -> float | None:
        """Raises InputError for what is not one, or could be read in two ways."""
        try:
            return None if (value := self.get(field)) is None else as_number(value)
        except ValueError as error:
            raise InputError([self.mistake(field, str(error))]) from None


def as_number(value: object) -> float:
    if isinstance(value, int | float) and not isinstance(value, bool) and isfinite(value):
        return value
    text = str(value).replace("−", "-")
    if re.fullmatch(r"[+-]?[1-9]\d{0,2}(\s\d{3})+([.,]\d+)?", text):
        text = re.sub(r"\s", "", text)
    elif re.fullmatch(r"[+-]?[1-9]\d{0,2}((,\d{3}){2,}(\.\d+)?|(,\d{3})\.\d+)", text):
        text = text.replace(",", "")
    elif re.fullmatch(r"[+-]?[1-9]\d{0,2},\d{3}", text):
        both = f"{text.replace(',', '')} or {text.replace(',', '.')}"
        raise ValueError(f"{quoted(value)} could be {both}. Write it in one of those ways.")
    if not re.fullmatch(r"[+-]?(\d{1,18}([.,]\d*)?|[.,]\d+)([eE][+-]?\d{1,2})?", text, re.ASCII):
        raise ValueError(f"{quoted(value)} is not a number. Write it in digits, with a point or a comma for decimals.")
    return float(text.replace(",", "."))


def find_header(
    grid: Grid, headers: Headers, required: Sequence[str], by_key: bool = True
) -> tuple[int, dict[str, int]]:
    """The first row that names the required columns. There may be a title above it.

    With `by_key`, a field's own name is a heading too.
    """
    fields = {normalise(name): field for field, names in headers.items() for name in (*[field] * by_key, *names)}
    shown = {field: field if by_key else names[0] for field, names in headers.items()}
    best: tuple[int, list[tuple[str, int]]] = 0, []
    for index, cells in enumerate(grid.rows[:_HEADER_WITHIN]):
        named = [
            (fields[normalise(cell)], column) for column, cell in enumerate(cells) if normalise(cell or "") in fields
        ]
        if len(named) > len(best[1]):
            best = index, named
        if named and set(required) <= dict(named).keys():
            best = index, named
            break
    index, named = best
    for field, column in named:
        if dict(named)[field] != column:
            raise InputError(
                [
                    InputIssue(
                        (cell_name(grid.name, index, column),), f"there are two columns for {shown[field]}. Keep one."
                    )
                ]
            )
    if missing := [shown[field] for field in required if field not in dict(named)]:
        message = (
            f"no column is headed {' or '.join(map(repr, missing))}. The columns are: {', '.join(shown.values())}."
        )
        raise InputError([InputIssue((grid.name,) if grid.name else (), message)])
    if not named:
        raise InputError([InputIssue((grid.name,), f"no row has its headings. They are: {', '.join(shown.values())}.")])
    return index, dict(named)


def rows_of(grid: Grid, headers: Headers, required: Sequence[str], by_key: bool = True) -> Iterator[Row]:
    """Empty rows are passed over."""
    header, columns = find_header(grid, headers, required, by_key)
    width = max(column for column, cell in enumerate(grid.rows[header]) if cell is not None) + 1
    for index, cells in enumerate(grid.rows[header + 1 :], header + 1):
        if stray := [column for column in range(width, len(cells)) if cells[column] is not None]:
            cure = "Put a number with a decimal comma in quotes." if grid.commas_separate else "Head it, or clear it."
            raise InputError(
                [InputIssue((cell_name(grid.name, index, stray[0]),), f"this is under no heading. {cure}")]
            )
        if any(cell is not None for cell in cells):
            yield Row(grid, index, columns)
