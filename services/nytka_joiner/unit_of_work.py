"""One timetable, locked, within one transaction."""

import asyncio
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Literal, NamedTuple

import sqlalchemy as sa

from nytka.revisions import Changes, Entry
from nytka.revisions.allocation import PathAllocation, allocation_of
from nytka.revisions.guard import ValidatedState, on_new_network
from nytka_joiner.repository import parse_changes, stored_changes
from nytka_joiner.tables import entries, revisions, timetables
from nytka_platform.clients.networks import NetworkClient
from nytka_platform.db.base import Row
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import PathEvent, PathMoved, PathOffered, TimetableRevised
from nytka_platform.messaging.outbox import Transaction

CauseKind = Literal["upload", "build", "request", "alteration", "withdrawal", "expiry", "network", "planner", "restore"]

_WHY_MOVED: dict[CauseKind, str] = {
    "request": "Its path was moved, within its request, to make room for another train.",
    "network": "Its path was moved, within its request, because of a closure or another change to the network.",
    "build": "Its path was moved, within its request, when the timetable was planned again.",
    "planner": "A planner moved its path, within its request.",
    "restore": "Its path was moved, within its request, when a planner went back to an earlier revision.",
}
_UPDATE = timetables.update().where(timetables.c.id == sa.bindparam("timetable"))


class Cause(NamedTuple):
    kind: CauseKind
    summary: str
    by: str | None = None
    request: str | None = None


@dataclass
class CachedRevision:
    """A replica's copy of a timetable's newest revision, or of one that was."""

    revision: int
    network: int
    register: ValidatedState


class TimetableUnitOfWork:
    def __init__(
        self, transaction: Transaction, row: Row, held: CachedRevision | None, networks: NetworkClient
    ) -> None:
        self.transaction, self.id, self.held, self._networks = transaction, str(row.id), held, networks
        self._stored: dict[str, Any] = dict(row._mapping)
        self.state = dict(self._stored)
        """The timetable's row, which is written back at the end."""
        self.queue_changed = False
        self._revisions: list[dict[str, Any]] = []
        self._entries: list[dict[str, Any]] = []

    @property
    def revision(self) -> int:
        return int(self.state["revision"])

    async def register(self) -> ValidatedState:
        held, version = self.held, self.state["network"]
        if held is None or held.revision != self.revision:
            since = held.revision if held and held.revision < self.revision else -1
            network = await self._networks.get(self.id, version)
            stored = await stored_changes(self.transaction, self.id, since, self.revision)

            def catch_up() -> ValidatedState:
                if held and since >= 0 and held.network == version:
                    held.register.apply_unchecked(parse_changes(stored))
                    return held.register
                earlier = held.register.entries if held and since >= 0 else {}
                return ValidatedState(network, filter(None, (earlier | parse_changes(stored)).values()))

            held = self.held = CachedRevision(self.revision, version, await asyncio.to_thread(catch_up))
        return held.register

    async def commit(
        self, changes: Changes, cause: Cause, *, offers: Collection[str] = (), network: int | None = None
    ) -> None:
        """Make the next revision and tell each carrier whose path it changes, or raise `ConflictError`.

        `offers` are the requests that it gives their first paths.
        """
        register = await self.register()
        before = {name: register.entries.get(name) for name in changes}
        requests = {entry.request for entry in (*before.values(), *changes.values()) if entry and entry.request}
        standings = {request: allocation_of(register.held_by(request)) for request in requests}
        if network is None and register.is_quick(changes):
            register.apply_checked(changes)
        elif network is None:
            await asyncio.to_thread(register.apply_checked, changes)
        else:
            register = await asyncio.to_thread(
                on_new_network, register, await self._networks.get(self.id, network), changes
            )
        self.state.update(revision=self.revision + 1, network=network or self.state["network"])
        self.held = CachedRevision(self.revision, self.state["network"], register)
        self._record(register, before, changes, cause, everywhere=network is not None)
        for request in sorted(requests):
            own = register.held_by(request)
            if request in offers:
                self.tell(PathOffered, request, allocation_of(own))
            elif own and allocation_of(own) != standings[request]:
                self.tell(PathMoved, request, allocation_of(own, _WHY_MOVED.get(cause.kind)))

    def _record(
        self, register: ValidatedState, before: Changes, changes: Changes, cause: Cause, everywhere: bool
    ) -> None:
        routes = {entry.train.route for entry in (*before.values(), *changes.values()) if entry}
        touched = {section for route in routes for section in register.section_index.touched_by(route)}
        sections = [section for section in register.section_index.stations if everywhere or section in touched]
        place = {"timetable": self.id, "revision": self.revision}
        self._revisions.append(
            place
            | {"at": now(), "network": self.state["network"], "changed": len(changes), "sections": sections}
            | {"cause": cause.kind, "summary": cause.summary, "by": cause.by, "request": cause.request}
            | {"frees": everywhere or any(entry and entry.path for entry in before.values())}
        )
        self._entries += (
            place | {"train": name, "position": position, "body": entry and _text(entry)}
            for position, (name, entry) in enumerate(changes.items())
        )
        were_lost = {name for name, entry in before.items() if entry and entry.lost}
        lost = sum(1 for name, entry in changes.items() if entry and entry.lost and name not in were_lost)
        self.transaction.add_event(
            TimetableRevised(
                timetable=self.id,
                revision=self.revision,
                network=self.state["network"],
                cause=cause.kind,
                summary=cause.summary,
                sections=sections,
                lost=lost,
            )
        )

    def tell(self, kind: type[PathEvent], request: str, standing: PathAllocation) -> None:
        self.state["sequence"] += 1
        self.transaction.add_event(
            kind(
                timetable=self.id,
                request=request,
                sequence=self.state["sequence"],
                revision=self.revision,
                standing=standing,
            )
        )

    async def flush(self) -> None:
        """Write what has been gathered, in a few statements for a whole batch of events."""
        await self.transaction.insert(revisions, self._revisions)
        await self.transaction.insert(entries, self._entries)
        self._revisions, self._entries = [], []
        if self.state != self._stored:
            await self.transaction.execute(_UPDATE, self.state | {"timetable": self.id})
            self._stored = dict(self.state)


def _text(entry: Entry) -> str:
    return entry.model_dump_json(by_alias=True, exclude_defaults=True)
