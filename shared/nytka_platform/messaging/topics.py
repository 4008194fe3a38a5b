"""The topics, with their partitions and retention. This is the one place where they are declared."""

from typing import NamedTuple

from nytka.model.clock import DAY, HOUR

MESSAGE_BYTES = 2**24
"""The size of the largest message that a topic takes."""


class Topic(NamedTuple):
    """A topic of the bus. On Kafka, its name follows the installation's prefix."""

    name: str
    partitions: int
    """The most replicas of a service that can share its work."""
    retention_s: int
    description: str


INFRASTRUCTURE = Topic("infrastructure", 3, 7 * DAY, "New versions of a network.")
REQUESTS = Topic("requests", 6, 7 * DAY, "Each step in the life of a carrier's request.")
SECTION_JOBS = Topic("section-jobs", 12, HOUR, "Trains to thread at once. The joiner issues a lost job again.")
BUILD_JOBS = Topic("build-jobs", 12, HOUR, "Long work on a whole timetable. The joiner issues a lost job again.")
SECTION_RESULTS = Topic("section-results", 6, HOUR, "What the schedulers propose.")
TIMETABLES = Topic("timetables", 6, 7 * DAY, "Revisions and builds, and what they mean for each request.")
STUDY_JOBS = Topic("study-jobs", 12, HOUR, "Studies to carry out. One that nobody takes is announced again.")
STUDIES = Topic("studies", 3, 7 * DAY, "Studies that have finished.")
FLOW_PLANS = Topic("flow-plans", 3, 7 * DAY, "Flow plans that have been issued.")
DEAD_LETTERS = Topic("dead-letters", 1, 30 * DAY, "Events that could not be handled.")

TOPICS = (
    INFRASTRUCTURE,
    REQUESTS,
    SECTION_JOBS,
    BUILD_JOBS,
    SECTION_RESULTS,
    TIMETABLES,
    STUDY_JOBS,
    STUDIES,
    FLOW_PLANS,
    DEAD_LETTERS,
)
JOBS = (SECTION_JOBS, BUILD_JOBS, STUDY_JOBS)
"""The topics of jobs. Their senders reissue overdue jobs, so the outbox does not resend them after a loss of data."""
