"""Running services in this process: all of them on SQLite, or any of them on PostgreSQL and Kafka."""

import asyncio
import secrets
from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from datetime import timedelta
from functools import partial
from importlib.metadata import version

from fastapi import APIRouter, FastAPI
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.responses import Response
from starlette.types import ASGIApp

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.clients.base import ServiceClient
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import migrate
from nytka_platform.db.sqlite import SqliteDatabase, lock_folder
from nytka_platform.http.auth import Peer, Signer
from nytka_platform.http.middleware import TelemetryMiddleware, add_problem_handlers
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.messaging.bus import Bus
from nytka_platform.messaging.bus import log as bus_log
from nytka_platform.messaging.consumer import Consumer
from nytka_platform.messaging.envelope import now
from nytka_platform.retrying import retry_while_unavailable
from nytka_platform.service import PeriodicTask, Platform, Service, StoringService
from nytka_platform.settings import Settings
from nytka_platform.telemetry.logs import cause_of, log, log_unavailable

_DATABASE_WAIT_S = 60
_CONSUMER_GRACE_S = 10
_LAST_SWEEP_S = 3
_PAUSE_AFTER_FAILURE_S = 1
_PRUNE_EVERY_S = 600


@asynccontextmanager
async def open_platform(settings: Settings, service_classes: Sequence[type[Service]]) -> AsyncIterator[Platform]:
    """Open the databases, the bus and the client that the settings describe, and close them on leaving."""
    async with AsyncExitStack() as stack:
        if settings.distributed:
            bus, database_for = _open_distributed(settings, stack)
            configured = (settings.service_secret, settings.former_service_secret)
            signer = Signer([secret.get_secret_value() for secret in configured if secret])
        else:
            bus, database_for = await _open_embedded(settings, stack)
            signer = Signer([_embedded_secret(settings)])
        client = ServiceClient(settings, signer)
        stack.push_async_callback(client.close)
        stack.push_async_callback(bus.close)
        yield Platform(settings, signer, bus, client, database_for, service_classes)


async def _open_embedded(settings: Settings, stack: AsyncExitStack) -> tuple[Bus, Callable[[str], Database]]:
    """Return the bus and the database lookup of the embedded mode, in which one SQLite file holds everything."""
    database = SqliteDatabase(settings.data)
    stack.push_async_callback(database.close)
    stack.callback(lock_folder(settings.data).close)
    await migrate(database, "bus", bus_log.MIGRATIONS)
    return bus_log.LogBus(database), lambda _: database


def _open_distributed(settings: Settings, stack: AsyncExitStack) -> tuple[Bus, Callable[[str], Database]]:
    """Return Kafka, and a lookup that opens each service's PostgreSQL schema when it is first asked for."""
    from nytka_platform.db.postgres import PostgresDatabase
    from nytka_platform.messaging.bus.kafka import KafkaBus

    settings.require_distributed()
    databases: dict[str, Database] = {}

    def database_for(service: str) -> Database:
        if service not in databases:
            databases[service] = PostgresDatabase(settings, service)
        return databases[service]

    async def close_databases() -> None:
        for database in databases.values():
            await database.close()

    stack.push_async_callback(close_databases)
    return KafkaBus(settings), database_for


def _embedded_secret(settings: Settings) -> str:
    """Return the signing secret of the embedded mode. It is kept in a file, so that events outlive a restart."""
    file = settings.data / "secret"
    if not file.exists() or not file.read_text():
        file.touch(mode=0o600)
        file.write_text(secrets.token_urlsafe(32))
    return file.read_text()


async def prepare_tables(database: Database, service: type[StoringService]) -> None:
    """Migrate a service's tables, waiting a while for a database that is itself just starting."""
    try:
        await retry_while_unavailable(lambda: migrate(database, service.name, service.migrations()), _DATABASE_WAIT_S)
    except UnavailableError as error:
        raise unusable_setting("NYTKA_DATABASE_URL", error) from None


def unusable_setting(setting: str, error: Exception) -> InputError:
    """Return the error for a setting that names a database or broker which cannot be used."""
    return InputError(message("settings.unusable", "it cannot be used: {cause}", cause=cause_of(error)), setting)


