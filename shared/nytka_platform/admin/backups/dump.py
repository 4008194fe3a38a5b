"""Taking a backup. The outboxes are in it, so it needs nothing from the bus."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import BinaryIO

import sqlalchemy as sa

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.admin.backups.file import BackupHeader, BackupWriter, TableHeader
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import known_versions, stored_version
from nytka_platform.messaging.envelope import now
from nytka_platform.service import StoringService

_ROWS_PER_FETCH = 500


async def dump(database: Database, services: Sequence[type[StoringService]], stream: BinaryIO) -> int:
    """Write the services' tables to a stream as they are at one moment, and return the number of rows."""

    def copy(connection: sa.Connection) -> int:
        taken_at = now()
        versions = _table_versions(database, connection, services)
        writer = BackupWriter(stream)
        writer.write_header(
            BackupHeader(format="nytka-backup/1", release=version("nytka"), taken_at=taken_at, versions=versions)
        )
        row_count = 0
        for service in services:
            if service.name in versions:
                database.use_schema(connection, service.name)
                for table in service.metadata.sorted_tables:
                    row_count += _dump_table(connection, service.name, table, writer)
        writer.finish()
        return row_count

    return await database.run_in_snapshot(copy)


def _dump_table(connection: sa.Connection, service: str, table: sa.Table, writer: BackupWriter) -> int:
    """Write a table's header and rows, and return the number of rows."""
    row_count = connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()
    header = TableHeader.of(service, table, row_count)
    writer.write_header(header)
    for row in connection.execute(table.select().execution_options(yield_per=_ROWS_PER_FETCH)):
        writer.write_row(header, row)
    return row_count


def _table_versions(
    database: Database, connection: sa.Connection, services: Sequence[type[StoringService]]
) -> dict[str, str]:
    """Return the version of each service's tables that exist. Raise `InputError` unless all are this release's."""
    versions = {}
    for service in services:
        database.use_schema(connection, service.name)
        stored = stored_version(connection, service.name)
        if stored is None:
            continue
        expected = known_versions(service.migrations())[0]
        if stored != expected:
            raise InputError(
                message(
                    "backup.other_release",
                    "the tables of {service} are at version {stored}, and this release's at {expected}. "
                    "Take the backup with the release that is running.",
                    service=service.name,
                    stored=stored,
                    expected=expected,
                )
            )
        versions[service.name] = stored
    if not versions:
        raise InputError(
            message(
                "backup.empty_database", "the database holds nothing of Nytka's. Check --data, or NYTKA_DATABASE_URL."
            )
        )
    return versions
