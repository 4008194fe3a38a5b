"""The services as processes: one for all of them, or some for each."""

import os
import secrets
import signal
import sys
from collections.abc import Iterator, Mapping
from functools import partial
from pathlib import Path
from typing import Self

import httpx

from deploy.local.processes import LOOPBACK, Server, free_port
from nytka_platform.settings import PORTS


def is_ready(port: int) -> bool:
    try:
        return httpx.get(f"http://{LOOPBACK}:{port}/readyz", trust_env=False, verify=False).is_success
    except httpx.TransportError:
        return False


class Installation:
    """It is distributed if its settings name a database. Its logs go to `folder`."""

    def __init__(self, folder: Path, settings: Mapping[str, str], replicas: int = 1, port: int | None = None) -> None:
        names = list(PORTS) if "NYTKA_DATABASE_URL" in settings else ["gateway"]
        self.ports = {name: [free_port() for _ in range(replicas)] for name in names}
        self.ports["gateway"][0] = port or self.ports["gateway"][0]
        self.settings = {"NYTKA_ADMIN_KEY": secrets.token_hex(20), "NYTKA_DATA": str(folder / "data"), **settings}
        self.settings |= {f"NYTKA_{name.upper()}_URL": ",".join(self.addresses(name)) for name in names[1:]}
        inherited = {
            name: value
            for name, value in os.environ.items()
            if not name.startswith("NYTKA_") or name == "NYTKA_CACHE_DIR"
        }
        self.environment = inherited | self.settings
        self.servers: dict[str, list[Server]] = {name: [] for name in names}
        folder.mkdir(parents=True, exist_ok=True)
        for name in names:
            for own in self.ports[name]:
                command = [sys.executable, "-m", "nytka_cli", "serve", "--port", str(own)]
                command += ["--service", name] if len(names) > 1 else []
                self.servers[name].append(
                    Server(command, folder / f"{name}-{own}.log", partial(is_ready, own), self.environment)
                )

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
