"""The unit of work on one timetable: it is locked, and its revisions and events are written in one transaction."""

import asyncio
from collections.abc import Collection
from dataclasses import replace
from typing import Any, Literal, NamedTuple

from nytka.messages import Message, message
from nytka.messages.fields import find_messages
from nytka.revisions import Changes
from nytka.revisions.allocation import PathAllocation, allocation_of
from nytka.revisions.guard import ConflictError, ValidatedState, on_new_network
from nytka.revisions.proposal import Proposal
from nytka_joiner import repository
from nytka_joiner.repository import TimetableRow
from nytka_platform.clients.networks import NetworkClient
from nytka_platform.clients.revisions import NO_REVISION
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import PathEvent, PathMoved, PathOffered, TimetableRevised
from nytka_platform.messaging.outbox import Transaction

CauseKind = Literal["upload", "build", "request", "alteration", "withdrawal", "expiry", "network", "planner", "restore"]

_MOVE_REASONS: dict[CauseKind, Message] = {
    "request": message(
        "path.moved_for_train", "Its path was moved, within its request, to make room for another train."
    ),
    "network": message(
        "path.moved_for_network",
        "Its path was moved, within its request, because of a closure or another change to the network.",
    ),
    "build": message(
        "path.moved_by_build", "Its path was moved, within its request, when the timetable was planned again."
    ),
    "planner": message("path.moved_by_planner", "A planner moved its path, within its request."),
    "restore": message(
        "path.moved_by_restore",
        "Its path was moved, within its request, when a planner went back to an earlier revision.",
    ),
}


class Cause(NamedTuple):
    """Why a revision is made, as the timetable's history shows it.

    Attributes:
        kind: The kind of event or action.
        summary: One sentence on what happened.
        by: The planner who acted, if one did.
        request: The carrier's request that it concerns, if there is one.
    """

    kind: CauseKind
    summary: Message
    by: str | None = None
    request: str | None = None


class CachedRevision(NamedTuple):
    """This replica's copy of a timetable's newest revision. Another replica may have made newer ones since."""

    revision: int
    network_version: int
    state: ValidatedState


