"""OpenTelemetry traces, which are sent to a collector if one is configured.

A trace takes its id from the correlation id. So a request stays in its trace even where only that id goes with it, as
when it waits in the joiner's queue or shares a job with others.
"""

import hashlib
import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import TYPE_CHECKING

from opentelemetry import trace
from opentelemetry.context import Context
from opentelemetry.trace import Span, SpanContext, SpanKind
from opentelemetry.trace.propagation.tracecontext import TraceContextTextMapPropagator

if TYPE_CHECKING:
    from opentelemetry.sdk.trace import SpanProcessor

HEADER = "traceparent"

_PROPAGATOR = TraceContextTextMapPropagator()
_VALID_TRACE_ID = re.compile(r"(?!0+$)[0-9a-f]{32}")
_next_trace_id: ContextVar[int] = ContextVar("next_trace_id")
_tracers: dict[str, trace.Tracer] = {}


def trace_id(correlation_id: str) -> int:
    """Return the correlation id as a number if it has the form of a trace id, and otherwise its hash."""
    if _VALID_TRACE_ID.fullmatch(correlation_id):
        return int(correlation_id, 16)
    return int.from_bytes(hashlib.sha256(correlation_id.encode(errors="replace")).digest()[:16])


@contextmanager
def exporting(endpoint: str | None, services: list[str]) -> Iterator[None]:
    """Send the services' spans to a collector in the background, and flush the last of them on leaving.

    Spans are dropped while the collector is down. Without an endpoint, none are recorded.
    """
    if endpoint is None:
        yield
        return
    from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    processor = BatchSpanProcessor(OTLPSpanExporter(f"{endpoint.rstrip('/')}/v1/traces", timeout=3))
    _tracers.update({service: _new_tracer(service, processor) for service in services})
    try:
        yield
    finally:
        _tracers.clear()
        processor.shutdown()  # type: ignore[no-untyped-call]


def callers_trace(traceparent: str | None) -> str | None:
    """Return the id of the trace that a caller has begun, to serve as the correlation id, or None."""
    if not traceparent:
        return None
    parent = _parse_traceparent(traceparent)
    return f"{parent.trace_id:032x}" if parent.is_valid else None


def current_traceparent() -> str | None:
    """Return the current span as a W3C `traceparent`, or None if nothing is traced."""
    headers: dict[str, str] = {}
    if _tracers:
        _PROPAGATOR.inject(headers)
    return headers.get(HEADER)


@contextmanager
def span(service: str, name: str, kind: SpanKind, correlation_id: str, traceparent: str | None) -> Iterator[Span]:
    """Record a span in the trace of a correlation id.

    Args:
        service: The service that does the work.
        name: The span's name.
        kind: Whether the work answers a call or handles an event.
        correlation_id: Gives the trace its id.
        traceparent: The span that caused this one. It becomes the parent, or a link if it is in another trace.
    """
    tracer = _tracers.get(service)
    if tracer is None:
        yield trace.INVALID_SPAN
        return
    _next_trace_id.set(trace_id(correlation_id))
    cause = _parse_traceparent(traceparent)
    parent, links = Context(), []
    if cause.trace_id == _next_trace_id.get():
        parent = trace.set_span_in_context(trace.NonRecordingSpan(cause), parent)
    elif cause.is_valid:
        links.append(trace.Link(cause))
    with tracer.start_as_current_span(name, parent, kind, {"nytka.correlation_id": correlation_id}, links) as started:
        yield started


def _new_tracer(service: str, processor: "SpanProcessor") -> trace.Tracer:
    """Return a service's tracer, whose new traces take the id that `span` has chosen."""
    from opentelemetry.sdk.resources import Resource
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.id_generator import RandomIdGenerator

    class CorrelatedIdGenerator(RandomIdGenerator):
        def generate_trace_id(self) -> int:
            return _next_trace_id.get()

    resource = Resource.create({"service.namespace": "nytka", "service.name": service})
    provider = TracerProvider(resource=resource, id_generator=CorrelatedIdGenerator(), shutdown_on_exit=False)
    provider.add_span_processor(processor)
    return provider.get_tracer("nytka")


def _parse_traceparent(traceparent: str | None) -> SpanContext:
    return trace.get_current_span(_PROPAGATOR.extract({HEADER: traceparent or ""}, Context())).get_span_context()
