"""Writing tables as CSV files and as workbooks. Text is never taken for a formula, whatever it begins with."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nytka.errors import InputError
from nytka.messages import message

_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_ILLEGAL_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
_MAX_EXCEL_ROWS = 2**20 - 1
_MAX_CELL_CHARACTERS = 32_767
_TEXT_FORMAT = "@"
_NARROWEST_COLUMN, _WIDEST_UNWRAPPED_HEADING, _WIDEST_COLUMN, _COLUMN_PADDING = 9, 16, 100, 2  # In characters.
_ROWS_MEASURED = 300
_SPARE_ROWS_WITH_CHOICES = 2000


@dataclass
class Table:
    """A table to be written as one sheet or one CSV file. A CSV file has only the headings and the rows.

    Attributes:
        name: The sheet's name.
        headings: The heading of each column.
        rows: The values.
        notes: The comment on each heading that has one, by the index of its column.
        choices: The formula of each drop-down list, by the index of its column.
        text_columns: The columns in which whatever is typed later stays text, so that an id keeps its leading zeros.
        picture: A PNG image to go below the rows.
    """

    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    notes: Mapping[int, str] = field(default_factory=dict)
    choices: Mapping[int, str] = field(default_factory=dict)
    text_columns: Sequence[int] = ()
    picture: bytes | None = None


def unescape_formula(text: str) -> str:
    """Return a CSV cell without the apostrophe that kept it from being a formula."""
    return text[1:] if text.startswith("'") and _LIKE_A_FORMULA.match(text) else text


def as_csv(table: Table) -> bytes:
    """Return the table as a CSV file, with the byte-order mark by which Excel recognises UTF-8."""
    buffer = io.StringIO()
    # With no commas between columns to go by, a reader would split a lone column at its semicolons.
    writer = csv.writer(buffer, quoting=csv.QUOTE_ALL if len(table.headings) == 1 else csv.QUOTE_MINIMAL)
    writer.writerows(map(_escape_formula, row) for row in (table.headings, *table.rows))
    return buffer.getvalue().encode("utf-8-sig", errors="replace")


def as_workbook(tables: Sequence[Table]) -> bytes:
    """Return an .xlsx workbook with a sheet for each table, or raise InputError if Excel could not hold one."""
    from openpyxl import Workbook

    for table in tables:
        _require_excel_can_hold(table)
    workbook, buffer = Workbook(write_only=True), io.BytesIO()
    for table in tables:
        _write_sheet(workbook.create_sheet(table.name), table)
    workbook.save(buffer)
    return buffer.getvalue()


def _escape_formula(cell: object) -> object:
    return f"'{cell}" if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) else cell


def _require_excel_can_hold(table: Table) -> None:
    if len(table.rows) > _MAX_EXCEL_ROWS:
        raise InputError(
            message(
                "table.too_many_rows",
                "the sheet {sheet} would have more rows than Excel can hold. Write CSV instead.",
                sheet=table.name,
            )
        )
    for text in (cell for row in table.rows for cell in row if isinstance(cell, str)):
        if len(text) > _MAX_CELL_CHARACTERS or _ILLEGAL_IN_XML.search(text):
            raise InputError(
                message(
                    "table.unwritable_text",
                    "the sheet {sheet} has text that is too long for Excel, or a control character. "
                    "Write JSON instead.",
                    sheet=table.name,
                )
            )


def _write_sheet(sheet: Any, table: Table) -> None:
    """Fill a write-only sheet. Its columns must be set up before its first row is added."""
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill

    def text_cell(text: str) -> Any:
        cell = WriteOnlyCell(sheet, str(text))  # `str` makes plain text of a message.
        cell.data_type, cell.number_format = "s", _TEXT_FORMAT
        return cell

    sheet.freeze_panes = "A2"
    heading_cells = []
    for column, heading in enumerate(table.headings):
        _set_up_column(sheet, table, column)
        cell = text_cell(heading)
        cell.font, cell.fill = Font(bold=True), PatternFill("solid", fgColor="E8E2D0")
        cell.alignment = Alignment(wrap_text=True, vertical="top")
        if table.notes.get(column):
            cell.comment = Comment(table.notes[column], "Nytka", height=110, width=320)
        heading_cells.append(cell)
    if table.picture:
        from openpyxl.drawing.image import Image

        sheet.add_image(Image(io.BytesIO(table.picture)), f"A{len(table.rows) + 3}")
    sheet.append(heading_cells)
    for row in table.rows:
        sheet.append([text_cell(value) if isinstance(value, str) else value for value in row])


def _set_up_column(sheet: Any, table: Table, column: int) -> None:
    """Give a column its width, its format and its drop-down list."""
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    letter, heading = get_column_letter(column + 1), table.headings[column]
    widest = max(
        _NARROWEST_COLUMN,
        min(len(heading), _WIDEST_UNWRAPPED_HEADING),
        *map(len, heading.split()),
        *(len(str(row[column] or "")) for row in table.rows[:_ROWS_MEASURED]),
    )
    sheet.column_dimensions[letter].width = min(_WIDEST_COLUMN, widest + _COLUMN_PADDING)
    if column in table.text_columns:
        sheet.column_dimensions[letter].number_format = _TEXT_FORMAT
    if column in table.choices:
        choices = DataValidation(type="list", formula1=table.choices[column], allow_blank=True)
        choices.add(f"{letter}2:{letter}{len(table.rows) + _SPARE_ROWS_WITH_CHOICES}")
        sheet.data_validations.append(choices)
