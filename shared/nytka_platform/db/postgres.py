"""The database of the distributed mode: PostgreSQL, with a schema for each service."""

import ssl
import zlib
from collections.abc import AsyncIterator, Callable, Iterator, Sequence
from contextlib import asynccontextmanager, contextmanager
from typing import Any, TypeVar

import asyncpg
import sqlalchemy as sa
from sqlalchemy.ext.asyncio import AsyncConnection, create_async_engine

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.db.base import THE_DATABASE, Database, Row, Values, Writer
from nytka_platform.http.problems import UnavailableError
from nytka_platform.http.tls import client_context
from nytka_platform.settings import Settings

T = TypeVar("T")

# SQLSTATE classes: connection, rollback (as in a deadlock), resources, operator's action, read-only (a failover).
_TRANSIENT = ("08", "40", "53", "57", "25006", "25P03")
# SQLSTATE classes: invalid authorisation, and unknown database.
_REFUSED = ("28", "3D")
_EXCLUSIVE_LOCK = zlib.crc32(b"nytka") >> 1


class _PostgresWriter(Writer):
    dialect = "postgresql"

    def __init__(self, connection: AsyncConnection) -> None:
        self._connection = connection

    async def execute(self, statement: sa.Executable, values: Values = None) -> sa.CursorResult[Any]:
        return await self._connection.execute(statement, values)


class PostgresDatabase(Database):
    """A pool of connections to one service's schema."""

    def __init__(self, settings: Settings, service: str) -> None:
        url = _url(settings)
        self.schema = _schema(service)
        server_settings = {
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
            connect_args={"server_settings": server_settings, "ssl": tls, "timeout": 5, "command_timeout": 60},
        )
        self._autocommit_engine = self._engine.execution_options(isolation_level="AUTOCOMMIT")

    async def rows(self, query: sa.Executable, values: Values = None) -> Sequence[Row]:
        """Return every row of a query, outside any transaction."""
        with _transient_errors():
            async with self._autocommit_engine.connect() as connection:
                return (await connection.execute(query, values)).all()

    @asynccontextmanager
    async def transaction(self) -> AsyncIterator[Writer]:
        """Begin a transaction on a connection from the pool."""
        with _transient_errors():
            async with self._engine.begin() as connection:
                yield _PostgresWriter(connection)

    async def make_durable(self) -> None:
        """Do nothing, since each commit is already durable."""

    async def run_exclusive(self, work: Callable[[sa.Connection], T]) -> T:
        """Do the work under an advisory lock, creating the schema first if need be."""
        with _transient_errors():
            async with self._engine.begin() as connection:
                await connection.execute(sa.select(sa.func.pg_advisory_xact_lock(_EXCLUSIVE_LOCK)))
                await connection.run_sync(_ensure_schema, str(self.schema))
                return await connection.run_sync(work)

    async def run_in_snapshot(self, work: Callable[[sa.Connection], T]) -> T:
        """Do the work in a read-only transaction at the level REPEATABLE READ."""
        snapshot = self._engine.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)
        with _transient_errors():
            async with snapshot.begin() as connection:
                return await connection.run_sync(work)

    def use_schema(self, connection: sa.Connection, service: str, *, to_replace: bool = False) -> None:
        """Point the transaction's search path at a service's schema."""
        connection.execute(sa.select(sa.func.set_config("search_path", _schema(service), True)))
        if to_replace:
            _ensure_schema(connection, _schema(service))
            for table in sa.inspect(connection).get_table_names():
                connection.exec_driver_sql(f"LOCK TABLE {connection.dialect.identifier_preparer.quote(table)}")

    async def close(self) -> None:
        """Close every connection in the pool."""
        await self._engine.dispose()


def _schema(service: str) -> str:
    return f"nytka_{service}"


def _ensure_schema(connection: sa.Connection, schema: str) -> None:
    """Create a schema only if it is missing, since that needs a privilege which an operator may withhold."""
    if connection.scalar(sa.text("SELECT 1 FROM pg_namespace WHERE nspname = :name"), {"name": schema}) is None:
        connection.execute(sa.schema.CreateSchema(schema))


@contextmanager
def _transient_errors() -> Iterator[None]:
    """Turn the errors that may pass, or that an operator can correct, into `UnavailableError`."""
    try:
        yield
    except (OSError, sa.exc.TimeoutError, asyncpg.InterfaceError, asyncpg.InternalClientError) as error:
        raise UnavailableError(THE_DATABASE) from error
    except (sa.exc.DBAPIError, asyncpg.PostgresError) as error:
        state = str(getattr(getattr(error, "orig", error), "sqlstate", None))
        if getattr(error, "connection_invalidated", False) or state.startswith(_TRANSIENT):
            raise UnavailableError(THE_DATABASE) from error
        if state.startswith(_REFUSED):
            refusing = message("dependency.refusing_database", "The database, which refuses this user or name,")
            raise UnavailableError(refusing) from error
        raise


def _url(settings: Settings) -> sa.URL:
    """Return the database's URL, or raise `InputError` without showing it, since it holds a password."""
    assert settings.database_url is not None
    try:
        url = sa.make_url(settings.database_url.get_secret_value())
    except (sa.exc.ArgumentError, ValueError):
        url = None
    if url is None or url.get_backend_name() not in ("postgresql", "postgres"):
        reason = message(
            "database.not_postgresql", "this is not PostgreSQL's. Write postgresql://user:password@host/database."
        )
        raise InputError(reason, "NYTKA_DATABASE_URL")
    if unsupported := sorted(set(url.query) - {"sslmode"}):
        reason = message(
            "database.unsupported_option",
            "{option} is not read from it. Use the NYTKA_DATABASE_ settings.",
            option=unsupported[0],
        )
        raise InputError(reason, "NYTKA_DATABASE_URL")
    return url


def _tls(settings: Settings, mode: str) -> ssl.SSLContext | str:
    """Return asyncpg's `ssl` argument for one of libpq's modes."""
    if mode in ("disable", "prefer") and not settings.database_cert_file:
        return mode
    context = client_context(settings.database_ca_file, settings.database_cert_file, settings.database_key_file)
    context.check_hostname = mode not in ("disable", "prefer", "require", "verify-ca")
    if mode in ("disable", "prefer", "require") and not settings.database_ca_file:
        context.verify_mode = ssl.CERT_NONE
    return context
