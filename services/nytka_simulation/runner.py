"""Running queued studies in the background, while reporting their progress."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from nytka.errors import InputError, collecting_notices
from nytka.messages import join_messages, message, plural_message
from nytka_platform.db.base import Row
from nytka_platform.executor import in_thread
from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.events import StudyJob
from nytka_platform.retrying import retry_while_unavailable
from nytka_platform.telemetry.logs import log
from nytka_simulation import repository
from nytka_simulation.context import SimulationContext
from nytka_simulation.repository import StudyOutcome
from nytka_simulation.studies import run_study

_MAX_STARTS = 5
_STUDIES_AT_ONCE = 2
_POLL_S = 0.5


class StudyRunner:
    """The studies that this replica is running, each in an asyncio task of its own."""

    def __init__(self, context: SimulationContext) -> None:
        self._context = context
        self._tasks: set[asyncio.Task[None]] = set()

    async def take(self, job: StudyJob) -> None:
        """Lease a study and start it. While this replica is full the event waits, so that the backlog shows as lag."""
        while len(self._tasks) >= _STUDIES_AT_ONCE and not self._context.platform.stopping.is_set():
            await asyncio.wait(self._tasks, timeout=_POLL_S, return_when=asyncio.FIRST_COMPLETED)
        async with self._context.transaction() as transaction:
            study = await repository.lease(transaction, job.study)
        if study is not None:
            task = asyncio.create_task(self._run(study))
            self._tasks.add(task)
            task.add_done_callback(self._tasks.discard)

    async def stop(self) -> None:
        """Cancel the running studies, and release them for another replica."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _run(self, study: Row) -> None:
        """Start a study and renew its lease until it ends, or until the lease is lost. Then store its outcome."""
        share_done = 0.0

        def on_progress(done: float) -> None:
            nonlocal share_done
            # A thread cannot be cancelled, so the study is ended from within.
            if work.done():
                raise RuntimeError("Nobody waits for this study any more.")
            share_done = done

        work = asyncio.create_task(self._compute(study, on_progress))
        try:
            while not await _finishes_within(work, _POLL_S):
                with suppress(UnavailableError):
                    if not await self._renew(study, share_done):
                        return
            await retry_while_unavailable(lambda: self._finish(study, work.result()))
        except asyncio.CancelledError:
            with suppress(UnavailableError):
                async with self._context.transaction() as transaction:
                    await repository.release(transaction, study)
            raise
        finally:
            work.cancel()

    async def _renew(self, study: Row, share_done: float) -> bool:
        async with self._context.transaction() as transaction:
            return await repository.renew(transaction, study, share_done)

    async def _finish(self, study: Row, outcome: StudyOutcome) -> None:
        async with self._context.transaction() as transaction:
            await repository.finish(transaction, study, outcome)

    async def _compute(self, study: Row, on_progress: Callable[[float], None]) -> StudyOutcome:
        """Run a study in a thread, and turn any error into a failed outcome."""
        if study.starts > _MAX_STARTS:
            detail = plural_message(
                "study.worker_died",
                "Its worker died {count} time, perhaps for want of memory.",
                "Its worker died {count} times, perhaps for want of memory.",
                count=_MAX_STARTS,
            )
            return StudyOutcome(None, detail)
        try:
            state = await retry_while_unavailable(
                lambda: self._context.revisions.state(study.timetable, study.revision)
            )
            with collecting_notices() as notices:
                output = await in_thread(lambda: run_study(study.kind, study.terms, state, on_progress), "studies")
        except InputError as error:
            return StudyOutcome(None, error.describe())
        except Exception:
            log.exception("A study failed.", study=study.id)
            return StudyOutcome(None, message("study.failed", "Nytka failed, and its log has the cause."))
        return StudyOutcome(output, join_messages(" ", notices) if notices else None)


async def _finishes_within(task: asyncio.Task[StudyOutcome], seconds: float) -> bool:
    finished, _ = await asyncio.wait([task], timeout=seconds)
    return bool(finished)
