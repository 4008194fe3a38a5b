"""Bringing a service's tables up to date with Alembic."""

from pathlib import Path

import sqlalchemy as sa
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from nytka.errors import InputError
from nytka_platform.db.base import Database


def version_table(owner: str) -> str:
    return f"{owner}_version"


def _config(folder: Path) -> Config:
    config = Config()
    config.set_main_option("path_separator", "newline")
    for option, place in (("script_location", Path(__file__).parent / "alembic_env"), ("version_locations", folder)):
        config.set_main_option(option, str(place).replace("%", "%%"))
    return config


def known_versions(folder: Path) -> list[str]:
    """The newest first."""
    return [script.revision for script in ScriptDirectory.from_config(_config(folder)).walk_revisions()]


def stored_version(connection: sa.Connection, owner: str) -> str | None:
    return MigrationContext.configure(connection, opts={"version_table": version_table(owner)}).get_current_revision()


def upgrade(connection: sa.Connection, owner: str, folder: Path, version: str = "head") -> None:
    """Raises InputError if a newer release has already been at the tables."""
    if (current := stored_version(connection, owner)) not in {None, *known_versions(folder)}:
        raise InputError(
            f"the tables of {owner} are at version {current}, which is newer than this release knows. "
            "Upgrade Nytka, or restore a backup from before the upgrade."
        )
    config = _config(folder)
    config.attributes.update(version_table=version_table(owner), connection=connection)
    command.upgrade(config, version)


async def migrate(database: Database, owner: str, folder: Path) -> None:
    await database.run_exclusive(lambda connection: upgrade(connection, owner, folder))
