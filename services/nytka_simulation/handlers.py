"""Scoring published revisions, and working through studies."""

import asyncio
from contextlib import suppress
from datetime import timedelta
from typing import Any

import sqlalchemy as sa

from nytka.errors import InputError, collecting_notices
from nytka_platform.clients.contracts import LEASE_S
from nytka_platform.db.base import Row
from nytka_platform.executor import in_thread
from nytka_platform.http.auth import new_id
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.consumer import retry_while_unavailable
from nytka_platform.messaging.envelope import now
from nytka_platform.messaging.events import StudyFinished, StudyJob, TimetableRevised
from nytka_platform.messaging.outbox import Transaction
from nytka_platform.telemetry.logs import log
from nytka_simulation.context import WAIT, SimulationContext, order
from nytka_simulation.studies import DelayStudyParams, run_study
from nytka_simulation.tables import studies

_PUBLISHING = ("build", "network", "restore")
_SCORED_DAYS = 840
_MOST_STARTS = 5
_AT_ONCE = 2
_LEASE = timedelta(seconds=LEASE_S)


async def score_revision(transaction: Transaction, event: TimetableRevised) -> None:
    if event.cause in _PUBLISHING:
        await order(transaction, event.timetable, event.revision, "score", DelayStudyParams(runs=_SCORED_DAYS), None)


async def requeue_stalled_studies(here: SimulationContext) -> None:
    """Those that nobody has taken, and those whose worker has gone silent."""
    overdue = studies.c.due < now()
    if await here.database.row(sa.select(studies.c.id).where(overdue).limit(1)):
        again = studies.update().where(overdue).values(state="queued", worker=None, done=0, due=now() + WAIT)
        async with here.transaction() as transaction:
            for row in await transaction.rows(again.returning(studies.c.id, studies.c.timetable)):
                transaction.add_event(StudyJob(timetable=row.timetable, study=row.id))


class Workers:
    def __init__(self, here: SimulationContext) -> None:
        self._here = here
        self._tasks: set[asyncio.Task[None]] = set()

    async def take(self, job: StudyJob) -> None:
        """While this replica is full the event waits, so that the backlog shows as lag."""
        while len(self._tasks) >= _AT_ONCE and not self._here.platform.stopping.is_set():
            await asyncio.wait(self._tasks, timeout=0.5, return_when=asyncio.FIRST_COMPLETED)
        lease = {"state": "running", "worker": new_id(), "due": now() + _LEASE, "starts": studies.c.starts + 1}
        async with self._here.transaction() as transaction:
            row = await transaction.row(
                studies.update()
                .where(studies.c.id == job.study, studies.c.state == "queued")
                .values(lease)
                .returning(studies)
            )
        if row is not None:
            self._tasks.add(task := asyncio.create_task(self._see_through(row)))
            task.add_done_callback(self._tasks.discard)

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _update(self, study: Row, **fields: Any) -> bool:
        """False if it has been cancelled, or given to another worker."""
        own = studies.update().where(studies.c.id == study.id, studies.c.worker == study.worker).values(fields)
        async with self._here.transaction() as transaction:
            if (ours := (await transaction.execute(own)).rowcount > 0) and "state" in fields:
                transaction.add_event(
                    StudyFinished(
                        timetable=study.timetable,
                        study=study.id,
                        revision=study.revision,
                        kind=study.kind,
                        state=fields["state"],
                    )
                )
        return ours

    async def _see_through(self, study: Row) -> None:
        progress = [0.0]

        def report(done: float) -> None:
            if working.done():
                raise RuntimeError("Nobody waits for this study any more.")
            progress[0] = done

        working = asyncio.create_task(self._work(study, report))
        try:
            while not (await asyncio.wait([working], timeout=0.5))[0]:
                with suppress(UnavailableError):
                    if not await self._update(study, done=round(progress[0], 3), due=now() + _LEASE):
                        return
            await retry_while_unavailable(lambda: self._update(study, **working.result(), worker=None, due=None))
        except asyncio.CancelledError:
            with suppress(UnavailableError):
                await self._update(study, due=now(), starts=study.starts - 1)
            raise
        finally:
            working.cancel()

    async def _work(self, study: Row, report: Any) -> dict[str, Any]:
        if study.starts > _MOST_STARTS:
            return {"state": "failed", "detail": f"Its worker died {_MOST_STARTS} times, perhaps for want of memory."}
        try:
            register = await retry_while_unavailable(
                lambda: self._here.revisions.state(study.timetable, study.revision)
            )
            with collecting_notices() as notices:
                result, summary = await in_thread(
                    lambda: run_study(study.kind, study.terms, register, report), "studies"
                )
        except InputError as error:
            return {"state": "failed", "detail": str(error)}
        except Exception:
            log.exception("A study failed.", study=study.id)
            return {"state": "failed", "detail": "Nytka failed, and its log has the cause."}
        return {"state": "done", "done": 1, "result": result, "summary": summary, "detail": " ".join(notices) or None}
