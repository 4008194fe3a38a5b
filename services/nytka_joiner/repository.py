"""Reading and writing timetables, their revisions, and the requests that the joiner has seen.

The task queue and the builds keep their own SQL, in `queue.py` and `builds.py`.
"""

import asyncio
import json
from collections.abc import Callable, Collection, Hashable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any, NamedTuple, TypeVar

import sqlalchemy as sa
from cachetools import LRUCache

from nytka.messages import message
from nytka.messages.fields import MessageCode, attach_messages, find_messages
from nytka.model import Scenario
from nytka.model.serialisation import compact_json
from nytka.revisions import Changes, Entry, TimetableState
from nytka.revisions.proposal import ThreadingTask
from nytka_joiner.tables import entries, revisions, seen_requests, tasks, timetables
from nytka_platform.clients.networks import NetworkClient
from nytka_platform.clients.revisions import NO_REVISION, StateCache
from nytka_platform.db.base import Reader, Row, Writer
from nytka_platform.http.problems import not_found
from nytka_platform.messaging.envelope import correlation

T = TypeVar("T")

_TIMETABLE_NOUN = message("noun.timetable", "timetable")
_REVISION_NOUN = message("noun.revision", "revision")

_CACHED_STATES = 8
_CACHED_RENDERING_BYTES = 2**26
_MAX_REVISIONS_REPLAYED = 20
"""Up to so many revisions, reading every change is quicker than having the database pick each train's last."""
_POSITIONS_PER_REVISION = 2**20

_TIMETABLE = timetables.select().where(timetables.c.id == sa.bindparam("id"))
_LOCK_TIMETABLE = _TIMETABLE.with_for_update()
_UPDATE_TIMETABLE = timetables.update().where(timetables.c.id == sa.bindparam("timetable"))

_IN_TIMETABLE = entries.c.timetable == sa.bindparam("timetable")
_IN_SPAN = _IN_TIMETABLE, entries.c.revision > sa.bindparam("since"), entries.c.revision <= sa.bindparam("until")
_ENTRIES = sa.select(entries.c.train, entries.c.body, entries.c.messages)
_EVERY_CHANGE = _ENTRIES.where(*_IN_SPAN).order_by(entries.c.revision, entries.c.position)
_CHANGE_NUMBER = sa.cast(entries.c.revision, sa.BigInteger) * _POSITIONS_PER_REVISION + entries.c.position
_CHANGED_TRAINS = (
    sa.select(
        entries.c.train,
        sa.func.max(entries.c.revision).label("last_revision"),
        sa.func.min(_CHANGE_NUMBER).label("first_change"),
    )
    .where(*_IN_SPAN)
    .group_by(entries.c.train)
    .subquery()
)
_LAST_CHANGES = _ENTRIES.join_from(
    _CHANGED_TRAINS,
    entries,
    _IN_TIMETABLE
    & (entries.c.revision == _CHANGED_TRAINS.c.last_revision)
    & (entries.c.train == _CHANGED_TRAINS.c.train),
).order_by(_CHANGED_TRAINS.c.first_change)

TIMETABLES_WITH_ACTIVITY = sa.select(
    timetables, sa.exists().where(tasks.c.timetable == timetables.c.id, tasks.c.work != "wish").label("busy")
)
"""Every timetable's row with the column `busy`, which is true while a build or a repair is under way."""


@dataclass
class TimetableRow:
    """A row of the table `timetables`."""

    id: str
    name: str | None
    revision: int = NO_REVISION
    network: int = 1
    newest_network: int = 1
    sequence: int = 0
    annual_deadline: datetime | None = None
    annual_options: str | None = None
    annual_planned: bool = False


class StoredEntry(NamedTuple):
    """An entry as JSON, which is None for a removed train, and the codes of its messages."""

    body: str | None
    messages: dict[str, MessageCode] | None


class PendingRequest(NamedTuple):
    """An annual request that waits for its round, and the correlation id under which it was filed."""

    task: ThreadingTask
    correlation: str | None


async def create_timetable(writer: Writer, timetable: str, name: str | None) -> None:
    """Add a timetable that has no revision yet."""
    await writer.insert(timetables, [vars(TimetableRow(timetable, name))])


async def get_timetable(reader: Reader, timetable: str) -> TimetableRow:
    """Return a timetable's row, or raise a 404."""
    return TimetableRow(**(await _timetable_row(reader, _TIMETABLE, timetable))._mapping)


