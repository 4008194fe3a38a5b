"""Reading revisions. They never change, so they are cached, and made from the nearest one that is."""

import asyncio
from collections.abc import Callable, Hashable
from typing import TypeVar

import sqlalchemy as sa
from cachetools import LRUCache

from nytka.revisions import Changes, Entry, TimetableState
from nytka_joiner.tables import entries, revisions, timetables
from nytka_platform.clients.networks import NetworkClient
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.problems import not_found

T = TypeVar("T")

_TIMETABLE = timetables.select().where(timetables.c.id == sa.bindparam("id"))
_OWN = entries.c.timetable == sa.bindparam("timetable")
_SPAN = _OWN, entries.c.revision > sa.bindparam("since"), entries.c.revision <= sa.bindparam("until")
_BODIES = sa.select(entries.c.train, entries.c.body)
_EVERY_CHANGE = _BODIES.where(*_SPAN).order_by(entries.c.revision, entries.c.position)
_RANK = sa.func.min(sa.cast(entries.c.revision, sa.BigInteger) * 2**20 + entries.c.position).label("rank")
_LAST = (
    sa.select(entries.c.train, sa.func.max(entries.c.revision).label("revision"), _RANK)
    .where(*_SPAN)
    .group_by(entries.c.train)
    .subquery()
)
_LAST_CHANGES = _BODIES.join_from(
    _LAST, entries, _OWN & (entries.c.revision == _LAST.c.revision) & (entries.c.train == _LAST.c.train)
).order_by(_LAST.c.rank)


async def timetable_row(reader: Reader, timetable: str) -> Row:
    if (row := await reader.row(_TIMETABLE, {"id": timetable})) is None:
        raise not_found("timetable")
    return row


async def revision_and_network(reader: Reader, timetable: str, revision: int | None) -> tuple[int, int]:
    """Of the newest revision, if none is given."""
    if revision is None:
        row = await timetable_row(reader, timetable)
    elif not (
        row := await reader.row(
            revisions.select().where(revisions.c.timetable == timetable, revisions.c.revision == revision)
        )
    ):
        await timetable_row(reader, timetable)
        raise not_found("revision")
    return row.revision, row.network


async def stored_changes(reader: Reader, timetable: str, since: int, until: int) -> dict[str, str | None]:
    """Each train's last entry after `since`, up to `until`, as JSON; in the order in which they first came."""
    query = _EVERY_CHANGE if 0 <= since >= until - 20 else _LAST_CHANGES
    rows = await reader.rows(query, {"timetable": timetable, "since": since, "until": until})
    return {row.train: row.body for row in rows}


def parse_changes(stored: dict[str, str | None]) -> Changes:
    return {name: None if body is None else Entry.model_validate_json(body) for name, body in stored.items()}


class RevisionRepository:
    def __init__(self, reader: Reader, networks: NetworkClient) -> None:
        self._reader, self._networks = reader, networks
        self._registers: LRUCache[tuple[str, int], TimetableState] = LRUCache(8)
        self._renderings: LRUCache[Hashable, bytes] = LRUCache(2**26, getsizeof=len)
        # Readers get one thread between them, so that they cannot crowd out the requests.
        self._turn = asyncio.Lock()

    async def compute(self, work: Callable[[], T]) -> T:
        async with self._turn:
            return await asyncio.to_thread(work)

    async def register(self, timetable: str, revision: int | None) -> tuple[int, TimetableState]:
        """It must not be changed."""
        revision, version = await revision_and_network(self._reader, timetable, revision)
        async with self._turn:
            if (register := self._registers.get((timetable, revision))) is None:
                since = max((own for name, own in self._registers if name == timetable and own < revision), default=-1)
                earlier = self._registers[timetable, since].entries if since >= 0 else {}
                network = await self._networks.get(timetable, version)
                stored = await stored_changes(self._reader, timetable, since, revision)
                register = await asyncio.to_thread(
                    lambda: TimetableState(network, filter(None, (earlier | parse_changes(stored)).values()))
                )
                self._registers[timetable, revision] = register
        return revision, register

    async def rendered(
        self, timetable: str, revision: int | None, what: Hashable, render: Callable[[int, TimetableState], bytes]
    ) -> tuple[int, bytes]:
        number, register = await self.register(timetable, revision)
        if (body := self._renderings.get((timetable, number, what))) is None:
            body = await self.compute(lambda: render(number, register))
            if len(body) <= self._renderings.maxsize:
                self._renderings[timetable, number, what] = body
        return number, body