class TimetableUnitOfWork:
    """One locked timetable in one transaction. `JoinerContext.unit_of_work` opens and closes it.

    Attributes:
        transaction: The transaction that holds the lock.
        timetable: The timetable's row. Changes to it are written back at the end.
        cached: The newest revision that this replica has in memory.
        queue_changed: Whether tasks were added, finished or requeued, so that others may be ready to issue.
    """

    def __init__(
        self, transaction: Transaction, timetable: TimetableRow, cached: CachedRevision | None, networks: NetworkClient
    ) -> None:
        self.transaction = transaction
        self.timetable = timetable
        self.cached = cached
        self.queue_changed = False
        self._networks = networks
        self._stored_timetable = replace(timetable)
        self._new_revisions: list[dict[str, Any]] = []
        self._new_entries: list[dict[str, Any]] = []

    @property
    def id(self) -> str:
        """The timetable's id."""
        return self.timetable.id

    @property
    def revision(self) -> int:
        """The newest revision, including those committed in this unit of work."""
        return self.timetable.revision

    async def state(self) -> ValidatedState:
        """Return the state of the newest revision. Change it only through `commit`."""
        if self.cached is None or self.cached.revision != self.revision:
            self.cached = CachedRevision(self.revision, self.timetable.network, await self._catch_up())
        return self.cached.state

    async def _catch_up(self) -> ValidatedState:
        """Return the newest state, reading only the changes since the cached revision if that is an earlier one."""
        earlier = self.cached if self.cached and self.cached.revision < self.revision else None
        since = earlier.revision if earlier else NO_REVISION
        network = await self._networks.get(self.id, self.timetable.network)
        stored = await repository.stored_changes(self.transaction, self.id, since, self.revision)

        def apply_stored_changes() -> ValidatedState:
            changes = repository.parse_changes(stored)
            if earlier and earlier.network_version == self.timetable.network:
                earlier.state.apply_unchecked(changes)
                return earlier.state
            return ValidatedState.from_changes(network, changes, earlier.state if earlier else None)

        return await asyncio.to_thread(apply_stored_changes)

    async def commit(
        self, changes: Changes, cause: Cause, *, offers: Collection[str] = (), network_version: int | None = None
    ) -> None:
        """Make the next revision, and emit an event for each request whose path it changes.

        Args:
            changes: The entries that change.
            cause: Why they do.
            offers: The requests that get their first paths.
            network_version: The version of the network to move to. By default it stays the same.

        Raises:
            ConflictError: The checker faults the changes. Nothing is changed.
        """
        state = await self.state()
        replaced = {train_id: state.entries.get(train_id) for train_id in changes}
        requests = {entry.request for entry in (*replaced.values(), *changes.values()) if entry and entry.request}
        old_allocations = {request: allocation_of(state.held_by(request)) for request in requests}
        if network_version is not None:
            network = await self._networks.get(self.id, network_version)
            state = await asyncio.to_thread(on_new_network, state, network, changes)
            self.timetable.network = network_version
        elif state.is_quick(changes):
            state.apply_checked(changes)
        else:
            await asyncio.to_thread(state.apply_checked, changes)
        self.timetable.revision += 1
        self.cached = CachedRevision(self.revision, self.timetable.network, state)
        self._record_revision(state, replaced, changes, cause, is_new_network=network_version is not None)
        for request in sorted(requests):
            entries = state.held_by(request)
            if request in offers:
                self.emit_path_event(PathOffered, request, allocation_of(entries))
            elif entries and allocation_of(entries) != old_allocations[request]:
                self.emit_path_event(PathMoved, request, allocation_of(entries, _MOVE_REASONS.get(cause.kind)))

    async def commit_proposal(
        self, proposal: Proposal, cause: Cause, *, offers: Collection[str] = (), network_version: int | None = None
    ) -> None:
        """Commit a scheduler's proposal as `commit` does, but raise `ConflictError` also if it is stale."""
        if proposal.is_stale(await self.state()):
            raise ConflictError([message("change.stale", "one of its entries has changed")])
        await self.commit(proposal.changes, cause, offers=offers, network_version=network_version)

    def _record_revision(
        self, state: ValidatedState, replaced: Changes, changes: Changes, cause: Cause, *, is_new_network: bool
    ) -> None:
        """Prepare the new revision's rows for `flush`, and add its event."""
        routes = {entry.train.route for entry in (*replaced.values(), *changes.values()) if entry}
        touched = {section for route in routes for section in state.section_index.touched_by(route)}
        sections = [section for section in state.section_index.stations if is_new_network or section in touched]
        row = {
            "timetable": self.id,
            "revision": self.revision,
            "at": now(),
            "network": self.timetable.network,
            "cause": cause.kind,
            "summary": cause.summary,
            "by": cause.by,
            "request": cause.request,
            "changed": len(changes),
            "sections": sections,
            "frees": is_new_network or any(entry and entry.path for entry in replaced.values()),
            "messages": find_messages({"summary": cause.summary, "by": cause.by}),
        }
        self._new_revisions.append(row)
        self._new_entries += repository.entry_rows(self.id, self.revision, changes)
        self.transaction.add_event(
            TimetableRevised(
                timetable=self.id,
                revision=self.revision,
                network=self.timetable.network,
                cause=cause.kind,
                summary=cause.summary,
                sections=sections,
                lost=len(lost_train_ids(changes) - lost_train_ids(replaced)),
            )
        )

    def emit_path_event(self, event_type: type[PathEvent], request: str, allocation: PathAllocation) -> None:
        """Add the event that tells a request's carrier what it now holds, with the next sequence number."""
        self.timetable.sequence += 1
        self.transaction.add_event(
            event_type(
                timetable=self.id,
                request=request,
                sequence=self.timetable.sequence,
                revision=self.revision,
                standing=allocation,
            )
        )

    async def flush(self) -> None:
        """Write the new revisions and the timetable's row. A whole batch of events takes only a few statements."""
        await repository.add_revisions(self.transaction, self._new_revisions, self._new_entries)
        self._new_revisions, self._new_entries = [], []
        if self.timetable != self._stored_timetable:
            await repository.save_timetable(self.transaction, self.timetable)
            self._stored_timetable = replace(self.timetable)


def lost_train_ids(changes: Changes) -> set[str]:
    """Return the ids of the trains that are marked as having lost their paths."""
    return {train_id for train_id, entry in changes.items() if entry and entry.lost}
