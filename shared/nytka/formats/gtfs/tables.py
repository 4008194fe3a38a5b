"""Reading the rows and the values in the files of a GTFS feed."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from datetime import date
from functools import lru_cache, partial
from pathlib import Path, PurePosixPath

from nytka.errors import InputError, InputIssue, quoted
from nytka.formats.archives import ZIP_ERRORS, is_zip, open_archive
from nytka.formats.tabular.grids import csv_error_message
from nytka.formats.text import decode, read_bytes
from nytka.messages import Message, join_messages, message
from nytka.model.clock import HOUR

FEED_BYTES = 2**29
"""The most that a feed's archive may unpack to."""


class FeedTables:
    """The CSV files of a feed. It remembers the file and the line that are being read, so that errors can name them.

    Args:
        source: A folder, a zip archive, or the content of one.
    """

    def __init__(self, source: Path | bytes) -> None:
        self._files = _find_files(source)
        self._current_file, self._current_line = "", 0

    def __contains__(self, name: str) -> bool:
        return name in self._files

    def rows(
        self, name: str, columns: Sequence[str], optional_columns: Sequence[str] = (), *, required: bool = True
    ) -> Iterator[list[str]]:
        """Yield the chosen cells of each row of a file.

        Args:
            name: The file's name.
            columns: The columns that it must have.
            optional_columns: Further columns, whose cells are empty if the file lacks them.
            required: Whether the feed must have the file. If not, it may also be empty.

        Raises:
            ValueError: The text is faulty. `error_here` tells where.
            InputError: The file is missing or cannot be read.
        """
        self._current_file, self._current_line = name, 1
        if name not in self._files:
            if required:
                raise InputError(
                    message(
                        "gtfs.missing_file", "the feed has no {file}. Check that it is a whole GTFS feed.", file=name
                    )
                )
            return
        text = self._read_text(name)
        first_line = text.partition("\n")[0]
        reader = csv.reader(io.StringIO(text), delimiter=max(",;\t", key=first_line.count), skipinitialspace=True)
        try:
            header = [cell.strip().lower() for cell in next(reader, [])]
            missing = [column for column in columns if column not in header]
            if missing and (header or required):
                raise ValueError(
                    message("gtfs.missing_column", "it has no column {column}. GTFS requires it.", column=missing[0])
                )
            indices = [header.index(column) if column in header else None for column in (*columns, *optional_columns)]
            for row in reader:
                self._current_line = reader.line_num
                if any(row):
                    yield [row[index].strip() if index is not None and index < len(row) else "" for index in indices]
        except csv.Error as error:
            raise ValueError(csv_error_message(error)) from None

    def error_here(self, reason: Message) -> InputError:
        """Return an error at the row that was read last."""
        return InputError([InputIssue((self._current_file,), reason, self._current_line)])

    def _read_text(self, name: str) -> str:
        try:
            return decode(self._files[name](), name).lstrip("\n")
        except ZIP_ERRORS:
            raise InputError(message("gtfs.damaged_archive", "this archive is damaged. Download it again.")) from None
        except InputError as error:
            raise InputError(join_messages(": ", [name, error.describe()])) from None


@lru_cache(2**17)
def parse_time(text: str) -> int | None:
    """Return a time in seconds, or None for an empty cell. Anything else raises ValueError."""
    if not text:
        return None
    match = re.fullmatch(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", text, re.ASCII)
    if not match:
        raise ValueError(
            message("gtfs.invalid_time", "{value} is not a time. GTFS writes it as 08:15:00.", value=quoted(text))
        )
    hours, minutes, seconds = map(int, match.groups("0"))
    return hours * HOUR + minutes * 60 + seconds


def parse_date(text: str) -> date:
    """Return a date, or raise ValueError."""
    try:
        return date.fromisoformat(text)
    except ValueError:
        raise ValueError(
            message("gtfs.invalid_date", "{value} is not a date. GTFS writes it as 20260304.", value=quoted(text))
        ) from None


def parse_number(text: str, limit: float = 2**62) -> float:
    """Return a number that is within `limit` of zero, or raise ValueError. It may have a decimal comma."""
    if re.fullmatch(r"[+-]?(\d+([.,]\d*)?|\.\d+)([eE][+-]?\d\d?)?", text, re.ASCII):
        number = float(text.replace(",", "."))
        if abs(number) <= limit:
            return number
    raise ValueError(message("gtfs.invalid_number", "{value} is not a number that fits here.", value=quoted(text)))


def _find_files(source: Path | bytes) -> dict[str, Callable[[], bytes]]:
    """Return a function that reads each file of a feed, by its name in lower case. An archive may have a folder."""
    if isinstance(source, Path) and source.is_dir():
        return {file.name.lower(): partial(read_bytes, file) for file in source.iterdir()}
    data = read_bytes(source) if isinstance(source, Path) else source
    if not is_zip(data):
        raise InputError(
            message("gtfs.not_feed", "this is not a GTFS feed. Give its zip archive, or the folder that it unpacks to.")
        )
    archive = open_archive(data, FEED_BYTES)
    paths = {member: PurePosixPath(member.replace("\\", "/")) for member in archive.namelist()}
    feed_folders = {path.parent for path in paths.values() if path.name.lower() == "stop_times.txt"}
    if len(feed_folders) > 1:
        raise InputError(
            message("gtfs.several_feeds", "it holds several feeds. Unpack it, and give the folder of one.")
        )
    return {
        path.name.lower(): partial(archive.read, member)
        for member, path in paths.items()
        if path.parent in feed_folders
    }
