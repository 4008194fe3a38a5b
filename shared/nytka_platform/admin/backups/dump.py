"""Taking a backup. The outboxes are in it, so it needs nothing from the bus."""

from collections.abc import Sequence
from importlib.metadata import version
from typing import BinaryIO

import sqlalchemy as sa

from nytka.errors import InputError
from nytka_platform.admin.backups.file import BackupHeader, BackupWriter, TableHeader
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import known_versions, stored_version
from nytka_platform.messaging.envelope import now
from nytka_platform.service import StoringService


async def dump(database: Database, kinds: Sequence[type[StoringService]], stream: BinaryIO) -> int:
    """Returns the number of rows."""

    def copy(connection: sa.Connection) -> int:
        taken_at, versions = now(), _versions(database, connection, kinds)
        file, count = BackupWriter(stream), 0
        file.note(BackupHeader(format="nytka-backup/1", release=version("nytka"), taken_at=taken_at, versions=versions))
        for kind in (kind for kind in kinds if kind.name in versions):
            database.use_schema(connection, kind.name)
            for table in kind.metadata.sorted_tables:
                rows = connection.execute(sa.select(sa.func.count()).select_from(table)).scalar_one()
                file.note(outline := TableHeader.of(kind.name, table, rows))
                for row in connection.execute(table.select().execution_options(yield_per=500)):
                    file.row(outline, row)
                count += rows
        file.finish()
        return count

    return await database.run_in_snapshot(copy)


def _versions(database: Database, connection: sa.Connection, kinds: Sequence[type[StoringService]]) -> dict[str, str]:
    versions = {}
    for kind in kinds:
        database.use_schema(connection, kind.name)
        if (stored := stored_version(connection, kind.name)) is None:
            continue
        if stored != (own := known_versions(kind.migrations())[0]):
            raise InputError(
                f"the tables of {kind.name} are at version {stored}, and this release's at {own}. "
                "Take the backup with the release that is running."
            )
        versions[kind.name] = stored
    if not versions:
        raise InputError("the database holds nothing of Nytka's. Check --data, or NYTKA_DATABASE_URL.")
    return versions
