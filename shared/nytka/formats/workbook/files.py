"""Workbooks, folders of CSV files, and archives of those."""

import io
import zipfile
from collections.abc import Iterable
from pathlib import Path, PurePosixPath

from nytka.errors import InputError
from nytka.formats.archives import DAMAGE, open_archive
from nytka.formats.output import write_atomically
from nytka.formats.tabular.grids import WORKBOOK_BYTES, Grid, read_csv, read_grids
from nytka.formats.tabular.spreadsheets import as_csv, as_workbook
from nytka.formats.text import read_bytes
from nytka.formats.workbook.layout import LAYOUTS
from nytka.formats.workbook.reader import scenario_of
from nytka.formats.workbook.writer import tables_of
from nytka.model import Scenario

_SUFFIXES = (".csv", ".tsv", ".txt")


def _is_table(name: PurePosixPath | Path) -> bool:
    return name.suffix.lower() in _SUFFIXES and not name.name.startswith((".", "~"))


def _csv_grids(files: Iterable[tuple[str, bytes]]) -> list[Grid]:
    grids = []
    for name, data in files:
        try:
            grids.append(read_csv(data, name, PurePosixPath(name).stem))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
    return grids


def read_folder(folder: Path) -> Scenario:
    return scenario_of(folder_grids(folder))


def read_book(data: bytes) -> Scenario:
    """A workbook, or a zip archive of CSV files."""
    return scenario_of(book_grids(data, "The workbook"))


def folder_grids(folder: Path) -> list[Grid]:
    return _csv_grids((file.name, read_bytes(file)) for file in sorted(folder.iterdir()) if _is_table(file))


def book_grids(data: bytes, source: str) -> list[Grid]:
    if data.startswith(b"PK"):
        archive = open_archive(data, WORKBOOK_BYTES)
        names = [name for name in archive.namelist() if _is_table(PurePosixPath(name))]
        if any(name.endswith("stop_times.txt") for name in names):
            raise InputError("this is a GTFS feed. Take a line from it with `nytka import gtfs`.")
        if names and "xl/workbook.xml" not in archive.namelist():
            try:
                return _csv_grids((name, archive.read(name)) for name in names)
            except DAMAGE:
                raise InputError("this archive is damaged. Make it again.") from None
    return read_grids(data, source)


def workbook_of(scenario: Scenario, language: str = "en") -> bytes:
    return as_workbook(tables_of(scenario, language))


def csv_files_of(scenario: Scenario, language: str = "en") -> dict[str, bytes]:
    return {f"{table.name}.csv": as_csv(table) for table in tables_of(scenario, language)}


def write_folder(scenario: Scenario, folder: Path, language: str = "en") -> None:
    files = csv_files_of(scenario, language)
    others = {f"{name}.csv" for sheet in LAYOUTS for name in (sheet.english, sheet.ukrainian)} - set(files)
    if stale := [name for name in sorted(others) if (folder / name).exists()]:
        raise InputError(
            f"it has {stale[0]}, from a scenario in the other language. Choose another folder.", str(folder)
        )
    for name, data in files.items():
        write_atomically(folder / name, data)


def zipped(files: dict[str, bytes]) -> bytes:
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()
