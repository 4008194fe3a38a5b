"""Reading and writing a scenario's sheets as a workbook, a folder of CSV files, or a zip archive of those."""

from collections.abc import Iterable
from pathlib import Path, PurePath, PurePosixPath

from nytka.errors import InputError
from nytka.formats.archives import ZIP_ERRORS, open_archive
from nytka.formats.output import write_atomically
from nytka.formats.tabular.grids import WORKBOOK_BYTES, Grid, read_csv, read_grids
from nytka.formats.tabular.spreadsheets import as_csv, as_workbook
from nytka.formats.text import read_bytes
from nytka.formats.workbook.layout import LAYOUTS
from nytka.formats.workbook.reader import scenario_of
from nytka.formats.workbook.writer import tables_of
from nytka.messages import join_messages, message
from nytka.model import Scenario

_CSV_SUFFIXES = (".csv", ".tsv", ".txt")


def read_folder(folder: Path) -> Scenario:
    """Read a scenario from a folder with a CSV file for each sheet."""
    return scenario_of(folder_grids(folder))


def read_book(data: bytes) -> Scenario:
    """Read a scenario from the content of a workbook, or of a zip archive of CSV files."""
    return scenario_of(book_grids(data, message("source.workbook", "The workbook")))


def folder_grids(folder: Path) -> list[Grid]:
    """Return a grid for each CSV file in a folder, named after the file."""
    return _csv_grids((file.name, read_bytes(file)) for file in sorted(folder.iterdir()) if _is_csv(file))


def book_grids(data: bytes, source: str) -> list[Grid]:
    """Return the grids of a workbook, of zipped CSV files or of one CSV file. `source` is what notices call it."""
    if data.startswith(b"PK"):
        archive = open_archive(data, WORKBOOK_BYTES)
        csv_names = [name for name in archive.namelist() if _is_csv(PurePosixPath(name))]
        if any(name.endswith("stop_times.txt") for name in csv_names):
            raise InputError(
                message("workbook.is_gtfs", "this is a GTFS feed. Take a line from it with `nytka import gtfs`.")
            )
        if csv_names and "xl/workbook.xml" not in archive.namelist():
            try:
                return _csv_grids((name, archive.read(name)) for name in csv_names)
            except ZIP_ERRORS:
                raise InputError(
                    message("workbook.damaged_archive", "this archive is damaged. Make it again.")
                ) from None
    return read_grids(data, source)


def workbook_of(scenario: Scenario, language: str = "en") -> bytes:
    """Return the scenario as an .xlsx workbook, with its headings in "en" or "uk"."""
    return as_workbook(tables_of(scenario, language))


def csv_files_of(scenario: Scenario, language: str = "en") -> dict[str, bytes]:
    """Return the scenario as a CSV file for each sheet, by file name."""
    return {f"{table.name}.csv": as_csv(table) for table in tables_of(scenario, language)}


def write_folder(scenario: Scenario, folder: Path, language: str = "en") -> None:
    """Write the scenario's CSV files, unless the folder has sheets in the other language, which would clash."""
    files = csv_files_of(scenario, language)
    other_language = {f"{name}.csv" for sheet in LAYOUTS for name in (sheet.english, sheet.ukrainian)} - set(files)
    if clashing := [name for name in sorted(other_language) if (folder / name).exists()]:
        raise InputError(
            message(
                "workbook.other_language",
                "it has {file}, from a scenario in the other language. Choose another folder.",
                file=clashing[0],
            ),
            str(folder),
        )
    for name, data in files.items():
        write_atomically(folder / name, data)


def _is_csv(file: PurePath) -> bool:
    """Return whether a file is a table, and not a hidden file or a spreadsheet program's lock."""
    return file.suffix.lower() in _CSV_SUFFIXES and not file.name.startswith((".", "~"))


def _csv_grids(files: Iterable[tuple[str, bytes]]) -> list[Grid]:
    grids = []
    for name, data in files:
        try:
            grids.append(read_csv(data, name, PurePosixPath(name).stem))
        except InputError as error:
            raise InputError(join_messages(": ", [name, error.describe()])) from None
    return grids
