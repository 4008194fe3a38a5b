"""The Prometheus metrics that every service has."""

from prometheus_client import Counter, Gauge, Histogram, disable_created_metrics

disable_created_metrics()  # type: ignore[no-untyped-call]

LATENCIES = (0.005, 0.01, 0.025, 0.05, 0.1, 0.2, 0.3, 0.5, 1, 2.5, 5, 10, 30)

CALLS = Histogram(
    "nytka_http_request_seconds", "Time to answer a call.", ("service", "method", "route", "status"), buckets=LATENCIES
)
EVENTS_HANDLED = Counter("nytka_events_handled", "Events handled.", ("consumer", "type"))
DEAD_LETTERS = Counter("nytka_dead_letters", "Messages sent to the dead-letter topic.", ("consumer",))
EVENTS_RESENT = Counter("nytka_events_resent", "Events sent again because the broker had lost them.", ("service",))
CONSUMER_LAG = Gauge("nytka_consumer_lag", "Messages that wait for this replica.", ("consumer",))
OUTBOX_AGE = Gauge("nytka_outbox_age_seconds", "Age of the oldest event that is overdue for the bus.", ("service",))
