"""Reading and adding the versions of a network. Each version stores only the parts that it changed."""

import json
from collections.abc import Callable
from typing import Any, TypeVar

import sqlalchemy as sa

from nytka.messages import message
from nytka.messages.fields import attach_messages, find_messages
from nytka.model.editing import NetworkParts
from nytka_infrastructure.changes import ChangedPart, summarise
from nytka_infrastructure.tables import parts, versions
from nytka_platform.db.base import Reader, Row
from nytka_platform.http.pagination import Page, Paging
from nytka_platform.http.problems import not_found
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import InfrastructureChanged
from nytka_platform.messaging.outbox import Transaction

T = TypeVar("T")

FIRST_VERSION = 1

_NETWORK_VERSION = message("noun.network_version", "version of the network")


async def newest_version(reader: Reader, timetable: str) -> int:
    """Return the number of a network's newest version, or raise a 404 for an unknown timetable."""
    version = await reader.value(sa.select(sa.func.max(versions.c.version)).where(versions.c.timetable == timetable))
    if version is None:
        raise not_found(message("noun.timetable", "timetable"))
    return int(version)


async def get_version(reader: Reader, timetable: str, version: int) -> dict[str, Any]:
    """Return who made a version, when and why, with its summary. Raise a 404 if there is no such version."""
    row = await reader.row(versions.select().where(versions.c.timetable == timetable, versions.c.version == version))
    if row is None:
        raise not_found(_NETWORK_VERSION)
    return _version_fields(row)


async def list_versions(reader: Reader, paging: Paging, timetable: str, view: Callable[[dict[str, Any]], T]) -> Page[T]:
    """Return a page of a network's versions, the newest first, or raise a 404 for an unknown timetable.

    `view` makes an item from the fields that `get_version` returns.
    """
    await newest_version(reader, timetable)
    query = versions.select().where(versions.c.timetable == timetable)
    return await paging.of_rows(
        reader, query, versions.c.version, lambda row: view(_version_fields(row)), newest_first=True
    )


async def load_network(reader: Reader, timetable: str, version: int | None = None) -> tuple[int, NetworkParts]:
    """Return the number and the parts of a version, by default the newest. Raise a 404 if there is no such version."""
    newest = await newest_version(reader, timetable)
    version = version or newest
    if version > newest:
        raise not_found(_NETWORK_VERSION)
    return version, await parts_at(reader, timetable, version)


async def parts_at(reader: Reader, timetable: str, version: int) -> NetworkParts:
    """Return a network's parts after all changes up to a version. Before the first version it has none."""
    query = parts.select().where(parts.c.timetable == timetable, parts.c.version <= version)
    network: NetworkParts = {}
    for row in await reader.rows(query.order_by(parts.c.version, parts.c.position)):
        if row.body is None:
            del network[row.kind, row.key]
        else:
            network[row.kind, row.key] = json.loads(row.body)
    return network


async def try_add_version(
    transaction: Transaction, timetable: str, version: int, changes: list[ChangedPart], by: str, note: str | None
) -> bool:
    """Store a version and announce it. Return False, and store nothing, if its number has been taken meanwhile."""
    summary = summarise(changes)
    codes = json.dumps(find_messages({"summary": summary}))
    is_new = await transaction.insert_new(
        versions, timetable=timetable, version=version, at=now(), by=by, note=note, summary=str(summary), messages=codes
    )
    if not is_new:
        return False
    rows = [
        {
            "timetable": timetable,
            "version": version,
            "position": position,
            "kind": part.kind,
            "key": part.key,
            "body": None if part.after is None else json.dumps(part.after),
        }
        for position, part in enumerate(changes)
    ]
    await transaction.insert(parts, rows)
    # The first version comes from the joiner, which needs no news of it.
    if version > FIRST_VERSION:
        transaction.add_event(InfrastructureChanged(timetable=timetable, version=version, by=by, summary=summary))
    return True


def _version_fields(row: Row) -> dict[str, Any]:
    """Return a version's fields. Its summary is a message again, if the row has its codes."""
    fields = {"version": row.version, "at": row.at, "by": row.by, "note": row.note, "summary": row.summary}
    return dict(attach_messages(fields, json.loads(row.messages))) if row.messages else fields
