"""Reading and writing studies. A worker leases a queued study, and renews the lease for as long as it runs."""

from datetime import timedelta
from typing import Any, NamedTuple

import sqlalchemy as sa

from nytka.messages import message
from nytka.messages.fields import find_messages
from nytka_platform.clients.contracts import LEASE_S
from nytka_platform.db.base import Reader, Row, Writer
from nytka_platform.http.auth import new_id
from nytka_platform.http.problems import not_found
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import StudyFinished, StudyJob
from nytka_platform.messaging.outbox import Transaction
from nytka_simulation.studies import StudyKind, StudyOutput, StudyParams
from nytka_simulation.tables import studies

_QUEUE_TIMEOUT = timedelta(seconds=30)
"""How long a study waits for a worker before it is announced again."""
_LEASE = timedelta(seconds=LEASE_S)

_WITHOUT_LARGE_COLUMNS = sa.select(*(column for column in studies.c if column.name not in ("result", "terms")))


class StudyOutcome(NamedTuple):
    """How a study ended: with its output and any notices in `detail`, or with no output and the reason."""

    output: StudyOutput | None
    detail: str | None


def matching(**filters: str | int | None) -> sa.Select[Any]:
    """Return the query for the studies with the given values in their columns, without parameters or results."""
    conditions = [studies.c[column] == value for column, value in filters.items() if value is not None]
    return _WITHOUT_LARGE_COLUMNS.where(*conditions)


async def get(reader: Reader, study_id: str) -> Row:
    """Return a study's row without its parameters and result, or raise a 404."""
    row = await reader.row(matching(id=study_id))
    if row is None:
        raise not_found(message("noun.study", "study"))
    return row


async def result_json(reader: Reader, study_id: str) -> str:
    """Return the result of a study that is done."""
    return str(await reader.value(sa.select(studies.c.result).where(studies.c.id == study_id)))


async def add(
    transaction: Transaction, timetable: str, revision: int, kind: StudyKind, params: StudyParams, by: str | None
) -> str:
    """Queue a study and return its id. A revision's score is queued only once, however often that is asked."""
    study_id = new_id()
    is_new = await transaction.insert_new(
        studies,
        id=study_id,
        timetable=timetable,
        revision=revision,
        kind=kind,
        state="queued",
        by=by,
        once=f"{timetable}/{revision}" if kind == "score" else None,
        asked_at=now(),
        terms=params.model_dump_json(exclude_defaults=True),
        due=now() + _QUEUE_TIMEOUT,
        starts=0,
        done=0,
    )
    if is_new:
        transaction.add_event(StudyJob(timetable=timetable, study=study_id))
    return study_id


async def cancel(writer: Writer, study_id: str) -> None:
    """Cancel a study unless it has finished. Its worker finds out when it next renews the lease."""
    unfinished = studies.update().where(studies.c.id == study_id, studies.c.state.in_(("queued", "running")))
    await writer.execute(unfinished.values(state="cancelled", worker=None, due=None))


async def lease(writer: Writer, study_id: str) -> Row | None:
    """Mark a queued study as running and return its row, or return None if it is no longer queued."""
    statement = (
        studies.update()
        .where(studies.c.id == study_id, studies.c.state == "queued")
        .values(state="running", worker=new_id(), due=now() + _LEASE, starts=studies.c.starts + 1)
        .returning(studies)
    )
    return await writer.row(statement)


async def renew(writer: Writer, study: Row, done: float) -> bool:
    """Store a leased study's progress and extend its lease. Return whether the caller still holds that."""
    return await _update_leased(writer, study, done=round(done, 3), due=now() + _LEASE)


async def release(writer: Writer, study: Row) -> None:
    """Let a leased study be queued again at once, without counting this start against it."""
    await _update_leased(writer, study, due=now(), starts=study.starts - 1)


async def finish(transaction: Transaction, study: Row, outcome: StudyOutcome) -> None:
    """Store and announce a study's outcome, unless it has been cancelled or given to another worker."""
    fields: dict[str, Any] = {"state": "failed", "worker": None, "due": None, "detail": outcome.detail}
    fields["messages"] = find_messages({"detail": outcome.detail}) or None
    if outcome.output:
        fields.update(state="done", done=1, result=outcome.output.result, summary=outcome.output.score)
    if await _update_leased(transaction, study, **fields):
        transaction.add_event(
            StudyFinished(
                timetable=study.timetable,
                study=study.id,
                revision=study.revision,
                kind=study.kind,
                state=fields["state"],
            )
        )


async def _update_leased(writer: Writer, study: Row, **fields: Any) -> bool:
    statement = studies.update().where(studies.c.id == study.id, studies.c.worker == study.worker).values(fields)
    return (await writer.execute(statement)).rowcount > 0


async def any_overdue(reader: Reader) -> bool:
    """Return whether `requeue_overdue` has work."""
    return await reader.row(sa.select(studies.c.id).where(studies.c.due < now()).limit(1)) is not None


async def requeue_overdue(transaction: Transaction) -> None:
    """Queue and announce again each study that has waited too long, or whose lease has run out."""
    statement = (
        studies.update()
        .where(studies.c.due < now())
        .values(state="queued", worker=None, done=0, due=now() + _QUEUE_TIMEOUT)
        .returning(studies.c.id, studies.c.timetable)
    )
    for row in await transaction.rows(statement):
        transaction.add_event(StudyJob(timetable=row.timetable, study=row.id))
