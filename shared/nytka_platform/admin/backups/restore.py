"""Restoring a backup into an empty installation, in one transaction."""

from collections.abc import Sequence
from itertools import islice

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.admin.backups.file import BackupReader, TableHeader
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import known_versions, upgrade, version_table
from nytka_platform.messaging.topics import JOBS
from nytka_platform.service import StoringService
from nytka_platform.telemetry.logs import cause_of

_ROWS_PER_INSERT = 500
_ROWS_AFTER_FIRST_START = {"gateway": 1}
"""How many rows a service's table may have if the installation has only been started, such as the first admin's key."""


async def restore(database: Database, services: Sequence[type[StoringService]], backup: BackupReader) -> int:
    """Restore a backup, and return the number of rows.

    The tables are created as the backup's release had them, filled, and then migrated.

    Raises:
        InputError: The backup is damaged or too new, or the installation is not empty. Nothing is then changed.
    """
    versions = backup.heading.versions
    known = {service.name: known_versions(service.migrations()) for service in services}
    if any(version not in known.get(name, ()) for name, version in versions.items()):
        reason = message(
            "backup.newer_release",
            "it is from a newer release, {release}. Restore it with that one.",
            release=backup.heading.release,
        )
        raise InputError(reason, backup.name)

    def fill(connection: sa.Connection) -> int:
        for service in services:
            database.use_schema(connection, service.name, to_replace=True)
            _drop_empty_tables(connection, service)
            if service.name in versions:
                upgrade(connection, service.name, service.migrations(), versions[service.name])
        row_count = 0
        for header in backup.tables():
            database.use_schema(connection, header.service)
            _load_table(connection, header, backup)
            row_count += header.rows
        for service in services:
            database.use_schema(connection, service.name)
            _advance_sequences(connection)
            upgrade(connection, service.name, service.migrations())
            _mark_events_unsent(connection, service)
        return row_count

    return await database.run_exclusive(fill)


def _drop_empty_tables(connection: sa.Connection, service: type[StoringService]) -> None:
    """Drop a service's tables, or raise `InputError` if they hold any data."""
    names = {*service.metadata.tables, version_table(service.name)}
    existing = sa.MetaData()
    existing.reflect(connection, only=lambda name, _: name in names)
    for table in existing.sorted_tables:
        row_count = connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()
        if table.name in service.metadata.tables and row_count > _ROWS_AFTER_FIRST_START.get(service.name, 0):
            raise InputError(
                message(
                    "backup.not_empty",
                    "this installation is not empty: {service} has {rows:,} in {table}. Nothing was changed. "
                    "Restore into a new database, or a new folder.",
                    service=service.name,
                    rows=row_count,
                    table=table.name,
                )
            )
    existing.drop_all(connection)


def _load_table(connection: sa.Connection, header: TableHeader, backup: BackupReader) -> None:
    """Replace the rows of a table with those that follow its header in the backup."""
    table, rows = header.as_table(), backup.rows(header)
    try:
        connection.execute(table.delete())  # A migration may have inserted rows.
        while batch := list(islice(rows, _ROWS_PER_INSERT)):
            connection.execute(table.insert(), batch)
    except sa.exc.StatementError as error:
        reason = message(
            "backup.table_refused",
            "the database refuses {table}: {cause}. Nothing was changed.",
            table=header.table,
            cause=cause_of(error.orig or error)[:200],
        )
        raise InputError(reason, backup.name) from None


def _advance_sequences(connection: sa.Connection) -> None:
    """Move each PostgreSQL sequence past the restored keys. SQLite does so by itself."""
    if connection.dialect.name != "postgresql":
        return
    existing = sa.MetaData()
    existing.reflect(connection)
    for table in existing.tables.values():
        column = table.autoincrement_column
        if column is not None:
            sequence = sa.cast(sa.func.pg_get_serial_sequence(table.name, column.name), postgresql.REGCLASS)
            connection.execute(sa.select(sa.func.setval(sequence, sa.func.max(column))))


def _mark_events_unsent(connection: sa.Connection, service: type[StoringService]) -> None:
    """Have the outbox send its events again: some were on the bus and not yet handled, and nobody knows which."""
    outbox = service.outbox_table()
    job_topics = [topic.name for topic in JOBS]
    connection.execute(outbox.update().where(outbox.c.topic.not_in(job_topics)), {"sent": False})