async def lock_timetable(writer: Writer, timetable: str) -> TimetableRow:
    """Lock a timetable's row until the transaction ends and return it, or raise a 404."""
    return TimetableRow(**(await _timetable_row(writer, _LOCK_TIMETABLE, timetable))._mapping)


async def get_timetable_with_activity(reader: Reader, timetable: str) -> Row:
    """Return a timetable's row of `TIMETABLES_WITH_ACTIVITY`, or raise a 404."""
    query = TIMETABLES_WITH_ACTIVITY.where(timetables.c.id == sa.bindparam("id"))
    return await _timetable_row(reader, query, timetable)


async def _timetable_row(reader: Reader, query: sa.Select[Any], timetable: str) -> Row:
    row = await reader.row(query, {"id": timetable})
    if row is None:
        raise not_found(_TIMETABLE_NOUN)
    return row


async def save_timetable(writer: Writer, row: TimetableRow) -> None:
    """Write a timetable's row back."""
    await writer.execute(_UPDATE_TIMETABLE, vars(row) | {"timetable": row.id})


async def recently_revised(reader: Reader, limit: int) -> Sequence[Row]:
    """Return the rows of the timetables that changed last, the most recent first."""
    is_newest = (revisions.c.timetable == timetables.c.id) & (revisions.c.revision == timetables.c.revision)
    query = sa.select(timetables).join(revisions, is_newest).order_by(revisions.c.at.desc())
    return await reader.rows(query.limit(limit))


async def timetables_with_unplanned_rounds(reader: Reader, deadline_before: datetime) -> list[str]:
    """Return the ids of the timetables whose annual round has closed and has had no build yet."""
    query = sa.select(timetables.c.id).where(
        timetables.c.annual_deadline < deadline_before, ~timetables.c.annual_planned
    )
    return [row.id for row in await reader.rows(query)]


def revisions_of(timetable: str) -> sa.Select[Any]:
    """Return the query for a timetable's revisions."""
    return revisions.select().where(revisions.c.timetable == timetable)


async def revision_and_network(reader: Reader, timetable: str, revision: int | None) -> tuple[int, int]:
    """Return a revision's number and its network's version, or raise a 404. None means the newest revision."""
    if revision is None:
        newest = await get_timetable(reader, timetable)
        return newest.revision, newest.network
    row = await reader.row(revisions_of(timetable).where(revisions.c.revision == revision))
    if row is None:
        # If the timetable itself is missing, that is the better error.
        await get_timetable(reader, timetable)
        raise not_found(_REVISION_NOUN)
    return row.revision, row.network


async def sections_freed_since(reader: Reader, timetable: str, since: int) -> set[str]:
    """Return the sections in which the revisions after `since` may have freed capacity."""
    query = sa.select(revisions.c.sections).where(
        revisions.c.timetable == timetable, revisions.c.revision > since, revisions.c.frees
    )
    return {section for row in await reader.rows(query) for section in row.sections}


async def last_change_since(reader: Reader, timetable: str, train: str, since: int) -> int | None:
    """Return the last revision after `since` that changed a train, or None if none did."""
    query = sa.select(sa.func.max(entries.c.revision)).where(
        entries.c.timetable == timetable, entries.c.train == train, entries.c.revision > since
    )
    revision: int | None = await reader.value(query)
    return revision


def entry_rows(timetable: str, revision: int, changes: Changes) -> list[dict[str, Any]]:
    """Return the rows of the table `entries` that store a revision's changes."""
    return [
        {
            "timetable": timetable,
            "revision": revision,
            "train": train_id,
            "position": position,
            "body": compact_json(entry) if entry else None,
            "messages": find_messages(entry) or None,
        }
        for position, (train_id, entry) in enumerate(changes.items())
    ]


async def add_revisions(
    writer: Writer, revision_rows: Sequence[Mapping[str, Any]], changed_entries: Sequence[Mapping[str, Any]]
) -> None:
    """Insert revisions and the rows of the entries that they change."""
    await writer.insert(revisions, revision_rows)
    await writer.insert(entries, changed_entries)


