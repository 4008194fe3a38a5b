"""The embedded store: one SQLite file for all services, with one writer at a time.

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
from nytka_platform.db.base import Database, Row, Values, Writer
from nytka_platform.http.problems import UnavailableError

T = TypeVar("T")

FILE_NAME = "nytka.db"
_PASSING = (sqlite3.SQLITE_BUSY, sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR)


class _Writer(Writer):
    dialect = "sqlite"

    def __init__(self, connection: sa.Connection) -> None:
        self._connection = connection

    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]:
        return self._connection.execute(statement, values)


class SqliteDatabase(Database):
    def __init__(self, folder: Path) -> None:
        file = folder / FILE_NAME
        url = sa.URL.create("sqlite", database=str(file))
        self._engine = sa.create_engine(url, isolation_level="AUTOCOMMIT", connect_args={"check_same_thread": False})
        try:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            file.touch(mode=0o600)
            self._writing, self._reading = self._engine.connect(), self._engine.connect()
            self._writing.exec_driver_sql("PRAGMA journal_mode = WAL")
            self._writing.exec_driver_sql("PRAGMA synchronous = NORMAL")
        except (OSError, sa.exc.DatabaseError) as error:
            cause = error.strerror if isinstance(error, OSError) else error.orig
            raise InputError(
                f"cannot open the database: {cause}. Choose another folder with --data.", str(file)
            ) from None
        self._turn, self._log = asyncio.Lock(), folder / f"{FILE_NAME}-wal"

    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]:
        return self._reading.execute(query, values).all()

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Writer]:
        driver = self._writing.connection.driver_connection
        assert isinstance(driver, sqlite3.Connection)
        async with self._turn:
            try:
                driver.execute("BEGIN IMMEDIATE")
                yield _Writer(self._writing)
                driver.commit()
            except BaseException as error:
                driver.rollback()
                cause = getattr(error, "orig", error)
                if isinstance(cause, sqlite3.Error) and getattr(cause, "sqlite_errorcode", 0) & 0xFF in _PASSING:
                    raise UnavailableError("The database") from error
                raise

    async def make_durable(self) -> None:
        """All commits are in one write-ahead log, so syncing that covers every one so far."""

        def sync() -> None:
            with self._log.open("rb+") as log:
                os.fsync(log.fileno())

        await asyncio.to_thread(sync)

    async def run_exclusive(self, work: Callable[[sa.Connection], T]) -> T:
        async with self.transaction():
            return work(self._writing)

    async def run_in_snapshot(self, work: Callable[[sa.Connection], T]) -> T:
        self._reading.exec_driver_sql("BEGIN")
        try:
            return work(self._reading)
        finally:
            self._reading.exec_driver_sql("ROLLBACK")

    def use_schema(self, connection: sa.Connection, service: str, *, to_replace: bool = False) -> None:
        """All services' tables are side by side, and there is only one writer."""

    async def close(self) -> None:
        self._reading.close()
        self._writing.close()
        self._engine.dispose()


def claim_folder(folder: Path) -> sqlite3.Connection:
    """Keep other servers off the folder until the connection is closed, or this process dies."""
    lock = sqlite3.connect(folder / "lock", timeout=2)
    try:
        lock.execute("BEGIN EXCLUSIVE")
    except sqlite3.OperationalError:
        lock.close()
        raise InputError(
            "another `nytka serve` is using it. Stop that one, or give another --data.", str(folder)
        ) from None
    return lock
