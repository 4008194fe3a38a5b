"""Starting a server, waiting for it and stopping it."""

import signal
import socket
import subprocess
import time
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import psutil

LOOPBACK = "127.0.0.1"

_taken_ports: set[int] = set()


def share_ports(worker: int, worker_count: int) -> None:
    """Keep this worker to its share of the ports, so that workers side by side never pick the same one."""
    _taken_ports.update(port for port in range(20_000, 32_000) if port % worker_count != worker)


def free_port() -> int:
    """Return an unused port below the ephemeral range, where an outgoing connection could take it during a restart."""
    for port in range(20_000 + time.time_ns() // 1000 % 9000, 32_000):
        with socket.socket() as probe:
            if port not in _taken_ports and probe.connect_ex((LOOPBACK, port)):
                _taken_ports.add(port)
                return port
    raise RuntimeError("No port is free.")


def listens(port: int) -> bool:
    """Return whether anything accepts connections on this port of the loopback address."""
    with socket.socket() as probe:
        return probe.connect_ex((LOOPBACK, port)) == 0


class Server:
    """A server process, with its log file and a function that says whether it is ready."""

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
        deadline = time.monotonic() + seconds
        while not self._ready():
            assert self.process is not None
            if self.process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{self.log.stem} did not start:\n{self.log.read_text(errors='replace')[-3000:]}")
            time.sleep(0.1)

    def stop(self, signal_number: int = signal.SIGTERM) -> int | None:
        """Send the signal, kill the process if it lingers, and return its exit code."""
        if self.process is None:
            return None
        self.process.send_signal(signal_number)
        try:
            return self.process.wait(40)
        except subprocess.TimeoutExpired:
            self.process.kill()
            return self.process.wait()

    def restart(self, signal_number: int = signal.SIGTERM) -> None:
        self.stop(signal_number)
        self.start()
        self.wait()

    def megabytes(self) -> float:
        assert self.process is not None
        return float(psutil.Process(self.process.pid).memory_info().rss) / 2**20
