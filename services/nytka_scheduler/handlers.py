"""Threading the trains of a section job."""

from nytka_platform.http.problems import UnavailableError
from nytka_platform.messaging.consumer import retry_while_unavailable, signed_message
from nytka_platform.messaging.events import SectionJob, SectionThreaded
from nytka_platform.telemetry.logs import cause_of, log
from nytka_scheduler.context import SchedulerContext


async def thread_section(here: SchedulerContext, job: SectionJob) -> None:
    await here.engine.threads_trains.wait()
    from nytka.rethreading.requests import answer_all

    try:
        revision, outcomes = await here.copies.with_graph(
            job.timetable, job.revision, lambda graph: answer_all(graph, job.wishes)
        )
        result = SectionThreaded(timetable=job.timetable, job=job.job, revision=revision, outcomes=outcomes)
    except UnavailableError:
        raise
    except Exception as error:
        # The joiner must hear of it, or the job's sections would wait for ever.
        log.exception("A section job failed.", job=job.job)
        result = SectionThreaded(
            timetable=job.timetable, job=job.job, revision=job.revision, outcomes=[], failure=cause_of(error)
        )
    await retry_while_unavailable(
        lambda: here.platform.bus.publish([signed_message(result, here.name, here.platform.signer)])
    )
