"""Reading a grid's rows by the headings of their columns, with issues that name the cell."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from string import ascii_uppercase

from nytka.errors import InputError, InputIssue
from nytka.formats.error_messages import alternatives
from nytka.formats.tabular.cells import as_number
from nytka.formats.tabular.grids import Grid
from nytka.messages import Message, message, message_of
from nytka.model.names import normalise

Headings = Mapping[str, Sequence[str]]
"""For each field, the headings that its column may have."""

_HEADER_SEARCH_ROWS = 30


def cell_name(sheet: str, row: int, column: int) -> str:
    """Return a cell's name as a spreadsheet shows it, such as "Trains!B3". The row and the column count from 0."""
    letters = ""
    while column >= 0:
        letters = ascii_uppercase[column % 26] + letters
        column = column // 26 - 1
    return f"{sheet}!{letters}{row + 1}" if sheet else f"cell {letters}{row + 1}"


@dataclass(frozen=True)
class GridRow:
    """One row of a grid, with the column of each field."""

    grid: Grid
    index: int
    columns: dict[str, int]

    def get(self, field: str) -> object:
        """Return a field's cell, or None if it is empty or the grid has no such column."""
        cells, column = self.grid.rows[self.index], self.columns.get(field)
        return cells[column] if column is not None and column < len(cells) else None

    def number(self, field: str) -> float | None:
        """Return a field's number, or None for an empty cell. Any other value raises InputError."""
        value = self.get(field)
        try:
            return None if value is None else as_number(value)
        except ValueError as error:
            raise InputError([self.issue(field, message_of(error))]) from None

    def issue(self, field: str, reason: Message) -> InputIssue:
        """Return an issue at a field's cell."""
        return InputIssue((cell_name(self.grid.name, self.index, self.columns.get(field, 0)),), reason)


def find_header(
    grid: Grid, headings: Headings, required: Sequence[str], keys_are_headings: bool = True
) -> tuple[int, dict[str, int]]:
    """Return the index of the row of headings, which may be under a title, and the column of each field in it.

    Args:
        grid: The cells.
        headings: The headings of each field.
        required: The fields that must have a column.
        keys_are_headings: Whether a field's own name is a heading too. If so, messages call it by that name, and
            otherwise by its first heading.

    Raises:
        InputError: A required field has no column, or a field has two.
    """
    if keys_are_headings:
        headings = {field: (field, *names) for field, names in headings.items()}
    index, headed = _likeliest_header(grid, headings, required)
    columns = dict(headed)
    for field, column in headed:
        if columns[field] != column:
            reason = message(
                "table.repeated_column", "there are two columns for {heading}. Keep one.", heading=headings[field][0]
            )
            raise InputError([InputIssue((cell_name(grid.name, index, column),), reason)])
    all_headings = ", ".join(names[0] for names in headings.values())
    if missing := [headings[field][0] for field in required if field not in columns]:
        reason = message(
            "table.missing_column",
            "no column is headed {missing}. The columns are: {headings}.",
            missing=alternatives(map(repr, missing)),
            headings=all_headings,
        )
        raise InputError([InputIssue((grid.name,) if grid.name else (), reason)])
    if not columns:
        reason = message("table.no_headings", "no row has its headings. They are: {headings}.", headings=all_headings)
        raise InputError([InputIssue((grid.name,), reason)])
    return index, columns


def rows_of(
    grid: Grid, headings: Headings, required: Sequence[str], keys_are_headings: bool = True
) -> Iterator[GridRow]:
    """Yield the rows below the headings, except empty ones. The arguments are those of `find_header`."""
    header, columns = find_header(grid, headings, required, keys_are_headings)
    width = max(column for column, cell in enumerate(grid.rows[header]) if cell is not None) + 1
    for index, cells in enumerate(grid.rows[header + 1 :], header + 1):
        if stray_columns := [column for column in range(width, len(cells)) if cells[column] is not None]:
            raise InputError([InputIssue((cell_name(grid.name, index, stray_columns[0]),), _stray_cell_message(grid))])
        if any(cell is not None for cell in cells):
            yield GridRow(grid, index, columns)


def _likeliest_header(grid: Grid, headings: Headings, required: Sequence[str]) -> tuple[int, list[tuple[str, int]]]:
    """Return the first row that has every required heading, or else the one with the most headings.

    The row is given as its index, and the field and the column of each heading in it.
    """
    field_by_heading = {normalise(name): field for field, names in headings.items() for name in names}
    best_index, best_headed = 0, list[tuple[str, int]]()
    for index, cells in enumerate(grid.rows[:_HEADER_SEARCH_ROWS]):
        headed = [
            (field_by_heading[normalise(cell)], column)
            for column, cell in enumerate(cells)
            if normalise(cell or "") in field_by_heading
        ]
        if headed and set(required) <= {field for field, _ in headed}:
            return index, headed
        if len(headed) > len(best_headed):
            best_index, best_headed = index, headed
    return best_index, best_headed


def _stray_cell_message(grid: Grid) -> Message:
    if grid.comma_separated:
        return message("table.unquoted_comma", "this is under no heading. Put a number with a decimal comma in quotes.")
    return message("table.stray_cell", "this is under no heading. Head it, or clear it.")
