"""Access to an installation's database and broker for the administrative commands."""

from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager

import sqlalchemy as sa

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import migrate
from nytka_platform.db.postgres import PostgresDatabase
from nytka_platform.db.sqlite import FILE_NAME, SqliteDatabase, lock_folder
from nytka_platform.host import prepare_tables, unusable_setting
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.bus import log as bus_log
from nytka_platform.messaging.bus.kafka import KafkaBus
from nytka_platform.service import StoringService
from nytka_platform.settings import Settings


@asynccontextmanager
async def open_database(
    settings: Settings, service: str = "gateway", *, for_writing: bool = False
) -> AsyncIterator[Database]:
    """Open an installation's database.

    Args:
        settings: The installation's settings.
        service: The service whose schema the connections use at first.
        for_writing: Whether it will be written to. An embedded database is then created if need be, and must not be in
            use by a server.

    Raises:
        InputError: The database does not exist, is in use, or cannot be reached.
    """
    if settings.distributed:
        if settings.database_url is None:
            settings.require_distributed()
    elif not for_writing and not (settings.data / FILE_NAME).exists():
        reason = message("database.missing", "there is no database here. Give the server's folder with --data.")
        raise InputError(reason, str(settings.data))
    async with AsyncExitStack() as stack:
        database = PostgresDatabase(settings, service) if settings.distributed else SqliteDatabase(settings.data)
        stack.push_async_callback(database.close)
        if for_writing and not settings.distributed:
            stack.callback(lock_folder(settings.data).close)
        try:
            yield database
        except (UnavailableError, sa.exc.DBAPIError) as error:
            setting = "NYTKA_DATABASE_URL" if settings.distributed else str(settings.data)
            raise unusable_setting(setting, error) from None


@asynccontextmanager
async def open_broker(settings: Settings) -> AsyncIterator[KafkaBus]:
    """Open a distributed installation's broker. An outage is raised as `InputError`."""
    settings.require_distributed()
    bus = KafkaBus(settings)
    try:
        yield bus
    except UnavailableError as error:
        raise unusable_setting("NYTKA_KAFKA_SERVERS", error) from None
    finally:
        await bus.close()


async def migrate_all(settings: Settings, services: Sequence[type[StoringService]]) -> None:
    """Migrate the tables of all the services and prepare the bus, as each would do when it starts."""
    if settings.distributed:
        settings.require_distributed()
    for service in services:
        async with open_database(settings, service.name, for_writing=True) as database:
            await prepare_tables(database, service)
    if settings.distributed:
        async with open_broker(settings) as bus:
            await bus.ensure_topics()
    else:
        async with open_database(settings, for_writing=True) as database:
            await migrate(database, "bus", bus_log.MIGRATIONS)


async def require_unused_topics(settings: Settings) -> None:
    """Raise `InputError` if any topic has ever had a message.

    Events from after a backup would tell the restored services of revisions that they never made.
    """
    async with open_broker(settings) as bus:
        statuses = await bus.describe_topics()
    if used_topics := [topic for topic, status in statuses.items() if status.messages_written]:
        full_name = f"{settings.kafka_prefix}.{used_topics[0]}"
        reason = message(
            "backup.topic_used",
            "the topic {topic} has been used. Nothing was changed. "
            "Stop the services and delete the topics, or set a new prefix.",
            topic=full_name,
        )
        raise InputError(reason, "NYTKA_KAFKA_PREFIX")
