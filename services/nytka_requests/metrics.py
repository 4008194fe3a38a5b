"""The metrics of the requests service."""

from typing import get_args

from prometheus_client import Counter, Gauge, Histogram

from nytka_platform.messaging.events import News
from nytka_platform.telemetry.metrics import LATENCIES

ANSWERS = Counter(
    "nytka_request_answers", "News given to carriers: offered, refused, moved, lost or expired.", ("news",)
)
TIME_TO_ANSWER = Histogram(
    "nytka_time_to_answer_seconds", "From filing an individual request to its offer or refusal.", buckets=LATENCIES
)
REQUESTS_OF_A_DAY = Gauge("nytka_requests_of_a_day", "Individual requests filed in the last 24 hours.", ("state",))
LONGEST_WAIT = Gauge("nytka_longest_wait_seconds", "How long the oldest of those without an answer has waited.")

# Each series starts at zero, so that its first increase shows as one.
for _news in (*get_args(News), "expired"):
    ANSWERS.labels(_news)
