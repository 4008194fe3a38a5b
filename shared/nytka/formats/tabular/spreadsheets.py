"""Writing tables as CSV and as workbooks. Text stays text, whatever it begins with."""

import csv
import io
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from nytka.errors import InputError

_LIKE_A_FORMULA = re.compile(r"'*[=+\-@\t\r]")
_MOST_ROWS = 2**20 - 1
_MOST_CHARACTERS = 32_767


@dataclass
class Table:
    name: str
    headings: Sequence[str]
    rows: Sequence[Sequence[Any]]
    notes: Mapping[int, str] = field(default_factory=dict)
    """By column, as are the others."""
    choices: Mapping[int, str] = field(default_factory=dict)
    """A drop-down list's formula."""
    text_columns: Sequence[int] = ()
    """What is typed there later stays text too, so that an id keeps its leading zeros."""
    picture: bytes | None = None
    """A PNG, to go below the rows of a workbook."""


def unescape_formula(text: str) -> str:
    """A CSV cell without the apostrophe that kept it from being a formula."""
    return text[1:] if text.startswith("'") and _LIKE_A_FORMULA.match(text) else text


def as_csv(table: Table) -> bytes:
    """With a byte-order mark, by which Excel knows UTF-8."""
    buffer = io.StringIO()
    # With no commas between columns to go by, a reader would split a lone column at its semicolons.
    csv.writer(buffer, quoting=csv.QUOTE_ALL if len(table.headings) == 1 else csv.QUOTE_MINIMAL).writerows(
        [f"'{cell}" if isinstance(cell, str) and _LIKE_A_FORMULA.match(cell) else cell for cell in row]
        for row in (table.headings, *table.rows)
    )
    return buffer.getvalue().encode("utf-8-sig", errors="replace")


def as_workbook(tables: Sequence[Table]) -> bytes:
    from openpyxl import Workbook

    book = Workbook(write_only=True)
    for table in tables:
        _require_room(table)
    for table in tables:
        _write_sheet(book.create_sheet(table.name), table)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _require_room(table: Table) -> None:
    if len(table.rows) > _MOST_ROWS:
        raise InputError(f"the sheet {table.name} would have more rows than Excel can hold. Write CSV instead.")
    for text in (cell for row in table.rows for cell in row if isinstance(cell, str)):
        if len(text) > _MOST_CHARACTERS or re.search("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]", text):
            raise InputError(
                f"the sheet {table.name} has text that is too long for Excel, or a control character. "
                "Write JSON instead."
            )


def _write_sheet(sheet: Any, table: Table) -> None:
    from openpyxl.cell import WriteOnlyCell
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter
    from openpyxl.worksheet.datavalidation import DataValidation

    def cell(value: Any) -> Any:
        if not isinstance(value, str):
            return value
        made = WriteOnlyCell(sheet, value)
        made.data_type, made.number_format = "s", "@"
        return made

    sheet.freeze_panes, headings = "A2", []
    for column, heading in enumerate(table.headings):
        letter, widths = get_column_letter(column + 1), [len(str(row[column] or "")) for row in table.rows[:300]]
        sheet.column_dimensions[letter].width = min(
            100, max(9, min(len(heading), 16), *map(len, heading.split()), *widths) + 2
        )
        if column in table.text_columns:
            sheet.column_dimensions[letter].number_format = "@"
        if column in table.choices:
            choices = DataValidation(type="list", formula1=table.choices[column], allow_blank=True)
            choices.add(f"{letter}2:{letter}{len(table.rows) + 2000}")
            sheet.data_validations.append(choices)
        headings.append(top := cell(heading))
        top.font, top.fill = Font(bold=True), PatternFill("solid", fgColor="E8E2D0")
        top.alignment = Alignment(wrap_text=True, vertical="top")
        if table.notes.get(column):
            top.comment = Comment(table.notes[column], "Nytka", height=110, width=320)
    if table.picture:
        from openpyxl.drawing.image import Image

        sheet.add_image(Image(io.BytesIO(table.picture)), f"A{len(table.rows) + 3}")
    sheet.append(headings)
    for row in table.rows:
        sheet.append(list(map(cell, row)))
