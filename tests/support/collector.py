"""A server that takes traces as an OpenTelemetry collector does: OTLP over HTTP."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        sent = ExportTraceServiceRequest.FromString(self.rfile.read(int(self.headers["Content-Length"])))
        for source in sent.resource_spans if self.path == "/v1/traces" else ():
            (service,) = (own.value.string_value for own in source.resource.attributes if own.key == "service.name")
            self.server.spans.extend((service, span) for scope in source.scope_spans for span in scope.spans)
        self.send_response(200)
        self.end_headers()

    def log_message(self, *_):
        pass


class Collector(ThreadingHTTPServer):
    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.spans, self.address = [], f"http://127.0.0.1:{self.server_port}"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def __exit__(self, *_):
        self.shutdown()
        self.server_close()

    def chain(self, trace, first, last):
        """The services and names of the spans that lead from the span `first` to the one that `last` describes."""
        own = {span.span_id.hex(): (service, span) for service, span in self.spans if span.trace_id.hex() == trace}
        at, found = next(name for name, (service, span) in own.items() if (service, span.name) == last), []
        while at != first:
            service, span = own[at]
            at, found = span.parent_span_id.hex(), [(service, span.name), *found]
        return found
