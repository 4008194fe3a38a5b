"""Bringing a service's tables up to date with Alembic."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.db.base import Database


def version_table(owner: str) -> str:
    """Return the name of the table in which Alembic records the version of a service's, or the bus's, tables."""
    return f"{owner}_version"


def _config(folder: Path) -> Config:
    config = Config()
    config.set_main_option("path_separator", "newline")
    for option, path in (("script_location", Path(__file__).parent / "alembic_env"), ("version_locations", folder)):
        config.set_main_option(option, str(path).replace("%", "%%"))
    return config


def known_versions(folder: Path) -> list[str]:
    """Return the versions of the migrations in a folder, the newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config(folder)).walk_revisions()]


def stored_version(connection: sa.Connection, owner: str) -> str | None:
    """Return the version that an owner's tables are at, or None if they have not been created."""
    return MigrationContext.configure(connection, opts={"version_table": version_table(owner)}).get_current_revision()


def upgrade(connection: sa.Connection, owner: str, folder: Path, version: str = "head") -> None:
    """Run migrations on an open connection.

    Args:
        connection: A connection within a transaction.
        owner: The name of the service that owns the tables, or "bus".
        folder: The owner's migrations.
        version: The version to stop at. By default, the newest.

    Raises:
        InputError: A newer release has already migrated the tables.
    """
    current = stored_version(connection, owner)
    if current is not None and current not in known_versions(folder):
        raise InputError(
            message(
                "database.newer_tables",
                "the tables of {owner} are at version {version}, which is newer than this release knows. "
                "Upgrade Nytka, or restore a backup from before the upgrade.",
                owner=owner,
                version=current,
            )
        )
    config = _config(folder)
    config.attributes.update(version_table=version_table(owner), connection=connection)
    command.upgrade(config, version)


async def migrate(database: Database, owner: str, folder: Path) -> None:
    """Bring an owner's tables up to the newest version, while no other replica migrates."""
    await database.run_exclusive(lambda connection: upgrade(connection, owner, folder))
