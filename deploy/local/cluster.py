"""Running the services as local processes: one for all of them, or replicas of each."""

import os
import secrets
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Self

import httpx

from deploy.local import compose
from deploy.local.processes import LOOPBACK, Server, free_port
from nytka_platform.settings import PORTS

_PROGRAMS = Path(sys.executable).parent
_probe_client = httpx.Client(trust_env=False, verify=False, headers={"Connection": "close"})


def inherited() -> dict[str, str]:
    """Return this process's environment without any installation's settings, and with bytecode kept for speed."""
    return {
        name: value
        for name, value in os.environ.items()
        if name == "NYTKA_CACHE_DIR" or not name.startswith(("NYTKA_", "PYTHONDONTWRITEBYTECODE"))
    }


def is_ready(port: int) -> bool:
    """Return whether the service on this port of the loopback address says that it is ready."""
    try:
        return _probe_client.get(f"http://{LOOPBACK}:{port}/readyz").is_success
    except httpx.TransportError:
        return False


class Installation:
    """A set of server processes, which run while it is used as a context manager.

    If the settings name a database, they are the Compose file's services, with only their addresses changed.
    Otherwise, or with `together`, all the services share one process. The logs go to `folder`.
    """

    def __init__(
        self,
        folder: Path,
        settings: Mapping[str, str],
        replicas: int | Mapping[str, int] = 1,
        port: int | None = None,
        *,
        together: bool = False,
    ) -> None:
        names = list(PORTS) if "NYTKA_DATABASE_URL" in settings and not together else ["gateway"]
        counts = {name: range(replicas if isinstance(replicas, int) else replicas.get(name, 1)) for name in names}
        self.ports = {name: [free_port() for _ in counts[name]] for name in names}
        self.ports["gateway"][0] = port or self.ports["gateway"][0]
        self.metrics_ports = self.ports
        self.settings = {"NYTKA_ADMIN_KEY": secrets.token_hex(20), "NYTKA_DATA": str(folder / "data"), **settings}
        self.settings |= {f"NYTKA_{name.upper()}_URL": ",".join(self.addresses(name)) for name in names[1:]}
        self.environment = inherited() | self.settings
        folder.mkdir(parents=True, exist_ok=True)
        if len(names) > 1:
            self.metrics_ports = {name: [free_port() for _ in counts[name]] for name in names}
        self.servers = {name: [self._server(folder, name, index) for index in counts[name]] for name in names}

    def _server(self, folder: Path, name: str, index: int) -> Server:
        port = self.ports[name][index]
        if len(self.ports) == 1:
            command, environment = [str(_PROGRAMS / "nytka"), "serve", "--port", str(port)], self.environment
        else:
            command, environment = self._as_in_compose(name)
            environment |= {"NYTKA_PORT": str(port), "NYTKA_METRICS_PORT": str(self.metrics_ports[name][index])}
        return Server(command, folder / f"{name}-{port}.log", partial(is_ready, port), environment)

    def _as_in_compose(self, service: str) -> tuple[list[str], dict[str, str]]:
        addresses = {f"http://{name}:{PORTS[name]}": ",".join(self.addresses(name)) for name in PORTS} | {
            f"http://gateway:{PORTS['gateway']}": self.addresses()[0],
            "postgres:5432/nytka": self.settings["NYTKA_DATABASE_URL"],
            "kafka:9092": self.settings["NYTKA_KAFKA_SERVERS"],
        }
        variables = {name: value for name, value in self.settings.items() if not name.endswith(("_URL", "_SERVERS"))}
        program, *arguments = compose.services()[service]["command"]
        return [str(_PROGRAMS / program), *arguments], inherited() | compose.environment(service, variables, addresses)

    def run(self, service: str, *arguments: str) -> str:
        """Run one of the Compose file's one-off services, such as the migration, and return what it printed."""
        command, environment = self._as_in_compose(service)
        process = subprocess.run([*command, *arguments], env=environment, capture_output=True, text=True, check=False)
        if process.returncode:
            raise RuntimeError(f"{service} failed:\n{process.stdout}{process.stderr}")
        return process.stdout

    @property
    def admin_key(self) -> str:
        return self.settings["NYTKA_ADMIN_KEY"]

    def addresses(self, service: str = "gateway") -> list[str]:
        return [f"http://{LOOPBACK}:{port}" for port in self.ports[service]]

    def __iter__(self) -> Iterator[Server]:
        return (server for replicas in self.servers.values() for server in replicas)

    def __enter__(self) -> Self:
        try:
            for server in self:
                server.start()
            for server in self:
                server.wait()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for server in self:
            server.stop(signal.SIGKILL)
