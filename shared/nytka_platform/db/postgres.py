"""The distributed store: PostgreSQL, with a schema for each service."""

import ssl
import zlib
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from typing import Any, TypeVar

import asyncpg
import sqlalchemy as sa
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from nytka.errors import InputError
from nytka_platform.db.base import Database, Row, Values, Writer
from nytka_platform.http.problems import UnavailableError
from nytka_platform.http.tls import client_context
from nytka_platform.settings import Settings

T = TypeVar("T")

# SQLSTATE classes: connection, rollback (as in a deadlock), resources, operator's action, read-only (a failover).
_PASSING = ("08", "40", "53", "57", "25006", "25P03")


class _Writer(Writer):
    dialect = "postgresql"

    def __init__(self, connection: AsyncConnection) -> None:
        self._connection = connection

    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]:
        return await self._connection.execute(statement, values)


class PostgresDatabase(Database):
    def __init__(self, settings: Settings, service: str) -> None:
        url = _url(settings)
        self.schema = _schema(service)
        session = {
            "search_path": self.schema,
            "application_name": self.schema,
            # A replica that vanishes in mid-transaction must not keep its locks.
            "idle_in_transaction_session_timeout": "120000",
        }
        tls = _tls(settings, settings.database_ssl_mode or str(url.query.get("sslmode", "prefer")))
        self._engine = create_async_engine(
            url.set(drivername="postgresql+asyncpg", query={}),
            pool_size=6,
            max_overflow=0,
            pool_timeout=20,
            connect_args={"server_settings": session, "ssl": tls, "timeout": 5, "command_timeout": 60},
        )
        self._reading = self._engine.execution_options(isolation_level="AUTOCOMMIT")

    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]:
        with _passing_failures():
            async with self._reading.connect() as connection:
                return (await connection.execute(query, values)).all()

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Writer]:
        with _passing_failures():
            async with self._engine.begin() as connection:
                yield _Writer(connection)

    async def make_durable(self) -> None:
        """Each commit is so already."""

    async def run_exclusive(self, work: Callable[[sa.Connection], T]) -> T:
        with _passing_failures():
            async with self._engine.begin() as connection:
                await connection.execute(sa.select(sa.func.pg_advisory_xact_lock(zlib.crc32(b"nytka") >> 1)))
                await connection.run_sync(_ensure_schema, str(self.schema))
                return await connection.run_sync(work)

    async def run_in_snapshot(self, work: Callable[[sa.Connection], T]) -> T:
        snapshot = self._engine.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        with _passing_failures():
            async with snapshot.begin() as connection:
                return await connection.run_sync(work)

    def use_schema(self, connection: sa.Connection, service: str, *, to_replace: bool = False) -> None:
        connection.execute(sa.select(sa.func.set_config("search_path", _schema(service), True)))
        if to_replace:
            _ensure_schema(connection, _schema(service))
            for table in sa.inspect(connection).get_table_names():
                connection.exec_driver_sql(f"LOCK TABLE {connection.dialect.identifier_preparer.quote(table)}")

    async def close(self) -> None:
        await self._engine.dispose()


def _schema(service: str) -> str:
    return f"nytka_{service}"


def _ensure_schema(connection: sa.Connection, schema: str) -> None:
    # Looked for first, since creating it takes a right that an operator may rather keep.
    if connection.scalar(sa.text("SELECT 1 FROM pg_namespace WHERE nspname = :name"), {"name": schema}) is None:
        connection.execute(sa.schema.CreateSchema(schema))


@contextmanager
def _passing_failures() -> Iterator[None]:
    try:
        yield
    except (OSError, sa.exc.TimeoutError, asyncpg.InterfaceError, asyncpg.InternalClientError) as error:
        raise UnavailableError("The database") from error
    except (sa.exc.DBAPIError, asyncpg.PostgresError) as error:
        state = str(getattr(getattr(error, "orig", error), "sqlstate", None))
        if getattr(error, "connection_invalidated", False) or state.startswith(_PASSING):
            raise UnavailableError("The database") from error
        if state.startswith(("28", "3D")):
            raise UnavailableError("The database, which refuses this user or name,") from error
        raise


def _url(settings: Settings) -> sa.URL:
    assert settings.database_url is not None
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        raise InputError(
            "this is not PostgreSQL's. Write postgresql://user:password@host/database.", "NYTKA_DATABASE_URL"
        )
    if other := sorted(set(url.query) - {"sslmode"}):
        raise InputError(f"{other[0]} is not read from it. Use the NYTKA_DATABASE_ settings.", "NYTKA_DATABASE_URL")
    return url


def _tls(settings: Settings, mode: str) -> ssl.SSLContext | str:
    if mode in ("disable", "prefer") and not settings.database_cert_file:
        return mode
    context = client_context(settings.database_ca_file, settings.database_cert_file, settings.database_key_file)
    context.check_hostname = mode not in ("disable", "prefer", "require", "verify-ca")
    if mode in ("disable", "prefer", "require") and not settings.database_ca_file:
        context.verify_mode = ssl.CERT_NONE
    return context
