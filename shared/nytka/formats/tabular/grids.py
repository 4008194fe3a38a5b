"""Reading CSV files and workbooks as grids of cells, however they were saved."""

import csv
import io
import re
import warnings
from collections import Counter
from typing import Any, NamedTuple
from zipfile import ZipFile

from nytka.errors import InputError, InputIssue
from nytka.formats.archives import ZIP_ERRORS, is_old_excel, is_zip, open_archive
from nytka.formats.tabular.spreadsheets import unescape_formula
from nytka.formats.text import decode
from nytka.messages import Message, message

WORKBOOK_BYTES = 2**27
"""The most that a workbook, or an archive of CSV files, may unpack to."""
MAX_CELLS = 10_000_000

_DELIMITERS = ("\t", ";", ",", "|")
"""In order of preference. Decimal commas can look like delimiters, so commas come after semicolons."""
_SAMPLE_CHARACTERS, _SAMPLE_LINES = 50_000, 200
_ZERO_PADDED_FORMAT = re.compile(rb'formatCode="0{2,}"')
_FORMULA_WITHOUT_RESULT = re.compile(rb'<c (?![^<>]*t="str")[^<>]*><f[^<>]*>[^<>]*</f>(<v ?/>|<v></v>)?</c>')
_TOO_MANY_CELLS = message("table.too_many_cells", "it has over {limit:,} cells, which is the limit.", limit=MAX_CELLS)


class Grid(NamedTuple):
    """The cells of one sheet or CSV file.

    Attributes:
        name: The sheet's name. It is empty for a CSV file that stands alone.
        rows: The cells. Each holds text or, in a workbook, also a number, a boolean, a date or a time. An empty one
            is None.
        comma_separated: Whether it comes from a CSV file with commas between its columns.
    """

    name: str
    rows: list[list[object]]
    comma_separated: bool = False

    @property
    def is_empty(self) -> bool:
        return all(cell is None for row in self.rows for cell in row)


def read_grids(data: bytes, source: str) -> list[Grid]:
    """Return the sheets of a workbook, or the one grid of a CSV file. `source` is what notices call the file."""
    if is_old_excel(data):
        raise InputError(
            message(
                "table.old_excel", "this is an old .xls workbook, or one with a password. Save it as .xlsx, with none."
            )
        )
    return _read_workbook(data) if is_zip(data) else [read_csv(data, source)]


def read_csv(data: bytes, source: str, name: str = "") -> Grid:
    """Return the grid of a CSV file, whichever encoding and delimiter it has.

    Args:
        data: The file's content.
        source: What notices call the file.
        name: The name to give the grid.
    """
    text = decode(data, source)
    if declaration := re.match(r'"?sep=(.)"?\n', text):
        # An empty line takes the declaration's place, so that the rows keep their numbers.
        delimiter, text = declaration[1], "\n" + text[declaration.end() :]
    else:
        delimiter = _guess_delimiter(text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=False)
    rows: list[list[object]] = []
    cell_count = 0
    try:
        for row in reader:
            rows.append([unescape_formula(cell.strip()) or None for cell in row])
            cell_count += len(row) + 1  # Empty rows count too.
            if cell_count > MAX_CELLS:
                raise InputError(_TOO_MANY_CELLS)
    except csv.Error as error:
        raise InputError([InputIssue((), csv_error_message(error), len(rows) + 1)]) from None
    return Grid(name, rows, comma_separated=delimiter == ",")


def csv_error_message(error: csv.Error) -> Message:
    """Return the message for text that the `csv` module could not read."""
    return message("table.not_csv", "this is not CSV: {reason}. Look for a quote that is not closed.", reason=error)


def _guess_delimiter(text: str) -> str:
    """Return the delimiter that gives the most lines the same number of cells."""
    lines = text[:_SAMPLE_CHARACTERS].split("\n")[:_SAMPLE_LINES]

    def lines_of_equal_width(delimiter: str) -> int:
        try:
            widths = Counter(len(row) for row in csv.reader(lines, delimiter=delimiter))
        except csv.Error:
            return 0
        return max((count for width, count in widths.items() if width > 1), default=0)

    return max(_DELIMITERS, key=lines_of_equal_width)


def _read_workbook(data: bytes) -> list[Grid]:
    """Return the sheets of an .xlsx workbook, with the saved result in place of each formula."""
    import openpyxl
    from openpyxl.utils.exceptions import InvalidFileException

    archive = open_archive(data, WORKBOOK_BYTES)
    if "xl/workbook.xml" not in archive.namelist():
        raise InputError(message("table.not_workbook", "this is not an Excel workbook. Save it as .xlsx or as CSV."))
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", module="openpyxl")
            workbook = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            grids = _read_sheets(workbook, _has_zero_padded_format(archive))
            if _may_have_formula_without_result(archive):
                _require_formula_results(openpyxl.load_workbook(io.BytesIO(data), read_only=True), grids)
            return grids
    except (*ZIP_ERRORS, InvalidFileException, KeyError, IndexError, ValueError, TypeError, SyntaxError, OSError):
        raise InputError(
            message(
                "table.damaged_workbook",
                "this workbook is damaged, or declares XML entities. Open it and save it again.",
            )
        ) from None


def _has_zero_padded_format(archive: ZipFile) -> bool:
    return "xl/styles.xml" in archive.namelist() and bool(_ZERO_PADDED_FORMAT.search(archive.read("xl/styles.xml")))


def _may_have_formula_without_result(archive: ZipFile) -> bool:
    sheets = (archive.read(name) for name in archive.namelist() if name.startswith("xl/worksheets/"))
    return any(map(_FORMULA_WITHOUT_RESULT.search, sheets))


def _read_sheets(workbook: Any, pads_with_zeros: bool) -> list[Grid]:
    """Return a grid for each sheet. Reading cells' formats is slow, so it is done only if some pad with zeros."""
    grids, cell_count = [], 0
    for sheet in workbook.worksheets:
        sheet.reset_dimensions()  # Some programs declare the wrong size.
        values = (map(_shown_value, row) for row in sheet.iter_rows()) if pads_with_zeros else sheet.values
        rows: list[list[object]] = []
        for row in values:
            rows.append([(cell.strip() or None) if isinstance(cell, str) else cell for cell in row])
            cell_count += len(rows[-1]) + 1
            if cell_count > MAX_CELLS:
                raise InputError(_TOO_MANY_CELLS)
        grids.append(Grid(sheet.title, rows))
    return grids


def _shown_value(cell: Any) -> object:
    """Return a cell's value with the leading zeros that its format shows. A code such as 010407 is often kept so."""
    is_padded = type(cell.value) is int and re.fullmatch("0{2,}", cell.number_format or "")
    return str(cell.value).zfill(len(cell.number_format)) if is_padded else cell.value


def _require_formula_results(workbook: Any, grids: list[Grid]) -> None:
    """Raise InputError for a formula that was saved without its result, and so would pass for an empty cell."""
    for sheet, grid in zip(workbook.worksheets, grids, strict=True):
        sheet.reset_dimensions()
        for cell in (cell for row in sheet.iter_rows() for cell in row if cell.data_type == "f"):
            if grid.rows[cell.row - 1][cell.column - 1] is None:
                reason = message(
                    "cell.formula_without_result",
                    "its formula has no saved result. Open the workbook in a spreadsheet, and save it again.",
                )
                raise InputError([InputIssue((f"{grid.name}!{cell.coordinate}",), reason)])
