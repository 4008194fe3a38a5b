"""A service's store, on SQLite or on PostgreSQL."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractAsyncContextManager
from datetime import UTC, datetime
from functools import cache
from typing import Any, TypeVar

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql, sqlite

T = TypeVar("T")
Row = Any
"""Its columns are its attributes."""
Values = Mapping[str, Any] | Sequence[Mapping[str, Any]] | None

Serial = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


class UtcDateTime(sa.TypeDecorator[datetime]):
    """A time in UTC. SQLite keeps no zone."""

    impl = sa.DateTime(timezone=True)
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.astimezone(UTC)

    def process_result_value(self, value: datetime | None, dialect: sa.Dialect) -> datetime | None:
        return value and value.replace(tzinfo=value.tzinfo or UTC)


@cache
def _insert(table: sa.Table, unless_there_in: str | None = None) -> sa.Executable:
    if unless_there_in is None:
        return table.insert()
    return (sqlite.insert(table) if unless_there_in == "sqlite" else postgresql.insert(table)).on_conflict_do_nothing()


class Reader(ABC):
    """Making a statement takes longer than running it, so those on a request's way are made once, and take `values`."""

    @abstractmethod
    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]: ...

    async def row(self, query: sa.Executable, values: Values = None) -> Row | None:
        return next(iter(await self.rows(query, values)), None)

    async def value(self, query: sa.Executable, values: Values = None) -> Any:
        row = await self.row(query, values)
        return row and row[0]


class Writer(Reader):
    """Within one transaction."""

    dialect: str

    @abstractmethod
    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]: ...

    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]:
        return (await self.execute(query, values)).all()

    async def insert(self, table: sa.Table, rows: Sequence[Mapping[str, Any]]) -> None:
        if rows:
            await self.execute(_insert(table), rows)

    async def insert_new(self, table: sa.Table, **values: Any) -> bool:
        """False if it has such a row already. It waits for another transaction that is adding the same."""
        return (await self.execute(_insert(table, self.dialect), values)).rowcount > 0


class Database(Reader):
    """Raises UnavailableError for a failure that may pass."""

    schema: str | None = None

    @abstractmethod
    def transaction(self) -> AbstractAsyncContextManager[Writer]: ...

    @abstractmethod
    async def make_durable(self) -> None:
        """Return when what has been committed would survive a power cut."""

    @abstractmethod
    async def run_exclusive(self, work: Callable[[sa.Connection], T]) -> T:
        """Do the work in one transaction, while no other replica does such work."""

    @abstractmethod
    async def run_in_snapshot(self, work: Callable[[sa.Connection], T]) -> T:
        """Read every service's tables as they were at one moment, while they go on being written."""

    @abstractmethod
    def use_schema(self, connection: sa.Connection, service: str, *, to_replace: bool = False) -> None:
        """Within such work, let the names of tables mean that service's. `to_replace` keeps all others off them."""

    @abstractmethod
    async def close(self) -> None: ...
