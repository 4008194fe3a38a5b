"""The format of a backup: gzipped lines of JSON, with a header, and then each table's header followed by its rows.

A backup describes its own columns, so a later release can read it whatever its tables have become.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, BinaryIO, Literal, Self

import sqlalchemy as sa
from pydantic import BaseModel, ValidationError

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.db.base import UtcDateTime

ColumnKind = Literal["plain", "moment", "json", "bytes"]
_Converters = Mapping[ColumnKind, Callable[[Any], Any]]

_COLUMN_TYPES: dict[ColumnKind, sa.types.TypeEngine[Any]] = {
    "moment": UtcDateTime(),
    "json": sa.JSON(),
    "bytes": sa.LargeBinary(),
}
_ENCODERS: _Converters = {"moment": datetime.isoformat, "bytes": lambda value: base64.b64encode(value).decode()}
_DECODERS: _Converters = {"moment": datetime.fromisoformat, "bytes": base64.b64decode}
_GZIP_ERRORS = (OSError, EOFError, zlib.error)
_LONGEST_HEADER = 2**16


class BackupHeader(BaseModel):
    """The first line of a backup."""

    format: Literal["nytka-backup/1"]
    release: str
    taken_at: datetime
    versions: dict[str, str]
    """The version of each service's tables."""


class TableHeader(BaseModel):
    """The line before a table's rows, which gives their columns and their number."""

    service: str
    table: str
    columns: dict[str, ColumnKind]
    rows: int

    @classmethod
    def of(cls, service: str, table: sa.Table, rows: int) -> Self:
        """Return the header of a service's table that has the given number of rows."""
        columns = {column.name: _kind_of(column) for column in table.c}
        return cls(service=service, table=table.name, columns=columns, rows=rows)

    def as_table(self) -> sa.TableClause:
        """Return the table as it was when the backup was taken, to insert its rows into."""
        return sa.table(self.table, *(sa.column(name, _COLUMN_TYPES.get(kind)) for name, kind in self.columns.items()))


class BackupWriter:
    """A writer of a backup to a binary stream."""

    def __init__(self, stream: BinaryIO) -> None:
        self._file = gzip.GzipFile(filename="", mode="wb", compresslevel=6, fileobj=stream)

    def write_header(self, header: BackupHeader | TableHeader) -> None:
        """Write the header of the backup, or of its next table."""
        self._file.write(header.model_dump_json().encode() + b"\n")

    def write_row(self, table: TableHeader, row: Sequence[Any]) -> None:
        """Write a row of the table whose header was written last."""
        self._file.write(json.dumps(_convert(table, row, _ENCODERS), separators=(",", ":")).encode() + b"\n")

    def finish(self) -> None:
        """Write the last line, without which a backup that failed half way might pass for a whole one."""
        self._file.write(b'"end"\n')
        self._file.close()


class BackupReader:
    """A reader of a backup from a binary stream. It raises `InputError` for a file that is not a whole backup.

    Attributes:
        name: The file's name, for errors.
        heading: The backup's header.
    """

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._file = gzip.GzipFile(fileobj=stream, mode="rb")
        self.name = name
        try:
            self.heading = BackupHeader.model_validate_json(self._file.readline(_LONGEST_HEADER))
        except (*_GZIP_ERRORS, ValidationError):
            reason = message(
                "backup.unreadable",
                "this is not a backup that this release can read. Give a file from `nytka backup`.",
            )
            raise InputError(reason, name) from None

    def tables(self) -> Iterator[TableHeader]:
        """Yield the header of each table. Its `rows` must be read before the next header is."""
        while (line := self._read_line()) != "end":
            try:
                yield TableHeader.model_validate(line)
            except ValidationError:
                raise self._damaged(message("backup.no_table_header", "a table has no outline")) from None
        try:
            self._file.read(1)  # gzip compares its checksum only at the very end.
        except _GZIP_ERRORS as error:
            raise self._damaged(error) from None

    def rows(self, table: TableHeader) -> Iterator[dict[str, Any]]:
        """Yield the rows of the table whose header was read last."""
        for _ in range(table.rows):
            try:
                yield dict(zip(table.columns, _convert(table, self._read_line(), _DECODERS), strict=True))
            except (TypeError, ValueError):
                cause = message("backup.bad_row", "a row does not fit {table}", table=table.table)
                raise self._damaged(cause) from None

    def _read_line(self) -> Any:
        try:
            return json.loads(self._file.readline())
        except (*_GZIP_ERRORS, ValueError) as error:
            raise self._damaged(error) from None

    def _damaged(self, cause: object) -> InputError:
        reason = message(
            "backup.damaged",
            "it is damaged or cut short ({cause}). Nothing was changed. Use another backup.",
            cause=cause,
        )
        return InputError(reason, self.name)


def _kind_of(column: sa.Column[Any]) -> ColumnKind:
    for kind, column_type in _COLUMN_TYPES.items():
        if isinstance(column.type, type(column_type)):
            return kind
    return "plain"


def _convert(table: TableHeader, row: Sequence[Any], converters: _Converters) -> list[Any]:
    """Return a row's values, each passed through the converter of its column's kind, if there is one."""
    return [
        converters[kind](value) if value is not None and kind in converters else value
        for kind, value in zip(table.columns.values(), row, strict=True)
    ]
