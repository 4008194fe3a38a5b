"""A backup's file: lines of JSON, gzipped. A heading; then each table's outline, followed by its rows.

It describes its own columns, so a later release can read it whatever its tables have become.
"""

import base64
import gzip
import json
import zlib
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime
from typing import Any, BinaryIO, Literal

import sqlalchemy as sa
from pydantic import BaseModel, ValidationError

from nytka.errors import InputError
from nytka_platform.db.base import UtcDateTime

Kind = Literal["plain", "moment", "json", "bytes"]

_TYPES: dict[Kind, sa.types.TypeEngine[Any]] = {"moment": UtcDateTime(), "json": sa.JSON(), "bytes": sa.LargeBinary()}
_WRITTEN: dict[Kind, Callable[[Any], str]] = {
    "moment": datetime.isoformat,
    "bytes": lambda value: base64.b64encode(value).decode(),
}
_READ: dict[Kind, Callable[[str], Any]] = {"moment": datetime.fromisoformat, "bytes": base64.b64decode}


class BackupHeader(BaseModel):
    format: Literal["nytka-backup/1"]
    release: str
    taken_at: datetime
    versions: dict[str, str]
    """Of each service's tables."""


class TableHeader(BaseModel):
    service: str
    table: str
    columns: dict[str, Kind]
    rows: int

    @classmethod
    def of(cls, service: str, table: sa.Table, rows: int) -> "TableHeader":
        def kind(column: sa.Column[Any]) -> Kind:
            return next((name for name, own in _TYPES.items() if isinstance(column.type, type(own))), "plain")

        return cls(service=service, table=table.name, columns={own.name: kind(own) for own in table.c}, rows=rows)

    def as_table(self) -> sa.TableClause:
        return sa.table(self.table, *(sa.column(name, _TYPES.get(kind)) for name, kind in self.columns.items()))

    def converted(self, row: Sequence[Any], ways: dict[Kind, Callable[[Any], Any]]) -> list[Any]:
        return [
            ways[kind](value) if value is not None and kind in ways else value
            for kind, value in zip(self.columns.values(), row, strict=True)
        ]


class BackupWriter:
    def __init__(self, stream: BinaryIO) -> None:
        self._file = gzip.GzipFile("", "wb", 6, stream)

    def note(self, line: BackupHeader | TableHeader) -> None:
        self._file.write(line.model_dump_json().encode() + b"\n")

    def row(self, outline: TableHeader, row: Sequence[Any]) -> None:
        self._file.write(json.dumps(outline.converted(row, _WRITTEN), separators=(",", ":")).encode() + b"\n")

    def finish(self) -> None:
        """Without this last line, a backup that failed half way might pass for a whole one."""
        self._file.write(b'"end"\n')
        self._file.close()


class BackupReader:
    """Raises InputError for a file that is not a whole backup."""

    def __init__(self, stream: BinaryIO, name: str) -> None:
        self._file, self.name = gzip.GzipFile(fileobj=stream, mode="rb"), name
        try:
            self.heading = BackupHeader.model_validate_json(self._file.readline(2**16))
        except (OSError, EOFError, zlib.error, ValidationError):
            raise InputError(
                "this is not a backup that this release can read. Give a file from `nytka backup`.", name
            ) from None

    def damaged(self, cause: object) -> InputError:
        return InputError(f"it is damaged or cut short ({cause}). Nothing was changed. Use another backup.", self.name)

    def _line(self) -> Any:
        try:
            return json.loads(self._file.readline())
        except (OSError, EOFError, zlib.error, ValueError) as error:
            raise self.damaged(error) from None

    def tables(self) -> Iterator[TableHeader]:
        """The rows of each must be read before the next."""
        while (line := self._line()) != "end":
            try:
                yield TableHeader.model_validate(line)
            except ValidationError:
                raise self.damaged("a table has no outline") from None
        try:
            self._file.read(1)  # gzip compares its checksum only at the very end
        except (OSError, EOFError, zlib.error) as error:
            raise self.damaged(error) from None

    def rows(self, outline: TableHeader) -> Iterator[dict[str, Any]]:
        for _ in range(outline.rows):
            try:
                yield dict(zip(outline.columns, outline.converted(self._line(), _READ), strict=True))
            except (TypeError, ValueError):
                raise self.damaged(f"a row does not fit {outline.table}") from None
