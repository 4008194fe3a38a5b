"""Long jobs. Each is leased from the joiner, which hears of its progress and issues it again if that stops."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from nytka.model import Scenario
from nytka.revisions import TimetableState
from nytka.revisions.history import cost_of
from nytka.revisions.proposal import Proposal
from nytka_platform.clients.contracts import JobProgress, JobResult, JobSpec, ProgressReply
from nytka_platform.executor import in_thread
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.messaging.consumer import retry_while_unavailable
from nytka_platform.messaging.events import BuildJob
from nytka_platform.telemetry.logs import cause_of, log
from nytka_scheduler.context import SchedulerContext

if TYPE_CHECKING:
    from nytka.search.budget import Progress

_GONE = 410
_REPORT_EVERY_S = 0.5


class Builds:
    def __init__(self, here: SchedulerContext) -> None:
        self._here = here
        self._searching = asyncio.Semaphore(here.settings.builds_at_once)
        self._tasks: set[asyncio.Task[None]] = set()

    async def _tell(self, job: BuildJob, what: str, body: BaseModel | bytes = b"") -> bytes:
        return await self._here.call(
            "joiner", "POST", f"/internal/timetables/{job.timetable}/jobs/{job.job}/{what}", body
        )

    async def take(self, job: BuildJob) -> None:
        """Once the lease is in the joiner's tables the event may be acknowledged."""
        try:
            order = JobSpec.model_validate_json(await self._tell(job, "lease"))
        except ProblemError as error:
            if error.status == _GONE:
                return
            raise
        self._tasks.add(task := asyncio.create_task(self._carry_out(job, order)))
        task.add_done_callback(self._tasks.discard)

    async def stop(self) -> None:
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _carry_out(self, job: BuildJob, order: JobSpec) -> None:
        stop, report = threading.Event(), JobProgress(done=0)

        def note(progress: "Progress") -> None:
            if working.done():
                raise RuntimeError("Nobody waits for this plan any more.")
            report.done, report.cost = progress.done, progress.cost

        working = asyncio.create_task(self._work(job, order, stop, note))
        try:
            while not (await asyncio.wait([working], timeout=_REPORT_EVERY_S))[0]:
                with suppress(UnavailableError):
                    if ProgressReply.model_validate_json(await self._tell(job, "progress", report)).stop:
                        stop.set()
        except ProblemError as error:
            log.info("A job was taken back.", job=job.job, detail=error.detail)
        except asyncio.CancelledError:
            with suppress(ProblemError, TimeoutError):
                await asyncio.wait_for(self._tell(job, "release"), 2)
            raise
        finally:
            stop.set()
            working.cancel()
        if order.work != "section" and self._here.engine.threads_trains.is_set():
            # Most paths may have changed, and the next carrier should not be the one to wait for that.
            with suppress(ProblemError):
                await self._here.copies.with_graph(job.timetable, None, lambda _: None)

    async def _work(
        self, job: BuildJob, order: JobSpec, stop: threading.Event, note: Callable[["Progress"], None]
    ) -> None:
        here = self._here
        try:
            register = await retry_while_unavailable(lambda: here.copies.revisions.state(job.timetable, order.revision))
            version = order.network
            network = (
                await retry_while_unavailable(lambda: here.networks.get(job.timetable, version)) if version else None
            )
            options = {"seed": order.seed, "workers": here.settings.build_threads, "stop": stop, "on_progress": note}
            if order.work in ("section", "whole"):
                await here.engine.searches.wait()
                async with self._searching:
                    result = await in_thread(lambda: _search(order, register, options), "builds")
            else:
                # Requests wait for these, so they do not give way.
                await here.engine.threads_trains.wait()
                outcome = await in_thread(lambda: _mend(order, register, network), "requests")
                result = JobResult(revision=order.revision, outcome=outcome)
        except Exception as error:
            log.exception("A long job failed.", job=job.job, work=order.work)
            result = JobResult(revision=order.revision, failure=cause_of(error))
        body = await in_thread(lambda: result.model_dump_json(by_alias=True, exclude_defaults=True).encode())
        try:
            await retry_while_unavailable(lambda: self._tell(job, "result", body))
        except ProblemError as error:
            log.warning("A result was not taken.", job=job.job, detail=error.detail)


def _mend(order: JobSpec, register: TimetableState, network: Scenario | None) -> Proposal:
    from nytka.rethreading.build import build, merge
    from nytka.rethreading.repair import repair

    if network is not None:
        return Proposal.of("repair", repair(register, network), register)
    return merge(register, order.built) if order.built else build(register, keep=True, method="priority")


def _search(order: JobSpec, register: TimetableState, options: dict[str, Any]) -> JobResult:
    from nytka.rethreading.build import build, build_section

    options = options | {"time_limit": order.time_limit}
    if order.section is not None:
        pieces = build_section(register, order.newcomers, order.section, order.pieces or [], **options)
        return JobResult(revision=order.revision, pieces=pieces)
    outcome = build(register, order.newcomers, keep=order.keep, pieces=order.pieces, **options)
    cost = cost_of(TimetableState(register.network, filter(None, (register.entries | outcome.changes).values())))
    return JobResult(revision=order.revision, outcome=outcome, cost=cost)
