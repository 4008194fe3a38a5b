"""Logs as lines of JSON on standard error, each with the correlation id of the work in hand."""

import logging
import sys

import structlog
from structlog.typing import EventDict, Processor, WrappedLogger

from nytka_platform.messaging.envelope import correlation

log: structlog.typing.FilteringBoundLogger = structlog.get_logger()


def _add_correlation(_: WrappedLogger, __: str, fields: EventDict) -> EventDict:
    if (name := correlation.get()) is not None:
        fields.setdefault("correlation_id", name)
    return fields


def _is_not_left_from_an_outage(record: logging.LogRecord) -> bool:
    """The Kafka client drops its failed calls, and asyncio reports each when it is collected, minutes later."""
    from_kafka = record.exc_info and type(record.exc_info[1]).__module__ == "aiokafka.errors"
    return not (from_kafka and "exception was never retrieved" in record.getMessage())


def configure_logs(level: str) -> None:
    steps: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("iso", utc=True),
        _add_correlation,
        structlog.processors.format_exc_info,
    ]
    render = structlog.processors.JSONRenderer(ensure_ascii=False)
    structlog.configure(
        [*steps, render],
        wrapper_class=structlog.make_filtering_bound_logger(level.upper()),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processor=render, foreign_pre_chain=[structlog.stdlib.add_logger_name, *steps]
        )
    )
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(True)
    # While the broker is away it logs every attempt, ten times a second. We say so ourselves, once in a while.
    logging.getLogger("aiokafka").setLevel(logging.DEBUG if level == "debug" else logging.CRITICAL)
    if level != "debug":
        logging.getLogger("asyncio").addFilter(_is_not_left_from_an_outage)


def cause_of(error: BaseException) -> str:
    while error.__cause__ is not None:
        error = error.__cause__
    return f"{type(error).__name__}: {error}"[:2000]
