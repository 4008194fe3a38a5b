"""Running some services in this process: all of them on SQLite, or any of them on PostgreSQL and Kafka."""

import asyncio
import secrets
import time
from collections.abc import AsyncIterator, Awaitable, Callable, Sequence
from contextlib import AsyncExitStack, asynccontextmanager, suppress
from datetime import timedelta
from functools import cache, partial
from importlib.metadata import version

from fastapi import APIRouter, FastAPI
from prometheus_client import CONTENT_TYPE_LATEST, generate_latest
from starlette.responses import Response
from starlette.types import ASGIApp

from nytka.errors import InputError
from nytka_platform.clients.base import ServiceClient
from nytka_platform.db.base import Database
from nytka_platform.db.migrations import migrate
from nytka_platform.db.sqlite import SqliteDatabase, claim_folder
from nytka_platform.http.auth import Peer, Signer
from nytka_platform.http.middleware import TelemetryMiddleware, answer_with_problems
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.messaging.bus import Bus
from nytka_platform.messaging.bus import log as bus_log
from nytka_platform.messaging.consumer import Consumer
from nytka_platform.messaging.envelope import now
from nytka_platform.service import PeriodicTask, Platform, Service, StoringService
from nytka_platform.settings import Settings
from nytka_platform.telemetry.logs import cause_of, log

_GRACE_S = 10
_DATABASE_WAIT_S = 60


@asynccontextmanager
async def open_platform(settings: Settings, kinds: Sequence[type[Service]]) -> AsyncIterator[Platform]:
    async with AsyncExitStack() as stack:
        bus, database_for = await (_distributed if settings.distributed else _embedded)(settings, stack)
        given = [own.get_secret_value() for own in (settings.service_secret, settings.former_service_secret) if own]
        seal = Signer(given if settings.distributed else [_kept_secret(settings)])
        peers = ServiceClient(settings, seal)
        stack.push_async_callback(peers.close)
        stack.push_async_callback(bus.close)
        yield Platform(settings, seal, bus, peers, database_for, kinds)


async def _embedded(settings: Settings, stack: AsyncExitStack) -> tuple[Bus, Callable[[str], Database]]:
    database = SqliteDatabase(settings.data)
    stack.push_async_callback(database.close)
    stack.callback(claim_folder(settings.data).close)
    await migrate(database, "bus", bus_log.MIGRATIONS)
    return bus_log.LogBus(database), lambda _: database


async def _distributed(settings: Settings, stack: AsyncExitStack) -> tuple[Bus, Callable[[str], Database]]:
    from nytka_platform.db.postgres import PostgresDatabase
    from nytka_platform.messaging.bus.kafka import KafkaBus

    settings.require_distributed()

    @cache
    def database_for(service: str) -> Database:
        databases.append(PostgresDatabase(settings, service))
        return databases[-1]

    async def close() -> None:
        for database in databases:
            await database.close()

    databases: list[Database] = []
    stack.push_async_callback(close)
    return KafkaBus(settings), database_for


def _kept_secret(settings: Settings) -> str:
    """Events in the log must still be accepted after a restart."""
    file = settings.data / "secret"
    if not file.exists() or not file.read_text():
        file.touch(mode=0o600)
        file.write_text(secrets.token_urlsafe(32))
    return file.read_text()


async def prepare_tables(database: Database, kind: type[StoringService]) -> None:
    """Migrate them, waiting a while for a database that is itself just starting."""
    until = time.monotonic() + _DATABASE_WAIT_S
    while True:
        try:
            await migrate(database, kind.name, kind.migrations())
            return
        except UnavailableError as error:
            if time.monotonic() > until:
                raise InputError(f"it cannot be used: {cause_of(error)}", "NYTKA_DATABASE_URL") from None
            log.warning(error.detail, cause=cause_of(error))
            await asyncio.sleep(1)


