"""The scheduler's handler for section jobs. Build jobs are handled in `long_jobs.py`."""

from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.consumer import signed_message
from nytka_platform.messaging.events import SectionJob, SectionThreaded
from nytka_platform.retrying import retry_while_unavailable
from nytka_platform.telemetry.logs import cause_of, log
from nytka_scheduler.context import SchedulerContext


async def thread_section(context: SchedulerContext, job: SectionJob) -> None:
    """Thread the trains of a section job, and publish a proposal for each."""
    await context.engine.threading_ready.wait()
    # Importing the engine is slow, so it is left until the warm-up has loaded it.
    from nytka.rethreading.requests import answer_requests

    try:
        revision, proposals = await context.timetables.run(
            job.timetable, job.revision, lambda live_timetable: answer_requests(live_timetable, job.wishes)
        )
        event = SectionThreaded(timetable=job.timetable, job=job.job, revision=revision, outcomes=proposals)
    except UnavailableError:
        raise
    except Exception as error:
        # The joiner must be told of the failure, or the job's sections would wait for ever.
        log.exception("A section job failed.", job=job.job)
        event = SectionThreaded(
            timetable=job.timetable, job=job.job, revision=job.revision, outcomes=[], failure=cause_of(error)
        )
    platform = context.platform
    await retry_while_unavailable(lambda: platform.bus.publish([signed_message(event, context.name, platform.signer)]))
