"""The interface of the bus that carries events. Both buses deliver each message at least once to each group."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Collection, Sequence
from contextlib import AbstractAsyncContextManager
from typing import NamedTuple


class BusMessage(NamedTuple):
    """An event as the bus carries it: the JSON of its envelope, and the signature of that JSON."""

    topic: str
    key: str
    body: bytes
    signature: str


class GroupConsumer(ABC):
    """One member of a consumer group."""

    @abstractmethod
    async def receive(self, limit: int) -> list[BusMessage]:
        """Wait a moment for messages, and return up to `limit` of them, or none. Those with one key come in order."""

    @abstractmethod
    async def acknowledge(self) -> None:
        """Mark every received message as handled. Unacknowledged ones come again once this member has left."""

    @abstractmethod
    async def lag(self) -> int:
        """Return how many messages are waiting for this member."""


class Bus(ABC):
    """A message broker. Its methods raise `UnavailableError` while it cannot be reached."""

    @abstractmethod
    async def publish(self, messages: Sequence[BusMessage]) -> None:
        """Publish messages, and return when all of them are stored."""

    @abstractmethod
    def subscribe(self, group: str, topics: Collection[str]) -> AbstractAsyncContextManager[GroupConsumer]:
        """Join a consumer group. A new group starts from the oldest message."""

    @abstractmethod
    async def resend_lost(self, service: str, resend: Callable[[Collection[str]], Awaitable[None]]) -> None:
        """Call `resend` with the names of any topics that have lost their messages since the service last asked."""

    @abstractmethod
    async def close(self) -> None:
        """Close the connections to the broker."""
