"""The database of the embedded mode: one SQLite file for all services, with one writer at a time.

Statements run on the event loop, since each takes less time than handing it to a thread would. A commit
survives the process at once. It survives a power cut after `make_durable`, for which no writer waits.
"""

import asyncio
import os
import sqlite3
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from pathlib import Path
from typing import Any, TypeVar

import sqlalchemy as sa

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.db.base import THE_DATABASE, Database, Row, Values, Writer
from nytka_platform.http.problems import UnavailableError

T = TypeVar("T")

FILE_NAME = "nytka.db"

_TRANSIENT = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)
_PRIMARY_CODE_MASK = 0xFF


class _SqliteWriter(Writer):
    dialect = "sqlite"

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]:
        return self._connection.execute(statement, values)


class SqliteDatabase(Database):
    """The SQLite file in a folder, with one connection for writing and one for reading."""

    def __init__(self, folder: Path) -> None:
        file = folder / FILE_NAME
        url = sa.URL.create("sqlite", database=str(file))
        self._engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", connect_args={"check_same_thread": False})
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.touch(mode=0o600)
            self._write_connection, self._read_connection = self._engine.connect(), self._engine.connect()
            self._write_connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            self._write_connection.exec_driver_sql("PRAGMA synchronous = NORMAL")
        except (OSError, sa.exc.DatabaseError) as error:
            reason = message(
                "database.cannot_open",
                "cannot open the database: {cause}. Choose another folder with --data.",
                cause=error.strerror if isinstance(error, OSError) else error.orig,
            )
            raise InputError(reason, str(file)) from None
        self._write_lock = asyncio.Lock()
        self._wal_file = folder / f"{FILE_NAME}-wal"

    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]:
        """Return every row of a query, without waiting for the writer."""
        return self._read_connection.execute(query, values).all()

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Writer]:
        """Begin a transaction, once the one before it has ended."""
        driver = self._write_connection.connection.driver_connection
        assert isinstance(driver, sqlite3.Connection)
        async with self._write_lock:
            try:
                driver.execute("BEGIN IMMEDIATE")
                yield _SqliteWriter(self._write_connection)
                driver.commit()
            except BaseException as error:
                driver.rollback()
                if _is_transient(error):
                    raise UnavailableError(THE_DATABASE) from error
                raise

    async def make_durable(self) -> None:
        """Sync the write-ahead log, which holds every commit so far."""

        def sync() -> None:
            with self._wal_file.open("rb+") as wal:
                os.fsync(wal.fileno())

        await asyncio.to_thread(sync)

    async def run_exclusive(self, work: Callable[[sa.Connection], T]) -> T:
        """Do the work in an ordinary transaction, since there is only one writer."""
        async with self.transaction():
            return work(self._write_connection)

    async def run_in_snapshot(self, work: Callable[[sa.Connection], T]) -> T:
        """Do the work in a transaction of the reading connection."""
        self._read_connection.exec_driver_sql("BEGIN")
        try:
            return work(self._read_connection)
        finally:
            self._read_connection.exec_driver_sql("ROLLBACK")

    def use_schema(self, connection: sa.Connection, service: str, *, to_replace: bool = False) -> None:
        """Do nothing: all services' tables are side by side, and there is only one writer."""

    async def close(self) -> None:
        """Close both connections."""
        self._read_connection.close()
        self._write_connection.close()
        self._engine.dispose()


def _is_transient(error: BaseException) -> bool:
    """Return whether an error comes from a busy, full or failing disk."""
    cause = getattr(error, "orig", error)
    if not isinstance(cause, sqlite3.Error):
        return False
    return (getattr(cause, "sqlite_errorcode", 0) & _PRIMARY_CODE_MASK) in _TRANSIENT


def lock_folder(folder: Path) -> sqlite3.Connection:
    """Keep other servers off the folder until the returned connection is closed, or this process dies."""
    lock = sqlite3.connect(folder / "lock", timeout=2)
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError:
        lock.close()
        reason = message(
            "database.folder_in_use", "another `nytka serve` is using it. Stop that one, or give another --data."
        )
        raise InputError(reason, str(folder)) from None
    return lock
