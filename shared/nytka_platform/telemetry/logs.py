"""Logs on standard error: lines of JSON for a log collector, or plain lines for a person."""

import logging
import sys
import threading
import warnings

import structlog
from cachetools import TTLCache
from structlog.typing import EventDict, Processor, WrappedLogger

from nytka.errors import Notice
from nytka_platform.messaging.envelope import correlation

log: structlog.typing.FilteringBoundLogger = structlog.get_logger()

_LONGEST_CAUSE = 2000
_WARNING_REPEAT_S = 3600


def configure_logs(level: str, *, plain: bool = False) -> None:
    """Send Nytka's logs, other libraries' logs and Python's warnings to standard error.

    Args:
        level: The lowest level of Nytka's own lines that is written, such as "info".
        plain: Whether to write sentences for a person, each warning once, in place of JSON.
    """
    processors: list[Processor] = [
        structlog.processors.add_log_level,
        structlog.processors.TimeStamper("iso", utc=True),
        _add_correlation_id,
        structlog.processors.format_exc_info,
    ]
    renderer: Processor = _render_plain if plain else structlog.processors.JSONRenderer(ensure_ascii=False)
    structlog.configure(
        [*processors, _RepeatedWarningFilter(), renderer] if plain else [*processors, renderer],
        wrapper_class=structlog.make_filtering_bound_logger(level.upper()),
        logger_factory=structlog.WriteLoggerFactory(sys.stderr),
        cache_logger_on_first_use=True,
    )
    handler = logging.StreamHandler(sys.stderr)
    handler.setFormatter(
        structlog.stdlib.ProcessorFormatter(
            processor=renderer, foreign_pre_chain=[structlog.stdlib.add_logger_name, *processors]
        )
    )
    logging.basicConfig(level=logging.WARNING, handlers=[handler], force=True)
    logging.captureWarnings(not plain)
    if plain:
        warnings.showwarning = _log_python_warning
    # While the broker is down, aiokafka logs ten attempts a second. Nytka logs the outage itself, less often.
    logging.getLogger("aiokafka").setLevel(logging.DEBUG if level == "debug" else logging.CRITICAL)
    if level != "debug":
        logging.getLogger("asyncio").addFilter(_is_not_abandoned_kafka_call)


def cause_of(error: BaseException) -> str:
    """Return the type and the text of the error at the root of a chain of causes."""
    while error.__cause__ is not None:
        error = error.__cause__
    return f"{type(error).__name__}: {error}"[:_LONGEST_CAUSE]


def log_unavailable(error: Exception) -> None:
    """Log an `UnavailableError` as a warning, with its root cause."""
    log.warning(str(error), cause=cause_of(error))


def _add_correlation_id(_logger: WrappedLogger, _method: str, fields: EventDict) -> EventDict:
    if (correlation_id := correlation.get()) is not None:
        fields.setdefault("correlation_id", correlation_id)
    return fields


def _is_not_abandoned_kafka_call(record: logging.LogRecord) -> bool:
    """Filter out asyncio's reports of the failed calls that aiokafka abandons, which come minutes after an outage."""
    from_kafka = record.exc_info and type(record.exc_info[1]).__module__ == "aiokafka.errors"
    return not (from_kafka and "exception was never retrieved" in record.getMessage())


def _log_python_warning(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
    """Log a Python warning without the file and the line of code that raised it."""
    log.warning(str(message), notice=issubclass(category, Notice))


def _render_plain(_logger: WrappedLogger, _method: str, fields: EventDict) -> str:
    """Return a log entry as a sentence, followed by its fields in brackets and by any traceback."""
    level, text, traceback = fields.pop("level"), fields.pop("event"), fields.pop("exception", None)
    label = "Note" if fields.pop("notice", False) else level.capitalize()
    details = ", ".join(f"{name}={value}" for name, value in fields.items() if name != "timestamp")
    line = f"{label}: {text} ({details})" if details else f"{label}: {text}"
    return f"{line}\n{traceback}" if traceback else line


class _RepeatedWarningFilter:
    """A log processor that drops a warning if one with the same text and cause was shown within the hour."""

    def __init__(self) -> None:
        self._shown: TTLCache[tuple[str, str | None], bool] = TTLCache(1000, _WARNING_REPEAT_S)
        self._lock = threading.Lock()

    def __call__(self, _logger: WrappedLogger, _method: str, fields: EventDict) -> EventDict:
        if fields["level"] == "warning":
            key = fields["event"], fields.get("cause")
            with self._lock:
                if key in self._shown:
                    raise structlog.DropEvent
                self._shown[key] = True
        return fields
