"""Filing a request once, however often it is sent."""

import hashlib
import time
from collections.abc import Awaitable, Callable
from datetime import timedelta
from functools import partial
from zoneinfo import ZoneInfo

import sqlalchemy as sa
from cachetools import LRUCache
from pydantic import BaseModel

from nytka.errors import InputError, InputIssue, collecting_notices
from nytka.model import Scenario, Train
from nytka.model.clock import duration
from nytka.model.requests import PathRequest, earliest_start
from nytka_platform.db.base import Reader
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import Principal
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.outbox import Transaction
from nytka_platform.service import Platform, StoringService
from nytka_requests import repository
from nytka_requests.lifecycle import StoredRequest
from nytka_requests.tables import idempotency_keys as keys

_TRUST_S = 1
_USED = keys.select().where(keys.c.carrier == sa.bindparam("carrier"), keys.c.key == sa.bindparam("key"))


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


class RequestsContext(StoringService):
    def __init__(self, platform: Platform) -> None:
        super().__init__(platform)
        self._newest: LRUCache[str, tuple[int, float]] = LRUCache(1000)

    async def network(self, timetable: str, afresh: bool = False) -> tuple[int, Scenario]:
        """The newest version, or one that was so a moment ago; while that service is away, the last that was seen."""
        version, seen = self._newest.get(timetable, (0, -_TRUST_S))
        if afresh or not version or time.monotonic() > seen + _TRUST_S:
            try:
                version = await self.networks.newest_version(timetable)
            except UnavailableError:
                if not version:
                    raise
            self._newest[timetable] = version, time.monotonic()
        return version, await self.networks.get(timetable, version)

    async def terms(self, carrier: Principal, timetable: str, asked: PathRequest) -> tuple[int, Train, tuple[str, ...]]:
        """The version of the network that it fits, the train, and what was adjusted."""
        version, network = await self.network(timetable)
        with collecting_notices() as notices:
            try:
                train = asked.train(network)
            except InputError:
                version, network = await self.network(timetable, afresh=True)
                train = asked.train(network)
        if train.consist:
            from nytka.traction.derived_values import with_running_times

            train = await in_thread(partial(with_running_times, train, network))
        self.vet(carrier, train, network, ("dates",))
        return version, train, tuple(notices)

    def zone_of(self, network: Scenario) -> ZoneInfo:
        return ZoneInfo(network.time_zone) if network.time_zone else self.settings.time_zone

    def vet(self, carrier: Principal, train: Train, network: Scenario, place: tuple[str]) -> None:
        if carrier.classes is not None and train.class_ not in carrier.classes:
            raise ProblemError(403, f"Your carrier may ask only for these classes: {', '.join(carrier.classes)}.")
        settings = self.settings
        start = earliest_start(train, network, self.zone_of(network))
        if start is not None and start < now() + timedelta(seconds=settings.notice):
            cause = f"it could set out at {start:%Y-%m-%d %H:%M %Z}"
            rule = f"a dated train needs {duration(settings.notice)} of notice"
            raise InputError([InputIssue(place, f"{cause}, and {rule}. Ask for a later date or time.")])

    async def file(
        self,
        carrier: Principal,
        key: str | None,
        call: tuple[str, BaseModel],
        draft: Callable[[], Awaitable[StoredRequest]],
        before: Callable[[Transaction], Awaitable[None]] | None = None,
    ) -> StoredRequest:
        """`call` is where it was sent and what. A repeat is not judged again, since its notice may have run out."""
        key, digest = key and _digest(key), _digest(call[0] + call[1].model_dump_json())
        if key and (earlier := await self._earlier(self.database, carrier, key, digest)):
            return earlier
        record = await draft()
        async with self.transaction() as transaction:
            fields = {"carrier": record.carrier, "key": key, "call": digest, "request": record.id, "at": now()}
            if key and not await transaction.insert_new(keys, **fields):
                return await self._earlier(transaction, carrier, key, digest) or record
            if before:
                await before(transaction)
            await repository.add(transaction, record)
        return record

    @staticmethod
    async def _earlier(reader: Reader, carrier: Principal, key: str, digest: str) -> StoredRequest | None:
        row = await reader.row(_USED, {"carrier": carrier.carrier, "key": key})
        if row is not None and row.call != digest:
            raise ProblemError(422, "This Idempotency-Key was used for a different request. Give each its own key.")
        return row and await repository.get(reader, carrier, row.request)
