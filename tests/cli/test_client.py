"""The command's HTTP client, against a server on loopback that is busy at first."""

import json
import threading
from contextlib import contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from nytka.errors import InputError
from nytka_cli.client import Client


@contextmanager
def client_of_server(statuses):
    """Yield a client of a server that answers each call with the next of the statuses, and removes it from the list."""

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            status = statuses.pop(0)
            self.send_response(status)
            self.end_headers()
            self.wfile.write(json.dumps({"detail": f"The status is {status}."}).encode())

    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever).start()
        try:
            yield Client(f"http://127.0.0.1:{server.server_port}", "key")
        finally:
            server.shutdown()


def test_a_call_is_sent_again_while_the_server_is_busy():
    with client_of_server([429, 503, 200]) as client:
        assert client.call("GET", "me") == {"detail": "The status is 200."}


def test_a_refused_call_is_not_sent_again():
    with client_of_server([404, 200]) as client, pytest.raises(InputError, match="The status is 404"):
        client.call("GET", "me")


@pytest.mark.thorough
def test_after_eight_tries_the_last_answer_is_reported():
    with client_of_server([503] * 7 + [429, 200]) as client, pytest.raises(InputError, match="The status is 429"):
        client.call("GET", "me")
