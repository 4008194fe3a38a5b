"""A server that takes traces as an OpenTelemetry collector does: OTLP over HTTP."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

from opentelemetry.proto.collector.trace.v1.trace_service_pb2 import ExportTraceServiceRequest


class _Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        request = ExportTraceServiceRequest.FromString(self.rfile.read(int(self.headers["Content-Length"])))
        for source in request.resource_spans if self.path == "/v1/traces" else ():
            (service,) = (item.value.string_value for item in source.resource.attributes if item.key == "service.name")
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
        """Return the service and name of each span on the way from the span id `first` to the pair `last`."""
        spans = {span.span_id.hex(): (service, span) for service, span in self.spans if span.trace_id.hex() == trace}
        span_id, chain = next(name for name, (service, span) in spans.items() if (service, span.name) == last), []
        while span_id != first:
            service, span = spans[span_id]
            span_id, chain = span.parent_span_id.hex(), [(service, span.name), *chain]
        return chain
