"""The base classes of the services, and what the services of one process share."""

import asyncio
import inspect
from collections.abc import Awaitable, Callable, Sequence
from contextlib import AbstractAsyncContextManager
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import Any, ClassVar, NamedTuple

import sqlalchemy as sa
from fastapi import APIRouter, Request
from pydantic import BaseModel
from starlette.types import ASGIApp

from nytka_platform.clients.base import ServiceClient
from nytka_platform.clients.networks import NetworkClient
from nytka_platform.db.base import Database
from nytka_platform.http.auth import Signer
from nytka_platform.http.middleware import ServiceTokenMiddleware
from nytka_platform.messaging.bus import Bus
from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.outbox import Outbox, Transaction
from nytka_platform.settings import Settings


@dataclass
class Platform:
    """What the services of one process share.

    Attributes:
        settings: The process's settings.
        signer: Signs and verifies the services' calls and events.
        bus: Carries events.
        client: Calls other services.
        database_for: Returns the database of the service with a given name.
        service_classes: Where the gateway runs, every service of the product, whether it runs here or not.
        stopping: Is set when the process begins to stop, so that streams and long work can end.
    """

    settings: Settings
    signer: Signer
    bus: Bus
    client: ServiceClient
    database_for: Callable[[str], Database]
    service_classes: Sequence[type["Service"]]
    stopping: asyncio.Event = field(default_factory=asyncio.Event)


class PeriodicTask(NamedTuple):
    """Work that runs again and again, with a pause of `pause_s` seconds after each run."""

    work: Callable[[], Awaitable[None]]
    pause_s: float


class Service:
    """One of Nytka's services. A `Host` serves its routes, feeds its subscriptions and runs its periodic tasks.

    Attributes:
        name: Names the service in settings, tokens, logs and database schemas.
        routers: Routes under /v1 are public, through the gateway. Those under /internal are for other services.
        subscriptions: The events that it handles.
    """

    name: ClassVar[str]
    routers: ClassVar[Sequence[APIRouter]]
    subscriptions: ClassVar[Sequence[Subscription[Any]]] = ()

    def __init__(self, platform: Platform) -> None:
        self.platform = platform
        self.settings = platform.settings
        self.networks = NetworkClient(self.name, platform.client)

    def periodic_tasks(self) -> list[PeriodicTask]:
        """Return the background work of the service. Every replica runs all of it."""
        return []

    def auth_middleware(self, app: ASGIApp) -> ASGIApp:
        """Wrap the routes in the middleware that finds out who is calling."""
        return ServiceTokenMiddleware(app, self.name, self.platform.signer)

    def outer_middleware(self, app: ASGIApp) -> ASGIApp:
        """Wrap the whole application in any middleware that must see every response, errors included."""
        return app

    def proxy_router(self) -> APIRouter:
        """Return the routes that this service forwards to others."""
        return APIRouter()

    async def start(self) -> None:
        """Prepare the service, before it takes any call or event."""

    async def stop(self) -> None:
        """Release what the service holds, after its last call and event."""

    async def readiness_problem(self) -> str | None:
        """Return why the service cannot do its work just now, or None if it can."""
        return None

    async def call(self, service: str, method: str, target: str, body: BaseModel | bytes = b"") -> bytes:
        """Call another service in this one's name, and return the body of its answer. See `ServiceClient.call`."""
        return await self.platform.client.call(self.name, service, method, target, body)


class StoringService(Service):
    """A service with its own tables, which `metadata` describes. One of them is its outbox."""

    metadata: ClassVar[sa.MetaData]

    @classmethod
    def migrations(cls) -> Path:
        """Return the folder of the service's Alembic migrations."""
        return Path(inspect.getfile(cls)).parent / "migrations"

    @classmethod
    def outbox_table(cls) -> sa.Table:
        """Return the table in which the service's events wait for the bus."""
        return cls.metadata.tables[f"{cls.name}_outbox"]

    @cached_property
    def database(self) -> Database:
        """The database that holds the service's tables."""
        return self.platform.database_for(self.name)

    @cached_property
    def outbox(self) -> Outbox:
        """The outbox through which the service publishes its events."""
        return Outbox(self.name, self.outbox_table(), self.database, self.platform.bus, self.platform.signer)

    def transaction(self, _timetable: str = "") -> AbstractAsyncContextManager[Transaction]:
        """Begin a transaction that can also publish events.

        It takes a timetable's id, and ignores it, so that it can serve as the unit of work of a `Subscription`.
        """
        return self.outbox.transaction()

    async def prune(self, before: datetime) -> None:
        """Delete the temporary records that are older than the given time."""
        await self.outbox.prune(before)

    async def readiness_problem(self) -> str | None:
        """Check the database as well, which raises `UnavailableError` if it cannot be reached."""
        await self.database.rows(sa.select(1))
        return None


async def get_context(request: Request) -> Any:
    """Return the service that is answering a request. Routes take it as a dependency."""
    return request.app.state.service