class Host:
    """The services of one process, with their HTTP applications, consumers and periodic tasks.

    Attributes:
        platform: What the services share.
        services: An instance of each service.
        app: The application of the first service, which is the one that answers on the process's port.
        draining: Whether the process has been told to stop, and takes calls only until its callers have noticed.
    """

    def __init__(self, platform: Platform, service_classes: Sequence[type[Service]]) -> None:
        self.platform = platform
        self.services = [service_class(platform) for service_class in service_classes]
        self.draining = False
        self._storing_services = [service for service in self.services if isinstance(service, StoringService)]
        self._consumers = [
            Consumer(subscription, service, platform.bus, platform.signer)
            for service in self.services
            for subscription in service.subscriptions
        ]
        self._stop_tasks = asyncio.Event()
        apps = [self._build_app(service) for service in self.services]
        for service, app in zip(self.services, apps, strict=True):
            platform.client.add_local_service(service.name, app)
        self.app = apps[0]

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        """Migrate and start the services and their background work, and stop them all on leaving."""
        for storing_service in self._storing_services:
            await prepare_tables(storing_service.database, type(storing_service))
        for service in self.services:
            await service.start()
        consumer_tasks = [
            asyncio.create_task(self._run_periodically(PeriodicTask(partial(consumer.run, self._stop_tasks), 1)))
            for consumer in self._consumers
        ]
        periodic_tasks = [asyncio.create_task(self._run_periodically(task)) for task in self._periodic_tasks()]
        try:
            yield
        finally:
            await self._stop(consumer_tasks, periodic_tasks)

    async def readiness_problem(self) -> str | None:
        """Return why the process should get no calls just now, or None if it is ready.

        A broker that goes down after the start does not count: calls are still taken, and their events wait.
        """
        if self.draining or self.platform.stopping.is_set():
            return message("readiness.stopping", "it is stopping")
        for service in self.services:
            if reason := await service.readiness_problem():
                return reason
        for consumer in self._consumers:
            if not consumer.joined:
                return message("readiness.not_joined", "{group} has not yet joined the bus", group=consumer.group)
        return None

    def _build_app(self, service: Service) -> ASGIApp:
        """Return a service's routes and the probes, inside their middleware."""
        app = FastAPI(openapi_url=None, redirect_slashes=False)
        app.state.service = service
        add_problem_handlers(app)
        for router in (self._probe_router(), *service.routers, service.proxy_router()):
            app.router.routes += router.routes
        return service.outer_middleware(TelemetryMiddleware(service.auth_middleware(app), service.name))

    def _probe_router(self) -> APIRouter:
        """Return the routes for health, readiness, the release and metrics, which every service has."""
        router = APIRouter()

        @router.get("/healthz")
        async def healthz() -> dict[str, str]:
            return {"status": "alive"}

        @router.get("/readyz")
        async def readyz() -> dict[str, str]:
            if reason := await self.readiness_problem():
                detail = message("readiness.not_ready", "It is not ready: {reason}.", reason=reason)
                raise ProblemError(503, detail, {"Retry-After": "1"})
            return {"status": "ready"}

        @router.get("/internal/release")
        async def release(_: Peer) -> str:
            return version("nytka")

        async def metrics() -> Response:
            return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)

        if self.platform.settings.metrics_port is None:
            router.add_api_route("/metrics", metrics)
        return router

    def _periodic_tasks(self) -> list[PeriodicTask]:
        """Return the services' own tasks, those of their outboxes, and the pruning of old records."""
        tasks = [task for service in self.services for task in service.periodic_tasks()]
        for service in self._storing_services:
            tasks += [PeriodicTask(service.outbox.relay, 0), PeriodicTask(service.outbox.sweep, 1)]
            if self.platform.settings.distributed:
                tasks.append(PeriodicTask(service.outbox.resend_after_data_loss, 2))
        return [*tasks, PeriodicTask(self._prune, _PRUNE_EVERY_S)]

    async def _prune(self) -> None:
        before = now() - timedelta(seconds=self.platform.settings.retention)
        for service in self._storing_services:
            await service.prune(before)
        if isinstance(self.platform.bus, bus_log.LogBus):
            await self.platform.bus.prune(before)

    async def _run_periodically(self, task: PeriodicTask) -> None:
        """Repeat a task until the host stops. A failure is logged, and does not end it."""
        while not self._stop_tasks.is_set():
            pause_s = task.pause_s
            try:
                await task.work()
            except UnavailableError as error:
                log_unavailable(error)
                pause_s = _PAUSE_AFTER_FAILURE_S
            except Exception:
                log.exception("A background task failed, and will be tried again.")
                pause_s = max(_PAUSE_AFTER_FAILURE_S, pause_s)
            if pause_s and not self._stop_tasks.is_set():
                await asyncio.sleep(pause_s)

    async def _stop(self, consumer_tasks: list[asyncio.Task[None]], periodic_tasks: list[asyncio.Task[None]]) -> None:
        """Let the consumers finish their batches, stop the services, and publish what is left in the outboxes."""
        self.platform.stopping.set()
        self._stop_tasks.set()
        if consumer_tasks:
            await asyncio.wait(consumer_tasks, timeout=_CONSUMER_GRACE_S)
        for service in self.services:
            await service.stop()
        for task in (*consumer_tasks, *periodic_tasks):
            task.cancel()
        await asyncio.gather(*consumer_tasks, *periodic_tasks, return_exceptions=True)
        sweeps = [service.outbox.sweep(older_than=timedelta()) for service in self._storing_services]
        with suppress(UnavailableError, TimeoutError):
            await asyncio.wait_for(asyncio.gather(*sweeps), _LAST_SWEEP_S)
