"""CSV files and workbooks as grids of cells, however they were saved."""

import csv
import io
import re
import warnings
from collections import Counter
from typing import Any, NamedTuple

from nytka.errors import InputError, InputIssue
from nytka.formats.archives import DAMAGE, is_zip, open_archive
from nytka.formats.tabular.spreadsheets import unescape_formula
from nytka.formats.text import decode

WORKBOOK_BYTES = 2**27
MOST_CELLS = 10_000_000
_OLD_EXCEL = b"\xd0\xcf\x11\xe0"
_PADDING = re.compile(rb'formatCode="0{2,}"')
_UNCALCULATED = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<>]*</f>(<v ?/>|<v></v>)?</c>')


class Grid(NamedTuple):
    name: str
    """Of the sheet; empty for a lone CSV file."""
    rows: list[list[object]]
    """A cell holds text, or in a workbook also a number, a truth, a date or a time. An empty one is None."""
    commas_separate: bool = False


def read_grids(data: bytes, source: str) -> list[Grid]:
    if data.startswith(_OLD_EXCEL):
        raise InputError("this is an old .xls workbook, or one with a password. Save it as .xlsx, with none.")
    return _workbook(data) if is_zip(data) else [read_csv(data, source)]


def read_csv(data: bytes, source: str, name: str = "") -> Grid:
    text = decode(data, source)
    if declared := re.match(r'"?sep=(.)"?\n', text):
        delimiter, text = declared[1], "\n" + text[declared.end() :]
    else:
        delimiter = _delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=False)
    rows: list[list[object]] = []
    cells = 0
    try:
        for row in reader:
            rows.append([unescape_formula(cell.strip()) or None for cell in row])
            if (cells := cells + len(row) + 1) > MOST_CELLS:
                raise InputError(f"it has over {MOST_CELLS:,} cells, which is the limit.")
    except csv.Error as error:
        raise InputError(
            [InputIssue((), f"this is not CSV: {error}. Look for a quote that is not closed.", len(rows) + 1)]
        ) from None
    return Grid(name, rows, delimiter == ",")


def _delimiter(text: str) -> str:
    """The one that gives most lines the same number of cells. Decimal commas can do that too, so commas come last."""

    def evenness(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in csv.reader(text[:50_000].split("\n")[:200], delimiter=delimiter))
        except csv.Error:
            return 0
        return max((count for width, count in widths.items() if width > 1), default=0)

    return max(("\t", ";", ",", "|"), key=evenness)


def _workbook(data: bytes) -> list[Grid]:
    import openpyxl
    from openpyxl.utils.exceptions import InvalidFileException

    if "xl/workbook.xml" not in (archive := open_archive(data, WORKBOOK_BYTES)).namelist():
        raise InputError("this is not an Excel workbook. Save it as .xlsx or as CSV.")
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            grids, cells = [], 0
            pads = "xl/styles.xml" in archive.namelist() and _PADDING.search(archive.read("xl/styles.xml"))
            for sheet in book.worksheets:
                sheet.reset_dimensions()  # Some programs declare the wrong size.
                grids.append(Grid(sheet.title, []))
                for row in (map(_as_shown, own) for own in sheet.iter_rows()) if pads else sheet.values:
                    grids[-1].rows.append([cell.strip() or None if isinstance(cell, str) else cell for cell in row])
                    if (cells := cells + len(grids[-1].rows[-1]) + 1) > MOST_CELLS:
                        raise InputError(f"it has over {MOST_CELLS:,} cells, which is the limit.")
            sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
            if any(map(_UNCALCULATED.search, sheets)):
                _refuse_formulas(openpyxl.load_workbook(io.BytesIO(data), read_only=True), grids)
            return grids
    except (*DAMAGE, InvalidFileException, KeyError, IndexError, ValueError, TypeError, SyntaxError, OSError):
        raise InputError("this workbook is damaged, or declares XML entities. Open it and save it again.") from None


def _as_shown(cell: Any) -> object:
    """A code such as 010407 is often kept as a number, with a format that shows its zeros."""
    padded = type(cell.value) is int and re.fullmatch("0{2,}", cell.number_format or "")
    return str(cell.value).zfill(len(cell.number_format)) if padded else cell.value


def _refuse_formulas(book: Any, grids: list[Grid]) -> None:
    """A program that does not calculate saves formulas without results, which would pass for empty cells."""
    for sheet, grid in zip(book.worksheets, grids, strict=True):
        sheet.reset_dimensions()
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            if grid.rows[cell.row - 1][cell.column - 1] is None:
                message = "its formula has no saved result. Open the workbook in a spreadsheet, and save it again."
                raise InputError([InputIssue((f"{grid.name}!{cell.coordinate}",), message)])
