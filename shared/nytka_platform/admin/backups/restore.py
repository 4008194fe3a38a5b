"""Restoring a backup into an empty installation, in one transaction."""

from collections.abc import Sequence
from itertools import islice

import sqlalchemy as sa
from sqlalchemy.dialects import postgresql

from nytka.errors import InputError
from nytka_platform.admin.backups.file import BackupReader, TableHeader
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import known_versions, upgrade, version_table
from nytka_platform.messaging.topics import JOBS
from nytka_platform.service import StoringService
from nytka_platform.telemetry.logs import cause_of

_AT_ONCE = 500
_FROM_A_FIRST_START = {"gateway": 1}
"""The rows that a table may have in an installation that has only been started: the first admin's key, say."""


async def restore(database: Database, kinds: Sequence[type[StoringService]], file: BackupReader) -> int:
    """The tables are made as the backup's release had them, filled, and then migrated. Returns the number of rows."""
    versions, known = file.heading.versions, {kind.name: known_versions(kind.migrations()) for kind in kinds}
    if any(version not in known.get(service, ()) for service, version in versions.items()):
        raise InputError(f"it is from a newer release, {file.heading.release}. Restore it with that one.", file.name)

    def fill(connection: sa.Connection) -> int:
        for kind in kinds:
            database.use_schema(connection, kind.name, to_replace=True)
            _clear(connection, kind)
            if kind.name in versions:
                upgrade(connection, kind.name, kind.migrations(), versions[kind.name])
        count = 0
        for outline in file.tables():
            database.use_schema(connection, outline.service)
            _load(connection, outline, file)
            count += outline.rows
        for kind in kinds:
            database.use_schema(connection, kind.name)
            _move_sequences_on(connection)
            upgrade(connection, kind.name, kind.migrations())
            # Some events were on the bus and not yet handled, and nobody knows which.
            outbox = kind.metadata.tables[f"{kind.name}_outbox"]
            connection.execute(
                outbox.update().where(outbox.c.topic.not_in([own.name for own in JOBS])), {"sent": False}
            )
        return count

    return await database.run_exclusive(fill)


def _clear(connection: sa.Connection, kind: type[StoringService]) -> None:
    found, own = sa.MetaData(), {*kind.metadata.tables, version_table(kind.name)}
    found.reflect(connection, only=lambda name, _: name in own)
    for table in found.sorted_tables:
        rows = connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()
        if table.name in kind.metadata.tables and rows > _FROM_A_FIRST_START.get(kind.name, 0):
            raise InputError(
                f"this installation is not empty: {kind.name} has {rows:,} in {table.name}. Nothing was changed. "
                "Restore into a new database, or a new folder."
            )
    found.drop_all(connection)


def _load(connection: sa.Connection, outline: TableHeader, file: BackupReader) -> None:
    table, rows = outline.as_table(), file.rows(outline)
    try:
        connection.execute(table.delete())  # a migration may have put rows in
        while some := list(islice(rows, _AT_ONCE)):
            connection.execute(table.insert(), some)
    except sa.exc.StatementError as error:
        cause = cause_of(error.orig or error)[:200]
        raise InputError(f"the database refuses {outline.table}: {cause}. Nothing was changed.", file.name) from None


def _move_sequences_on(connection: sa.Connection) -> None:
    """SQLite does so by itself."""
    if connection.dialect.name == "postgresql":
        (found := sa.MetaData()).reflect(connection)
        for table in found.tables.values():
            if (column := table.autoincrement_column) is not None:
                sequence = sa.func.pg_get_serial_sequence(table.name, column.name)
                connection.execute(
                    sa.select(sa.func.setval(sa.cast(sequence, postgresql.REGCLASS), sa.func.max(column)))
                )
