"""The bus that carries events. Both kinds deliver each message at least once to each group."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Collection, Sequence
from contextlib import AbstractAsyncContextManager
from typing import NamedTuple


class BusMessage(NamedTuple):
    topic: str
    key: str
    body: bytes
    signature: str


class GroupConsumer(ABC):
    """One member of a consumer group."""

    @abstractmethod
    async def receive(self, most: int) -> list[BusMessage]:
        """Those with one key come in order. It waits a moment for some, and may return none."""

    @abstractmethod
    async def acknowledge(self) -> None:
        """All that were received have been handled. Others come again to the group once this member has gone."""

    @abstractmethod
    async def lag(self) -> int:
        """How many are waiting for this member."""


class Bus(ABC):
    """Raises UnavailableError while it cannot be reached."""

    @abstractmethod
    async def publish(self, messages: Sequence[BusMessage]) -> None:
        """Returns when all are stored."""

    @abstractmethod
    def subscribe(self, group: str, topics: Collection[str]) -> AbstractAsyncContextManager[GroupConsumer]:
        """A new group starts from the oldest message."""

    @abstractmethod
    async def resend_lost(self, service: str, resend: Callable[[Collection[str]], Awaitable[None]]) -> None:
        """If topics have lost their messages since the service last asked, `resend` is called with their names."""

    @abstractmethod
    async def close(self) -> None: ...