class Host:
    """The first of its services is the one that answers on the process's port."""

    def __init__(self, platform: Platform, kinds: Sequence[type[Service]]) -> None:
        self.platform, self.services = platform, [kind(platform) for kind in kinds]
        self._consumers = [
            Consumer(own, service, platform.bus, platform.signer)
            for service in self.services
            for own in service.subscriptions
        ]
        self._storing = [service for service in self.services if isinstance(service, StoringService)]
        self._draining = asyncio.Event()
        self.leaving = False
        """It has been told to stop, and takes calls only until its callers have noticed."""
        apps = [self._app(service) for service in self.services]
        for service, app in zip(self.services, apps, strict=True):
            platform.client.host(service.name, app)
        self.app = apps[0]

    def _app(self, service: Service) -> ASGIApp:
        app = FastAPI(openapi_url=None, redirect_slashes=False)
        app.state.service = service
        answer_with_problems(app)
        for router in (self._probes(), *service.routers, service.forwarded()):
            app.router.routes += router.routes
        return TelemetryMiddleware(service.auth_middleware(app), service.name)

    def _probes(self) -> APIRouter:
        router = APIRouter()

        @router.get("/healthz")
        async def healthz() -> dict[str, str]:
            return {"status": "alive"}

        @router.get("/readyz")
        async def readyz() -> dict[str, str]:
            if reason := await self.readiness_problem():
                raise ProblemError(503, f"It is not ready: {reason}.", {"Retry-After": "1"})
            return {"status": "ready"}

        @router.get("/internal/release")
        async def release(_: Peer) -> str:
            return version("nytka")

        async def metrics() -> Response:
            return Response(generate_latest(), media_type=CONTENT_TYPE_LATEST)

        if self.platform.settings.metrics_port is None:
            router.add_api_route("/metrics", metrics)
        return router

    async def readiness_problem(self) -> str | None:
        """A broker that goes away later does not count: calls are still taken, and their events wait."""
        if self.leaving or self.platform.stopping.is_set():
            return "it is stopping"
        for service in self.services:
            if reason := await service.readiness_problem():
                return reason
        return next((f"{own.group} has not yet joined the bus" for own in self._consumers if not own.joined), None)

    @asynccontextmanager
    async def running(self) -> AsyncIterator[None]:
        for storing in self._storing:
            await prepare_tables(storing.database, type(storing))
        for service in self.services:
            await service.start()
        consuming = [
            self._run_periodically(PeriodicTask(partial(own.run, self._draining), 1)) for own in self._consumers
        ]
        chores = [self._run_periodically(chore) for chore in self._chores()]
        try:
            yield
        finally:
            self.platform.stopping.set()
            self._draining.set()
            if consuming:
                await asyncio.wait(consuming, timeout=_GRACE_S)
            for service in self.services:
                await service.stop()
            for task in (*consuming, *chores):
                task.cancel()
            await asyncio.gather(*consuming, *chores, return_exceptions=True)
            with suppress(UnavailableError, TimeoutError):
                await asyncio.wait_for(asyncio.gather(*(own.outbox.sweep(timedelta()) for own in self._storing)), 3)

    def _chores(self) -> list[PeriodicTask]:
        chores = [chore for service in self.services for chore in service.periodic_tasks()]
        for service in self._storing:
            chores += [PeriodicTask(service.outbox.relay, 0), PeriodicTask(service.outbox.sweep, 1)]
            chores += (
                [PeriodicTask(service.outbox.resend_after_data_loss, 2)] if self.platform.settings.distributed else []
            )
        return [*chores, PeriodicTask(self._prune, 600)]

    async def _prune(self) -> None:
        before = now() - timedelta(seconds=self.platform.settings.retention)
        pruners: list[Callable[..., Awaitable[None]]] = [service.prune for service in self._storing]
        pruners += [self.platform.bus.prune] if isinstance(self.platform.bus, bus_log.LogBus) else []
        for prune in pruners:
            await prune(before)

    def _run_periodically(self, chore: PeriodicTask) -> asyncio.Task[None]:
        async def repeat() -> None:
            while not self._draining.is_set():
                pause = chore.pause_s
                try:
                    await chore.work()
                except UnavailableError as error:
                    log.warning(error.detail, cause=cause_of(error))
                    pause = 1
                except Exception:
                    log.exception("A background task failed, and will be tried again.")
                    pause = max(1, pause)
                if pause and not self._draining.is_set():
                    await asyncio.sleep(pause)

        return asyncio.create_task(repeat())
