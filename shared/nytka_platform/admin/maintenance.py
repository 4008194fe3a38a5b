"""Reaching an installation's store and broker from a command, beside its services."""

from collections.abc import AsyncIterator, Sequence
from contextlib import AsyncExitStack, asynccontextmanager

import sqlalchemy as sa

from nytka.errors import InputError
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import migrate
from nytka_platform.db.postgres import PostgresDatabase
from nytka_platform.db.sqlite import FILE_NAME, SqliteDatabase, claim_folder
from nytka_platform.host import prepare_tables
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.bus import log as bus_log
from nytka_platform.messaging.bus.kafka import KafkaBus
from nytka_platform.service import StoringService
from nytka_platform.settings import Settings
from nytka_platform.telemetry.logs import cause_of


@asynccontextmanager
async def open_database(
    settings: Settings, service: str = "gateway", *, to_change: bool = False
) -> AsyncIterator[Database]:
    """An embedded one is changed only while no server has it. Raises InputError if it cannot be reached."""
    if settings.distributed and settings.database_url is None:
        settings.require_distributed()
    if not (settings.distributed or to_change or (settings.data / FILE_NAME).exists()):
        raise InputError("there is no database here. Give the server's folder with --data.", str(settings.data))
    async with AsyncExitStack() as stack:
        database = PostgresDatabase(settings, service) if settings.distributed else SqliteDatabase(settings.data)
        stack.push_async_callback(database.close)
        if to_change and not settings.distributed:
            stack.callback(claim_folder(settings.data).close)
        try:
            yield database
        except (UnavailableError, sa.exc.DBAPIError) as error:
            place = "NYTKA_DATABASE_URL" if settings.distributed else str(settings.data)
            raise InputError(f"it cannot be used: {cause_of(error)}", place) from None


@asynccontextmanager
async def open_broker(settings: Settings) -> AsyncIterator[KafkaBus]:
    settings.require_distributed()
    bus = KafkaBus(settings)
    try:
        yield bus
    except UnavailableError as error:
        raise InputError(f"it cannot be used: {cause_of(error)}", "NYTKA_KAFKA_SERVERS") from None
    finally:
        await bus.close()


async def migrate_all(settings: Settings, kinds: Sequence[type[StoringService]]) -> None:
    """What each service would do as it starts, for all of them."""
    if settings.distributed:
        settings.require_distributed()
    for kind in kinds:
        async with open_database(settings, kind.name, to_change=True) as database:
            await prepare_tables(database, kind)
    if settings.distributed:
        async with open_broker(settings) as bus:
            await bus.ensure_topics()
    else:
        async with open_database(settings, to_change=True) as database:
            await migrate(database, "bus", bus_log.MIGRATIONS)


async def require_unused_topics(settings: Settings) -> None:
    """Events from after a backup would tell the restored services of revisions that they never made."""
    async with open_broker(settings) as bus:
        if used := [topic for topic, (_, taken) in (await bus.describe_topics()).items() if taken]:
            raise InputError(
                f"the topic {settings.kafka_prefix}.{used[0]} has been used. Nothing was changed. "
                "Stop the services and delete the topics, or set a new prefix.",
                "NYTKA_KAFKA_PREFIX",
            )
