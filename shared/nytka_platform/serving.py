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

from nytka.errors import InputError
from nytka_platform.hosting import Host, open_platform
from nytka_platform.logs import configure_logs, log
from nytka_platform.service import Service
from nytka_platform.settings import PORTS, Settings

Welcome = Callable[[Host, str], Awaitable[None]]
"""Runs beside the server once that listens, and is given its address."""


class _Server(uvicorn.Server):
    @contextmanager
    def capture_signals(self) -> Generator[None, None, None]:
        """uvicorn would raise the signal again as it ends, before the services have stopped."""
        yield


def serve(settings: Settings, here: Sequence[type[Service]], kinds: Sequence[type[Service]], welcome: Welcome) -> None:
    configure_logs(settings.log_level)
    # A solver's thread must hand the interpreter back quickly: a call needs it hundreds of times.
    sys.setswitchinterval(0.0005)
    # A full collection stops everything for as long as it takes to visit every path, so it is made rare.
    gc.freeze()
    gc.set_threshold(20_000, 10, 1000)
    port, loop = settings.port, uvicorn.Config("", log_config=None).get_loop_factory()
    listener = _listen(settings.host, PORTS[here[0].name] if port is None else port)
    with listener, asyncio.Runner(loop_factory=loop) as runner:
        runner.run(_serve(settings, here, kinds, welcome, listener))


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
    welcome: Welcome,
    listener: socket.socket,
) -> None:
    async with open_platform(settings, kinds) as platform:
        host, loop = Host(platform, here), asyncio.get_running_loop()
        config = uvicorn.Config(
            host.app,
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

        def stop(number: int, _: FrameType | None) -> None:
            server.should_exit = True
            loop.call_soon_threadsafe(platform.stopping.set)
            signal.signal(number, signal.SIG_DFL)

        async with host.running():
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, stop)
            name, port = listener.getsockname()[:2]
            address = f"{'https' if settings.tls_cert_file else 'http'}://{f'[{name}]' if ':' in name else name}:{port}"
            log.info("Listening.", services=[service.name for service in host.services], address=address)
            greeting = asyncio.ensure_future(welcome(host, address))
            greeting.add_done_callback(_report_failure)
            await server.serve([listener])
            greeting.cancel()
        log.info("Stopped.")


def _report_failure(greeting: asyncio.Future[None]) -> None:
    if not greeting.cancelled() and greeting.exception():
        log.error("The welcome failed.", exc_info=greeting.exception())
