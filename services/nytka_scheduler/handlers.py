"""Threading the trains of a section job."""

from nytka_platform.consuming import patiently, sealed
from nytka_platform.events import SectionJob, SectionThreaded
from nytka_platform.logs import cause_of, log
from nytka_platform.problems import UnavailableError
from nytka_scheduler.workshop import Workshop


async def thread_section(here: Workshop, job: SectionJob) -> None:
    await here.engine.threads_trains.wait()
    from nytka.rethreading.answering import answer_all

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
    await patiently(lambda: here.platform.bus.publish([sealed(result, here.name, here.platform.seal)]))
