"""OpenTelemetry traces, sent to a collector if one is named.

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

_W3C = TraceContextTextMapPropagator()
_wanted: ContextVar[int] = ContextVar("trace")
_tracers: dict[str, trace.Tracer] = {}


def trace_id(correlation_id: str) -> int:
    if re.fullmatch(r"(?!0+$)[0-9a-f]{32}", correlation_id):
        return int(correlation_id, 16)
    return int.from_bytes(hashlib.sha256(correlation_id.encode(errors="replace")).digest()[:16])


@contextmanager
def exporting(endpoint: str | None, services: list[str]) -> Iterator[None]:
    """Spans are sent in the background, and dropped if the collector is away. The last are sent at the end."""
    if endpoint is None:
        yield
        return
    from opentelemetry.exporter.otlp.proto.http.trace_exporter import OTLPSpanExporter
    from opentelemetry.sdk.trace.export import BatchSpanProcessor

    sender = BatchSpanProcessor(OTLPSpanExporter(f"{endpoint.rstrip('/')}/v1/traces", timeout=3))
    _tracers.update({service: _tracer(service, sender) for service in services})
    try:
        yield
    finally:
        _tracers.clear()
        sender.shutdown()  # type: ignore[no-untyped-call]


def _tracer(service: str, sender: "SpanProcessor") -> trace.Tracer:
    from opentelemetry.sdk.resources import Resource
    from opentelemetry.sdk.trace import TracerProvider
    from opentelemetry.sdk.trace.id_generator import RandomIdGenerator

    class ByCorrelation(RandomIdGenerator):
        def generate_trace_id(self) -> int:
            return _wanted.get()

    resource = Resource.create({"service.namespace": "nytka", "service.name": service})
    provider = TracerProvider(resource=resource, id_generator=ByCorrelation(), shutdown_on_exit=False)
    provider.add_span_processor(sender)
    return provider.get_tracer("nytka")


def _named_by(traceparent: str | None) -> SpanContext:
    return trace.get_current_span(_W3C.extract({HEADER: traceparent or ""}, Context())).get_span_context()


def callers_trace(traceparent: str | None) -> str | None:
    """The id of the trace that a caller has begun, to serve as the correlation id."""
    return f"{named.trace_id:032x}" if traceparent and (named := _named_by(traceparent)).is_valid else None


def current() -> str | None:
    """The span in hand, as W3C Trace Context writes it."""
    carrier: dict[str, str] = {}
    if _tracers:
        _W3C.inject(carrier)
    return carrier.get(HEADER)


@contextmanager
def span(service: str, name: str, kind: SpanKind, correlation_id: str, traceparent: str | None) -> Iterator[Span]:
    """What caused it is its parent; or, if that belongs to another request's trace, a link."""
    if (tracer := _tracers.get(service)) is None:
        yield trace.INVALID_SPAN
        return
    _wanted.set(trace_id(correlation_id))
    cause, parent, links = _named_by(traceparent), Context(), []
    if cause.trace_id == _wanted.get():
        parent = trace.set_span_in_context(trace.NonRecordingSpan(cause), parent)
    elif cause.is_valid:
        links.append(trace.Link(cause))
    with tracer.start_as_current_span(name, parent, kind, {"nytka.correlation_id": correlation_id}, links) as own:
        yield own