async def stored_changes(reader: Reader, timetable: str, since: int, until: int) -> dict[str, StoredEntry]:
    """Return each train's last entry after revision `since` and up to `until`, in the order of their first changes."""
    is_short_span = since != NO_REVISION and until - since <= _MAX_REVISIONS_REPLAYED
    query = _EVERY_CHANGE if is_short_span else _LAST_CHANGES
    rows = await reader.rows(query, {"timetable": timetable, "since": since, "until": until})
    return {row.train: StoredEntry(row.body, row.messages) for row in rows}


def parse_changes(stored: dict[str, StoredEntry]) -> Changes:
    """Return the changes that `stored_changes` read, with the codes of their messages."""
    return {train_id: _parse_entry(entry) for train_id, entry in stored.items()}


def _parse_entry(stored: StoredEntry) -> Entry | None:
    if stored.body is None:
        return None
    if stored.messages:
        return Entry.model_validate(attach_messages(json.loads(stored.body), stored.messages))
    return Entry.model_validate_json(stored.body)


async def record_request(writer: Writer, timetable: str, request: str, pending: ThreadingTask | None = None) -> bool:
    """Record that a request has been seen, and return whether it is new.

    Args:
        writer: The transaction.
        timetable: The timetable's id.
        request: The request's id.
        pending: The request's train, if it is to wait for the annual round.
    """
    task_json = compact_json(pending) if pending else None
    return await writer.insert_new(
        seen_requests, request=request, timetable=timetable, gathered=task_json, correlation=correlation.get()
    )


async def pending_annual(reader: Reader, timetable: str) -> dict[str, PendingRequest]:
    """Return the requests that wait for the annual round, by id."""
    query = seen_requests.select().where(seen_requests.c.timetable == timetable, seen_requests.c.gathered.is_not(None))
    return {
        row.request: PendingRequest(ThreadingTask.model_validate_json(row.gathered), row.correlation)
        for row in await reader.rows(query)
    }


async def clear_pending(writer: Writer, timetable: str, requests: Collection[str] | None = None) -> None:
    """Take some requests out of the annual round or, by default, all of them."""
    chosen = seen_requests.c.gathered.is_not(None) if requests is None else seen_requests.c.request.in_(requests)
    await writer.execute(
        seen_requests.update().where(seen_requests.c.timetable == timetable, chosen).values(gathered=None)
    )


class RevisionRepository:
    """The revisions, for routes that only read. They never change, so states and rendered answers are cached."""

    def __init__(self, reader: Reader, networks: NetworkClient) -> None:
        self._reader = reader
        self._networks = networks
        self._states = StateCache(_CACHED_STATES)
        self._renderings: LRUCache[Hashable, bytes] = LRUCache(_CACHED_RENDERING_BYTES, getsizeof=len)
        # Readers get one thread between them, so that they cannot crowd out the requests.
        self._thread_lock = asyncio.Lock()

    async def compute(self, work: Callable[[], T]) -> T:
        """Run a function in a thread, when no other reader's work is running."""
        async with self._thread_lock:
            return await asyncio.to_thread(work)

    async def state(self, timetable: str, revision: int | None = None) -> TimetableState:
        """Return a revision's state, by default the newest's. It is shared, so the caller must not change it."""
        _, state = await self.numbered_state(timetable, revision)
        return state

    async def numbered_state(self, timetable: str, revision: int | None = None) -> tuple[int, TimetableState]:
        """Return what `state` does, with the revision's number in front."""
        number, version = await revision_and_network(self._reader, timetable, revision)

        async def fetch(since: int) -> tuple[Scenario, Changes]:
            network = await self._networks.get(timetable, version)
            stored = await stored_changes(self._reader, timetable, since, number)
            return network, await asyncio.to_thread(parse_changes, stored)

        async with self._thread_lock:
            return number, await self._states.get(timetable, number, fetch)

    async def rendered(
        self, timetable: str, revision: int | None, cache_key: Hashable, render: Callable[[TimetableState], bytes]
    ) -> tuple[int, bytes]:
        """Return a revision's number and a rendering of its state.

        Args:
            timetable: The timetable's id.
            revision: The revision, or None for the newest.
            cache_key: What tells this rendering from the others of the same revision.
            render: The function that makes it, if it is not cached.
        """
        number, state = await self.numbered_state(timetable, revision)
        body = self._renderings.get((timetable, number, cache_key))
        if body is None:
            body = await self.compute(lambda: render(state))
            if len(body) <= self._renderings.maxsize:
                self._renderings[timetable, number, cache_key] = body
        return number, body
