"""Reading and writing a flow plan. An issue that any later step finds is traced back to its cell."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import Any, Self

from nytka.errors import InputError, InputIssue
from nytka.flows.plan import FlowPlan
from nytka.formats import json_yaml
from nytka.formats.flows.layout import SHEETS
from nytka.formats.tabular.grids import Grid
from nytka.formats.tabular.spreadsheets import as_workbook
from nytka.formats.text import decode, read_bytes
from nytka.formats.validation import parse_value
from nytka.formats.workbook.files import book_grids, folder_grids
from nytka.formats.workbook.layout import SheetLayout
from nytka.formats.workbook.records import ONE_ROW_ONLY, SheetRecord, match_sheets, records_of
from nytka.formats.workbook.writer import table_of
from nytka.messages import message
from nytka.model.names import normalise
from nytka.model.serialisation import compact_dict

_BEFORE_JSON = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"
"""The bytes that may come before the first brace of JSON: blanks, and those of a byte-order mark."""
_SHEET_NAMES = {normalise(name) for sheet in SHEETS.values() for name in (sheet.english, sheet.ukrainian)}
_PARAMETERS = "terms"
"""The one field of a plan that is a single row, and not a list."""


def load_flow_plan(*files: str | PathLike[str]) -> FlowPlan:
    """Read a flow plan from one file or several.

    Args:
        *files: Workbooks, folders or zip archives of CSV files, or JSON files. A sheet in a later one replaces the
            same sheet in an earlier one.

    Raises:
        InputError: A file cannot be read, or the plan has mistakes. Those in sheets name their cells.
    """
    reader = FlowPlanReader()
    for file in files:
        reader.load(Path(file))
    return reader.plan()


def flow_workbook(plan: FlowPlan, language: str = "en") -> bytes:
    """Return a flow plan as a workbook. All its parameters are written, so that their defaults can be seen."""
    rows = compact_dict(plan, mode="python") | {_PARAMETERS: [plan.terms.model_dump()]}
    return as_workbook([table_of(sheet, rows.get(field, []), language) for field, sheet in SHEETS.items()])


class FlowPlanReader:
    """A reader that gathers a flow plan from one file or several, and remembers where each value came from."""

    def __init__(self) -> None:
        # All three are keyed by the plan's fields.
        self._values: dict[str, Any] = {}
        self._records: dict[str, list[SheetRecord]] = {}
        self._sources: dict[str, str | None] = {}

    def load(self, path: Path, default_sheet: str | None = None) -> Self:
        """Add a workbook, a folder of CSV files or a JSON file, and return this reader.

        Args:
            path: The file or the folder.
            default_sheet: The field that a single table fills, unless it has the name of a sheet.
        """
        try:
            if path.is_dir():
                self._add_sheets(folder_grids(path), str(path), default_sheet)
                return self
            return self.read(read_bytes(path), str(path), default_sheet)
        except InputError as error:
            raise InputError(error.mistakes, str(path)) from None

    def read(self, data: bytes, source: str | None = None, default_sheet: str | None = None) -> Self:
        """Add the content of a file as `load` does, and return this reader. `source` is the file's name, if any."""
        name = source or message("source.flow_plan", "The plan")
        if data[:400].lstrip(_BEFORE_JSON).startswith(b"{"):
            self._add_json(decode(data, name), source)
        else:
            self._add_sheets(book_grids(data, name), source, default_sheet)
        return self

    def plan(self) -> FlowPlan:
        """Return the plan that the files make together, or raise InputError."""
        with self.locating_issues():
            return parse_value(FlowPlan, self._values)

    @contextmanager
    def locating_issues(self) -> Iterator[None]:
        """Give an InputError that is raised about the plan within the block its file, and each issue its cell."""
        try:
            yield
        except InputError as error:
            place = error.mistakes[0].place
            source = error.source or (self._sources.get(str(place[0])) if place else None)
            raise InputError(map(self._locate, error.mistakes), source) from None

    def _add_json(self, text: str, source: str | None) -> None:
        document = json_yaml.parse(text, ".json")
        if document.issues:
            raise InputError(document.issues)
        for field, value in document.value.items():
            self._values[field], self._sources[field] = value, source
            self._records.pop(field, None)

    def _add_sheets(self, grids: Sequence[Grid], source: str | None, default_sheet: str | None) -> None:
        grid_by_sheet = _find_sheets(grids, default_sheet)
        issues: list[InputIssue] = []
        for field, sheet in SHEETS.items():
            if sheet not in grid_by_sheet:
                continue
            records = list(records_of(grid_by_sheet[sheet], sheet, issues))
            self._records[field], self._sources[field] = records, source
            if field == _PARAMETERS:
                self._values[field] = records[0].values if records else {}
                issues += (record.issue("name", ONE_ROW_ONLY) for record in records[1:])
            else:
                self._values[field] = [record.values for record in records]
        if issues:
            raise InputError(issues)

    def _locate(self, issue: InputIssue) -> InputIssue:
        """Return the issue with the name of a cell as its place, if it lies in a row of a sheet."""
        field, *steps = issue.place or ("",)
        if field == _PARAMETERS:
            steps = [0, *steps]
        records = self._records.get(str(field))
        if not (records and steps and isinstance(steps[0], int)):
            return issue
        return replace(issue, place=(records[steps[0]].cell(tuple(steps[1:])),))


def _find_sheets(grids: Sequence[Grid], default_sheet: str | None) -> dict[SheetLayout, Grid]:
    """Return the grid of each of a plan's sheets, or raise InputError if there is none."""
    filled = [grid for grid in grids if not grid.is_empty]
    if default_sheet and len(filled) == 1 and normalise(filled[0].name) not in _SHEET_NAMES:
        return {SHEETS[default_sheet]: filled[0]}
    if matched := match_sheets([grid for grid in grids if grid.name], list(SHEETS.values())):
        return matched
    raise InputError(
        message(
            "workbook.not_flow_plan",
            "it has none of a flow plan's sheets: {sheets}. `nytka flowplan example` writes them.",
            sheets=", ".join(sheet.english for sheet in SHEETS.values()),
        )
    )
