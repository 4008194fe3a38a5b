"""The interface of a service's database, which is on SQLite or on PostgreSQL."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

from nytka.messages import message

T = TypeVar("T")
Row = Any
"""A row of a result, whose columns are its attributes."""
Values = Mapping[str, Any] | Sequence[Mapping[str, Any]] | None

THE_DATABASE = message("dependency.database", "The database")
"""How an `UnavailableError` names the database."""

Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")
"""The type of a key that the database numbers. SQLite numbers only an INTEGER."""


class UtcDateTime(sa.TypeDecorator[datetime]):
    """A column that holds a time in UTC, even on SQLite, which stores no time zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        """Convert a time to UTC before it is stored."""
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        """Mark a stored time as UTC."""
        return value and value.replace(tzinfo=value.tzinfo or UTC)


@cache
def _insert(table: sa.Table) -> sa.Executable:
    return table.insert()


@cache
def _insert_if_absent(table: sa.Table, dialect: str) -> sa.Executable:
    insert = sqlite.insert(table) if dialect == "sqlite" else postgresql.insert(table)
    return insert.on_conflict_do_nothing()


class Reader(ABC):
    """Something that can run queries: a database or a transaction.

    Building a statement takes longer than running it. So the frequent ones are built once, with bound parameters, and
    get their `values` at each call.
    """

    @abstractmethod
    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]:
        """Return every row of a query."""

    async def row(self, query: sa.Executable, values: Values = None) -> Row | None:
        """Return the first row of a query, or None."""
        return next(iter(await self.rows(query, values)), None)

    async def value(self, query: sa.Executable, values: Values = None) -> Any:
        """Return the first column of the first row of a query, or None."""
        row = await self.row(query, values)
        return row and row[0]


class Writer(Reader):
    """An open transaction. `dialect` is "sqlite" or "postgresql"."""

    dialect: str

    @abstractmethod
    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]:
        """Execute a statement, and return its result."""

    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]:
        """Return every row of a query, or of a statement with RETURNING."""
        return (await self.execute(query, values)).all()

    async def insert(self, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
        """Insert any number of rows."""
        if rows:
            await self.execute(_insert(table), rows)

    async def insert_new(self, table: sa.Table, **values: Any) -> bool:
        """Insert a row unless one with the same key exists, and return whether it was inserted.

        It waits for another transaction that is inserting the same key.
        """
        return (await self.execute(_insert_if_absent(table, self.dialect), values)).rowcount > 0


class Database(Reader):
    """A service's database. Its methods raise `UnavailableError` for a transient failure."""

    schema: str | None = None

    @abstractmethod
    def transaction(self) -> AbstractAsyncContextManager[Writer]:
        """Begin a transaction, which commits on leaving, or rolls back on an error."""

    @abstractmethod
    async def make_durable(self) -> None:
        """Return when what has been committed would survive a power cut."""

    @abstractmethod
    async def run_exclusive(self, work: Callable[[sa.Connection], T]) -> T:
        """Do the work in one transaction, while no other replica does such work."""

    @abstractmethod
    async def run_in_snapshot(self, work: Callable[[sa.Connection], T]) -> T:
        """Do read-only work on every service's tables as they were at one moment, while others go on writing."""

    @abstractmethod
    def use_schema(self, connection: sa.Connection, service: str, *, to_replace: bool = False) -> None:
        """Make the names of tables refer to a service's, for the rest of the work.

        Args:
            connection: The connection that `run_exclusive` or `run_in_snapshot` gave to the work.
            service: The service's name.
            to_replace: Whether to create the schema if need be, and to lock its tables against all other use.
        """

    @abstractmethod
    async def close(self) -> None:
        """Close every connection."""
