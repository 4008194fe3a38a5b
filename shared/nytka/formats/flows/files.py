"""Reading and writing a flow plan. A mistake that any later step finds is put back on its cell."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path
from typing import Any

from nytka.errors import InputError, InputIssue
from nytka.flows.plan import FlowPlan
from nytka.formats import json_yaml
from nytka.formats.flows.layout import SHEETS
from nytka.formats.tabular.grids import Grid
from nytka.formats.tabular.spreadsheets import as_workbook
from nytka.formats.text import decode, read_bytes
from nytka.formats.validation import parse_value
from nytka.formats.workbook.files import book_grids, folder_grids
from nytka.formats.workbook.reader import sheets_among
from nytka.formats.workbook.records import Record, records_of
from nytka.formats.workbook.writer import table_of
from nytka.model.names import normalise

_BEFORE_JSON = b" \t\r\n\x00\xef\xbb\xbf\xfe\xff"
"""Blanks, and the bytes of a byte-order mark."""
_NAMES = {normalise(name) for sheet in SHEETS.values() for name in (sheet.english, sheet.ukrainian)}


class FlowFiles:
    """A plan, gathered from one file or several."""

    def __init__(self) -> None:
        self._plain: dict[str, Any] = {}
        self._records: dict[str, list[Record]] = {}
        self._sources: dict[str, str | None] = {}

    def load(self, path: Path, lone: str | None = None) -> "FlowFiles":
        """A workbook, a folder of CSV files or JSON. A single table is taken for the sheet `lone`."""
        try:
            if path.is_dir():
                self._add(folder_grids(path), str(path), lone)
                return self
            return self.read(read_bytes(path), str(path), lone)
        except InputError as error:
            raise InputError(error.mistakes, str(path)) from None

    def read(self, data: bytes, source: str | None = None, lone: str | None = None) -> "FlowFiles":
        if not data[:400].lstrip(_BEFORE_JSON).startswith(b"{"):
            self._add(book_grids(data, source or "The plan"), source, lone)
            return self
        document = json_yaml.parse(decode(data, source or "The plan"), ".json")
        if document.mistakes:
            raise InputError(document.mistakes)
        self._plain |= document.value
        self._sources |= dict.fromkeys(document.value, source)
        self._records = {field: rows for field, rows in self._records.items() if field not in document.value}
        return self

    def _add(self, grids: Sequence[Grid], source: str | None, lone: str | None) -> None:
        filled = [grid for grid in grids if any(cell is not None for row in grid.rows for cell in row)]
        if lone and len(filled) == 1 and normalise(filled[0].name) not in _NAMES:
            found = {SHEETS[lone]: filled[0]}
        elif not (found := sheets_among([grid for grid in grids if grid.name], list(SHEETS.values()))):
            names = ", ".join(own.english for own in SHEETS.values())
            raise InputError(f"it has none of a flow plan's sheets: {names}. `nytka flowplan example` writes them.")
        mistakes: list[InputIssue] = []
        for field, sheet in SHEETS.items():
            if sheet in found:
                rows = self._records[field] = list(records_of(found[sheet], sheet, mistakes))
                self._plain[field], self._sources[field] = [own.values for own in rows], source
                if field == "terms":
                    self._plain[field] = rows[0].values if rows else {}
                    mistakes += (own.mistake("name", "this sheet has one row. Clear the others.") for own in rows[1:])
        if mistakes:
            raise InputError(mistakes)

    def plan(self) -> FlowPlan:
        with self.placing():
            return parse_value(FlowPlan, self._plain)

    @contextmanager
    def placing(self) -> Iterator[None]:
        try:
            yield
        except InputError as error:
            first = error.mistakes[0].place[:1]
            source = error.source or (self._sources.get(str(first[0])) if first else None)
            raise InputError(map(self._on_its_cell, error.mistakes), source) from None

    def _on_its_cell(self, mistake: InputIssue) -> InputIssue:
        field, *steps = mistake.place or ("",)
        steps = [0, *steps] if field == "terms" else steps
        if not (steps and isinstance(steps[0], int) and (records := self._records.get(str(field)))):
            return mistake
        return replace(mistake, place=(records[steps[0]].cell(tuple(steps[1:])),))


def flow_workbook(plan: FlowPlan, language: str = "en") -> bytes:
    plain = plan.model_dump(by_alias=True, exclude_defaults=True)
    plain["terms"] = [plan.terms.model_dump()]
    return as_workbook([table_of(sheet, plain.get(field, []), language) for field, sheet in SHEETS.items()])
