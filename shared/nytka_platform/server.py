"""A host on a port, until it is told to stop."""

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
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from nytka.errors import InputError
from nytka_platform.host import Host, open_platform
from nytka_platform.service import Service
from nytka_platform.settings import PORTS, Settings
from nytka_platform.telemetry import tracing
from nytka_platform.telemetry.logs import configure_logs, log

OnStarted = Callable[[Host, str], Awaitable[None]]
"""Runs beside the server once that listens, and is given its address."""

_LAST_CALLS_S = 0.2


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Generator[None, None, None]:
        """uvicorn would raise the signal again as it ends, before the services have stopped."""
        yield


async def _silence(_: Host, __: str) -> None:
    pass


def serve(
    settings: Settings, here: Sequence[type[Service]], kinds: Sequence[type[Service]], welcome: OnStarted = _silence
) -> None:
    configure_logs(settings.log_level)
    # A solver's thread must hand the interpreter back quickly: a call needs it hundreds of times.
    sys.setswitchinterval(0.0005)
    # A full collection stops everything for as long as it takes to visit every path, so it is made rare.
    gc.freeze()
    gc.set_threshold(20_000, 10, 1000)
    port, loop = settings.port, uvicorn.Config("", log_config=None).get_loop_factory()
    listener = _listen(settings.host, PORTS[here[0].name] if port is None else port)
    if settings.metrics_port:
        _serve_metrics(settings.host, settings.metrics_port)
    traced = tracing.exporting(settings.otlp_endpoint, [kind.name for kind in here])
    with listener, traced, asyncio.Runner(loop_factory=loop) as runner:
        runner.run(_serve(settings, here, kinds, welcome, listener))


def _serve_metrics(host: str, port: int) -> None:
    try:
        start_http_server(port, host)
    except OSError as error:
        cure = "Choose another NYTKA_METRICS_PORT."
        raise InputError(f"cannot listen there: {error.strerror}. {cure}", f"{host}:{port}") from None


def _hanging_up(host: Host) -> ASGIApp:
    """Once the host is leaving, each answer ends its connection, so that no caller sends more down a dying one."""

    async def app(scope: Scope, receive: Receive, send: Send) -> None:
        async def sending(message: Message) -> None:
            if host.leaving and message["type"] == "http.response.start":
                MutableHeaders(scope=message)["Connection"] = "close"
            await send(message)

        await host.app(scope, receive, sending)

    return app


async def _leave(host: Host, server: uvicorn.Server, told: asyncio.Event) -> None:
    await told.wait()
    host.leaving = True
    await asyncio.sleep(host.platform.settings.drain)
    for listening in getattr(server, "servers", ()):
        listening.close()
    # uvicorn would drop a connection that it has accepted but not yet read from.
    await asyncio.sleep(_LAST_CALLS_S)
    server.should_exit = True
    host.platform.stopping.set()


def _listen(host: str, port: int) -> socket.socket:
    try:
        listener = socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET, backlog=2048
        )
    except OSError as error:
        raise InputError(f"cannot listen there: {error.strerror}. Choose another --port.", f"{host}:{port}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener


async def _serve(
    settings: Settings,
    here: Sequence[type[Service]],
    kinds: Sequence[type[Service]],
    welcome: OnStarted,
    listener: socket.socket,
) -> None:
    async with open_platform(settings, kinds) as platform:
        host, loop = Host(platform, here), asyncio.get_running_loop()
        config = uvicorn.Config(
            _hanging_up(host),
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
        server, told = _Server(config), asyncio.Event()

        def stop(number: int, _: FrameType | None) -> None:
            loop.call_soon_threadsafe(told.set)
            signal.signal(number, signal.SIG_DFL)

        async with host.running():
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, stop)
            name, port = listener.getsockname()[:2]
            address = f"{'https' if settings.tls_cert_file else 'http'}://{f'[{name}]' if ':' in name else name}:{port}"
            log.info("Listening.", services=[service.name for service in host.services], address=address)
            greeting = asyncio.ensure_future(welcome(host, address))
            greeting.add_done_callback(_report_failure)
            leaving = asyncio.create_task(_leave(host, server, told))
            await server.serve([listener])
            leaving.cancel()
            greeting.cancel()
        log.info("Stopped.")


def _report_failure(greeting: asyncio.Future[None]) -> None:
    if not greeting.cancelled() and greeting.exception():
        log.error("The welcome failed.", exc_info=greeting.exception())
