"""What a service is made of."""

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
from nytka_platform.http.middleware import RequireToken
from nytka_platform.messaging.bus import Bus
from nytka_platform.messaging.consumer import Subscription
from nytka_platform.messaging.outbox import Outbox, Transaction
from nytka_platform.settings import Settings


@dataclass
class Platform:
    """What the services of one process share."""

    settings: Settings
    signer: Signer
    bus: Bus
    client: ServiceClient
    database_for: Callable[[str], Database]
    service_classes: Sequence[type["Service"]]
    """Where the gateway runs, every service of the product, whether it runs here or not."""
    stopping: asyncio.Event = field(default_factory=asyncio.Event)


class PeriodicTask(NamedTuple):
    work: Callable[[], Awaitable[None]]
    pause_s: float


class Service:
    name: ClassVar[str]
    routers: ClassVar[Sequence[APIRouter]]
    """Routes under /v1 are public, through the gateway. Those under /internal are for other services."""
    subscriptions: ClassVar[Sequence[Subscription[Any]]] = ()

    def __init__(self, platform: Platform) -> None:
        self.platform, self.settings = platform, platform.settings
        self.networks = NetworkClient(self.name, platform.client)

    def periodic_tasks(self) -> list[PeriodicTask]:
        """Each is done again and again, on every replica."""
        return []

    def auth_middleware(self, app: ASGIApp) -> ASGIApp:
        """What finds out who is calling."""
        return RequireToken(app, self.name, self.platform.signer)

    def forwarded(self) -> APIRouter:
        """Routes that it passes on to other services."""
        return APIRouter()

    async def start(self) -> None:
        """Before it takes any call or event."""

    async def stop(self) -> None:
        """After the last."""

    async def readiness_problem(self) -> str | None:
        """Why it cannot do its work just now."""
        return None

    async def call(self, service: str, method: str, target: str, body: BaseModel | bytes = b"") -> bytes:
        return await self.platform.client.call(self.name, service, method, target, body)


class StoringService(Service):
    """One with tables of its own, an outbox among them."""

    metadata: ClassVar[sa.MetaData]

    @classmethod
    def migrations(cls) -> Path:
        return Path(inspect.getfile(cls)).parent / "migrations"

    @cached_property
    def database(self) -> Database:
        return self.platform.database_for(self.name)

    @cached_property
    def outbox(self) -> Outbox:
        table = self.metadata.tables[f"{self.name}_outbox"]
        return Outbox(self.name, table, self.database, self.platform.bus, self.platform.signer)

    def transaction(self, _timetable: str = "") -> AbstractAsyncContextManager[Transaction]:
        return self.outbox.transaction()

    async def prune(self, before: datetime) -> None:
        """Drop what is kept only for a while."""
        await self.outbox.prune(before)

    async def readiness_problem(self) -> str | None:
        await self.database.rows(sa.select(1))
        return None


async def get_context(request: Request) -> Any:
    """Return the service that is answering a request. Routes take it as a dependency."""
    return request.app.state.service
