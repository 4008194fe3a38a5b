"""Serving a `Host` on a port until a signal stops it, and shutting it down gracefully."""

import asyncio
import gc
import signal
import socket
import sys
from collections.abc import Awaitable, Callable, Generator, Sequence
from contextlib import contextmanager
from types import FrameType

import uvicorn
from prometheus_client import start_http_server
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.types import Message as AsgiMessage

from nytka.errors import InputError
from nytka.messages import message
from nytka_platform.host import Host, open_platform
from nytka_platform.service import Service
from nytka_platform.settings import PORTS, Settings
from nytka_platform.telemetry import tracing
from nytka_platform.telemetry.logs import configure_logs, log

OnStarted = Callable[[Host, str], Awaitable[None]]
"""A hook that runs beside the server once it listens. It is given the host and the server's address."""

_LAST_CALLS_S = 0.2


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Generator[None, None, None]:
        """Leave the signals to us: uvicorn would raise one again as it ends, before the services have stopped."""
        yield


async def _no_op(_host: Host, _address: str) -> None:
    pass


def serve(
    settings: Settings,
    hosted: Sequence[type[Service]],
    service_classes: Sequence[type[Service]],
    on_started: OnStarted = _no_op,
    *,
    interactive: bool = False,
) -> None:
    """Run services in this process until it gets SIGINT or SIGTERM.

    Logs are JSON, except in the embedded mode when a person reads them: then they are plain lines.

    Args:
        settings: The process's settings.
        hosted: The services to run. The first one answers on the port.
        service_classes: Every service of the product, whose routes the gateway forwards.
        on_started: Runs once the server listens.
        interactive: Whether a person reads the output even if it does not go to a terminal.
    """
    configure_logs(settings.log_level, plain=not settings.distributed and (interactive or sys.stderr.isatty()))
    _tune_interpreter()
    listener = _listen(settings.host, PORTS[hosted[0].name] if settings.port is None else settings.port)
    if settings.metrics_port:
        _serve_metrics(settings.host, settings.metrics_port)
    traces = tracing.exporting(settings.otlp_endpoint, [service.name for service in hosted])
    loop_factory = uvicorn.Config("", log_config=None).get_loop_factory()

    async def run() -> None:
        async with open_platform(settings, service_classes) as platform:
            await _serve_host(Host(platform, hosted), listener, on_started)

    with listener, traces, asyncio.Runner(loop_factory=loop_factory) as runner:
        runner.run(run())


def _tune_interpreter() -> None:
    """Keep solver threads and the garbage collector from delaying calls."""
    # A call needs the GIL hundreds of times, so a solver's thread must hand it back quickly.
    sys.setswitchinterval(0.0005)
    # A full collection stops everything for as long as it takes to visit every path, so it is made rare.
    gc.freeze()
    gc.set_threshold(20_000, 10, 1000)


def _listen(host: str, port: int) -> socket.socket:
    """Return a listening socket, or raise `InputError` if the address cannot be used."""
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server((host, port), family=family, backlog=2048)
    except OSError as error:
        raise _cannot_listen(host, port, "--port", error) from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


def _serve_metrics(host: str, port: int) -> None:
    try:
        start_http_server(port, host)
    except OSError as error:
        raise _cannot_listen(host, port, "NYTKA_METRICS_PORT", error) from None


def _cannot_listen(host: str, port: int, setting: str, error: OSError) -> InputError:
    reason = message(
        "server.cannot_listen",
        "cannot listen there: {cause}. Choose another {setting}.",
        cause=error.strerror,
        setting=setting,
    )
    return InputError(reason, f"{host}:{port}")


async def _serve_host(host: Host, listener: socket.socket, on_started: OnStarted) -> None:
    """Start the host, answer calls until a signal comes and the host has drained, and stop it."""
    settings = host.platform.settings
    config = uvicorn.Config(
        _close_when_draining(host),
        lifespan="off",
        ws="none",
        log_config=None,
        access_log=False,
        server_header=False,
        proxy_headers=False,
        timeout_keep_alive=30,
        timeout_graceful_shutdown=10,
        ssl_certfile=settings.tls_cert_file,
        ssl_keyfile=settings.tls_key_file,
    )
    server = _Server(config)
    async with host.running():
        stop_requested = _catch_stop_signals()
        address = _address_of(listener, tls=settings.tls_cert_file is not None)
        log.info("Listening.", services=[service.name for service in host.services], address=address)
        hook = asyncio.ensure_future(on_started(host, address))
        hook.add_done_callback(_log_hook_failure)
        drain = asyncio.create_task(_drain(host, server, stop_requested))
        await server.serve([listener])
        drain.cancel()
        hook.cancel()
    log.info("Stopped.")


def _catch_stop_signals() -> asyncio.Event:
    """Return an event that SIGINT or SIGTERM sets. The same signal a second time ends the process at once."""
    loop, stop_requested = asyncio.get_running_loop(), asyncio.Event()

    def request_stop(number: int, _frame: FrameType | None) -> None:
        loop.call_soon_threadsafe(stop_requested.set)
        signal.signal(number, signal.SIG_DFL)

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, request_stop)
    return stop_requested


def _address_of(listener: socket.socket, *, tls: bool) -> str:
    host, port = listener.getsockname()[:2]
    scheme = "https" if tls else "http"
    return f"{scheme}://[{host}]:{port}" if ":" in host else f"{scheme}://{host}:{port}"


def _close_when_draining(host: Host) -> ASGIApp:
    """Wrap the host's application so that, while it drains, each answer closes its connection.

    No caller then sends another call down a connection that is about to be cut.
    """

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        async def send_closing(event: AsgiMessage) -> None:
            if host.draining and event["type"] == "http.response.start":
                MutableHeaders(scope=event)["Connection"] = "close"
            await send(event)

        await host.app(scope, receive, send_closing)

    return app


async def _drain(host: Host, server: uvicorn.Server, stop_requested: asyncio.Event) -> None:
    """Once a stop is requested, fail `/readyz` for the configured time, and then stop the server."""
    await stop_requested.wait()
    host.draining = True
    await asyncio.sleep(host.platform.settings.drain)
    for acceptor in getattr(server, "servers", ()):
        acceptor.close()
    # uvicorn would drop a connection that it has accepted but not yet read from.
    await asyncio.sleep(_LAST_CALLS_S)
    server.should_exit = True
    host.platform.stopping.set()


def _log_hook_failure(hook: asyncio.Future[None]) -> None:
    if not hook.cancelled() and hook.exception():
        log.error("The welcome failed.", exc_info=hook.exception())
