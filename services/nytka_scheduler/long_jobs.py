"""Long jobs, such as builds and repairs. Each is leased from the joiner, which reissues it if the reports stop."""

import asyncio
import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from http import HTTPStatus
from typing import TYPE_CHECKING, Any

from pydantic import BaseModel

from nytka.model import Scenario
from nytka.model.serialisation import compact_json
from nytka.revisions import TimetableState
from nytka.revisions.history import cost_of
from nytka.revisions.proposal import Proposal
from nytka_platform.clients.contracts import JobProgress, JobResult, JobSpec, ProgressReply
from nytka_platform.executor import in_thread
from nytka_platform.http.problems import ProblemError, UnavailableError
from nytka_platform.messaging.events import BuildJob
from nytka_platform.retrying import retry_while_unavailable
from nytka_platform.telemetry.logs import cause_of, log
from nytka_scheduler.context import SchedulerContext

if TYPE_CHECKING:
    from nytka.search.budget import Progress

_REPORT_EVERY_S = 0.5
_RELEASE_TIMEOUT_S = 2

_OnProgress = Callable[["Progress"], None]


class LongJobRunner:
    """The long jobs that this replica is running, each in an asyncio task of its own."""

    def __init__(self, context: SchedulerContext) -> None:
        self._context = context
        self._search_slots = asyncio.Semaphore(context.settings.builds_at_once)
        self._tasks: set[asyncio.Task[None]] = set()

    async def take(self, job: BuildJob) -> None:
        """Lease a job and start it. The event can then be acknowledged, since the lease is in the joiner's tables."""
        try:
            spec = JobSpec.model_validate_json(await self._post_to_joiner(job, "lease"))
        except ProblemError as error:
            if error.status == HTTPStatus.GONE:
                return
            raise
        task = asyncio.create_task(self._run_job(job, spec))
        self._tasks.add(task)
        task.add_done_callback(self._tasks.discard)

    async def stop(self) -> None:
        """Cancel the jobs, and give them back to the joiner."""
        for task in self._tasks:
            task.cancel()
        await asyncio.gather(*self._tasks, return_exceptions=True)

    async def _post_to_joiner(self, job: BuildJob, action: str, body: BaseModel | bytes = b"") -> bytes:
        target = f"/internal/timetables/{job.timetable}/jobs/{job.job}/{action}"
        return await self._context.call("joiner", "POST", target, body)

    async def _run_job(self, job: BuildJob, spec: JobSpec) -> None:
        """Start the work, and report its progress until it is done or the joiner takes the job back."""
        stop, report = threading.Event(), JobProgress(done=0)

        def on_progress(progress: "Progress") -> None:
            # A thread cannot be cancelled, so the search is ended from within.
            if work.done():
                raise RuntimeError("Nobody waits for this plan any more.")
            report.done, report.cost = progress.done, progress.cost

        work = asyncio.create_task(self._solve_and_send(job, spec, stop, on_progress))
        try:
            await self._report_until_done(job, work, report, stop)
        except ProblemError as error:
            log.info("A job was taken back.", job=job.job, detail=error.detail)
        except asyncio.CancelledError:
            with suppress(ProblemError, TimeoutError):
                await asyncio.wait_for(self._post_to_joiner(job, "release"), _RELEASE_TIMEOUT_S)
            raise
        finally:
            stop.set()
            work.cancel()
        if spec.work != "section" and self._context.engine.threading_ready.is_set():
            # Most paths may have changed. They are loaded now, so that the next carrier does not wait for that.
            with suppress(ProblemError):
                await self._context.timetables.run(job.timetable, None, lambda _: None)

    async def _report_until_done(
        self, job: BuildJob, work: asyncio.Task[None], report: JobProgress, stop: threading.Event
    ) -> None:
        """Send the report at intervals, which renews the lease, and set `stop` if the joiner asks for that."""
        while True:
            finished, _ = await asyncio.wait([work], timeout=_REPORT_EVERY_S)
            if finished:
                return
            with suppress(UnavailableError):
                reply = ProgressReply.model_validate_json(await self._post_to_joiner(job, "progress", report))
                if reply.stop:
                    stop.set()

    async def _solve_and_send(
        self, job: BuildJob, spec: JobSpec, stop: threading.Event, on_progress: _OnProgress
    ) -> None:
        """Do the job, and send the joiner its result or the cause of its failure."""
        try:
            result = await self._solve(job.timetable, spec, stop, on_progress)
        except Exception as error:
            log.exception("A long job failed.", job=job.job, work=spec.work)
            result = JobResult(revision=spec.revision, failure=cause_of(error))
        body = await in_thread(lambda: compact_json(result).encode())
        try:
            await retry_while_unavailable(lambda: self._post_to_joiner(job, "result", body))
        except ProblemError as error:
            log.warning("A result was not taken.", job=job.job, detail=error.detail)

    async def _solve(self, timetable: str, spec: JobSpec, stop: threading.Event, on_progress: _OnProgress) -> JobResult:
        """Fetch what the job needs, and run the engine in a thread."""
        context = self._context
        state = await retry_while_unavailable(partial(context.revisions.state, timetable, spec.revision))
        if spec.work in ("section", "whole"):
            options = {"workers": context.settings.build_threads, "stop": stop, "on_progress": on_progress}
            await context.engine.search_ready.wait()
            async with self._search_slots:
                return await in_thread(lambda: _run_search(spec, state, options), "builds")
        new_network = None
        if spec.network:
            new_network = await retry_while_unavailable(partial(context.networks.get, timetable, spec.network))
        await context.engine.threading_ready.wait()
        # Requests wait for an exclusive job, so it runs at their priority.
        proposal = await in_thread(lambda: _run_exclusive(spec, state, new_network), "requests")
        return JobResult(revision=spec.revision, outcome=proposal)


def _run_exclusive(spec: JobSpec, state: TimetableState, new_network: Scenario | None) -> Proposal:
    """Do a job that has the timetable to itself: a repair, the merging of a draft, or the first plan."""
    from nytka.rethreading.build import build, merge
    from nytka.rethreading.repair import repair

    if new_network is not None:
        return Proposal.of("repair", repair(state, new_network), state)
    if spec.built:
        return merge(state, spec.built)
    return build(state, keep=True, method="priority")


def _run_search(spec: JobSpec, state: TimetableState, options: dict[str, Any]) -> JobResult:
    """Search for a good plan of one section, or of the whole timetable."""
    from nytka.rethreading.build import build, build_section

    options = options | {"seed": spec.seed, "time_limit": spec.time_limit}
    if spec.section is not None:
        paths = build_section(state, spec.newcomers, spec.section, spec.pieces or [], **options)
        return JobResult(revision=spec.revision, pieces=paths)
    proposal = build(state, spec.newcomers, keep=spec.keep, pieces=spec.pieces, **options)
    cost = cost_of(TimetableState.from_changes(state.network, proposal.changes, state))
    return JobResult(revision=spec.revision, outcome=proposal, cost=cost)
