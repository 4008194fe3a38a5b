"""Reading and adding versions."""

import json
from collections import Counter
from typing import Any

import sqlalchemy as sa

from nytka.model.editing import Parts
from nytka_infrastructure.tables import parts, versions
from nytka_platform.db.base import Reader
from nytka_platform.http.problems import not_found
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import InfrastructureChanged
from nytka_platform.messaging.outbox import Transaction

Difference = dict[tuple[str, str], tuple[Any, Any]]
"""Each changed part as it was and as it is; None where it is absent."""


async def newest_version(reader: Reader, timetable: str) -> int:
    version = await reader.value(sa.select(sa.func.max(versions.c.version)).where(versions.c.timetable == timetable))
    if version is None:
        raise not_found("timetable")
    return int(version)


async def existing_version(reader: Reader, timetable: str, version: int | None) -> int:
    """The newest, if none is given."""
    newest = await newest_version(reader, timetable)
    if (version or 0) > newest:
        raise not_found("version of the network")
    return version or newest


async def parts_at(reader: Reader, timetable: str, version: int) -> Parts:
    query = parts.select().where(parts.c.timetable == timetable, parts.c.version <= version)
    found: Parts = {}
    for row in await reader.rows(query.order_by(parts.c.version, parts.c.position)):
        if row.body is None:
            del found[row.kind, row.key]
        else:
            found[row.kind, row.key] = json.loads(row.body)
    return found


def difference(before: Parts, after: Parts) -> Difference:
    return {key: (before.get(key), after.get(key)) for key in before | after if before.get(key) != after.get(key)}


def summary_of(changed: Difference) -> str:
    counts = Counter(
        (kind, "added" if old is None else "removed" if new is None else "changed")
        for (kind, _), (old, new) in changed.items()
        if kind != "top"
    )
    singular = {"classes": "class"}
    return ", ".join(
        f"{count} {kind if count > 1 else singular.get(kind, kind[:-1])} {verb}"
        for (kind, verb), count in counts.items()
    )


async def add_version(
    transaction: Transaction, timetable: str, version: int, changed: Difference, by: str, note: str | None
) -> bool:
    """False if that version has been made meanwhile."""
    summary = summary_of(changed)
    fields = {"timetable": timetable, "version": version}
    if not await transaction.insert_new(versions, **fields, at=now(), by=by, note=note, summary=summary):
        return False
    rows = [
        fields | {"position": position, "kind": kind, "key": key, "body": None if new is None else json.dumps(new)}
        for position, ((kind, key), (_, new)) in enumerate(changed.items())
    ]
    await transaction.insert(parts, rows)
    if version > 1:  # The first comes from the joiner itself.
        transaction.add_event(InfrastructureChanged(timetable=timetable, version=version, by=by, summary=summary))
    return True
