"""Starting a server, waiting for it and stopping it."""

import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import psutil

LOOPBACK = "127.0.0.1"

_given: set[int] = set()


def share_ports(turn: int, among: int) -> None:
    """For processes that start servers side by side, so that none picks a port which another has picked."""
    _given.update(port for port in range(20_000, 32_000) if port % among != turn)


def free_port() -> int:
    """From below the range of outgoing connections, one of which could take it while its server restarts."""
    for port in range(20_000 + time.time_ns() // 1000 % 9000, 32_000):
        with socket.socket() as probe:
            if port not in _given and probe.connect_ex((LOOPBACK, port)):
                _given.add(port)
                return port
    raise RuntimeError("No port is free.")


def listens(port: int) -> bool:
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


class Server:
    def __init__(
        self,
        command: Sequence[str | Path],
        log: Path,
        ready: Callable[[], bool],
        environment: Mapping[str, str] | None = None,
        user: str | None = None,
    ) -> None:
        self.log, self._ready = log, ready
        self._command, self._environment, self._user = list(map(str, command)), environment, user
        self.process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self._command,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                env=self._environment,
                user=self._user,
                cwd=self.log.parent,
                start_new_session=True,
            )

    def wait(self, seconds: float = 240) -> None:
        until = time.monotonic() + seconds
        while not self._ready():
            assert self.process is not None
            if self.process.poll() is not None or time.monotonic() > until:
                raise RuntimeError(f"{self.log.stem} did not start:\n{self.log.read_text(errors='replace')[-3000:]}")
            time.sleep(0.1)

    def stop(self, number: int = signal.SIGTERM) -> int | None:
        """Returns its exit code."""
        if self.process is None:
            return None
        self.process.send_signal(number)
        try:
            return self.process.wait(40)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def restart(self, number: int = signal.SIGTERM) -> None:
        self.stop(number)
        self.start()
        self.wait()

    def megabytes(self) -> float:
        assert self.process is not None
        return float(psutil.Process(self.process.pid).memory_info().rss) / 2**20
