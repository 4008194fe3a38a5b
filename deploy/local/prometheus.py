"""A real Prometheus on the deployments' own configuration, scraping a local installation."""

import shutil
from pathlib import Path
from typing import Any, Self

import httpx
import yaml

from deploy.local import compose
from deploy.local.cluster import Installation
from deploy.local.processes import LOOPBACK, Server, free_port

MONITORING = Path(__file__).parents[1] / "monitoring"


class Prometheus:
    """A Prometheus server that scrapes one installation while it is used as a context manager."""

    def __init__(self, folder: Path, installation: Installation) -> None:
        config = yaml.safe_load((MONITORING / "prometheus.yml").read_text())
        (job,) = config["scrape_configs"]
        (discovery,) = job.pop("dns_sd_configs")
        # What Compose's name server would answer.
        replicas = {
            alias: [f"{LOOPBACK}:{port}" for port in ports]
            for name, ports in installation.metrics_ports.items()
            for alias in compose.services()[name]["networks"]["default"]["aliases"]
        }
        job["static_configs"] = [
            {"targets": replicas[name], "labels": {"__meta_dns_name": name}} for name in discovery["names"]
        ]
        config["global"] = {"scrape_interval": "1s", "evaluation_interval": "1s"}
        (folder / "prometheus.yml").write_text(yaml.dump(config))
        shutil.copy(MONITORING / "alerts.yml", folder)
        address = f"{LOOPBACK}:{free_port()}"
        self._http = httpx.Client(base_url=f"http://{address}", trust_env=False)
        command = ["prometheus", "--config.file=prometheus.yml", "--storage.tsdb.path=series"]
        self._server = Server([*command, f"--web.listen-address={address}"], folder / "prometheus.log", self._ready)

    def _ready(self) -> bool:
        try:
            return self._http.get("/-/ready").is_success
        except httpx.TransportError:
            return False

    def query(self, expression: str) -> list[dict[str, Any]]:
        return list(
            self._http.get("/api/v1/query", params={"query": expression}).raise_for_status().json()["data"]["result"]
        )

    def __enter__(self) -> Self:
        self._server.start()
        self._server.wait()
        return self

    def __exit__(self, *_: object) -> None:
        self._server.stop()
