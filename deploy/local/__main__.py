"""What `make infra`, `make cluster` and `make infra-stop` run."""

import json
import shutil
import signal
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

from deploy.local.cluster import Installation
from deploy.local.infra import KAFKA_JARS, Infra, missing
from nytka_platform.settings import PORTS

STATE = KAFKA_JARS.parent / "running.json"
SETTINGS = KAFKA_JARS.parent / "settings.env"


def _running() -> list[psutil.Process]:
    """Return the processes that `infra` started. An id alone might since have gone to another process."""
    processes = []
    for pid, created_at in json.loads(STATE.read_text())["processes"] if STATE.exists() else ():
        with suppress(psutil.Error):
            if (
                process := psutil.Process(pid)
            ).create_time() == created_at and process.status() != psutil.STATUS_ZOMBIE:
                processes.append(process)
    return processes


def infra() -> None:
    """Start PostgreSQL and Kafka in the background, unless they are running."""
    if len(_running()) < 2:
        stop()
        if reason := missing():
            sys.exit(f"This {reason}.")
        servers = Infra()
        servers.start()
        started = [psutil.Process(server.process.pid) for server in (servers.postgres, servers.kafka) if server.process]
        STATE.write_text(
            json.dumps(
                {
                    "folder": str(servers.folder),
                    "processes": [(process.pid, process.create_time()) for process in started],
                }
            )
        )
        SETTINGS.touch(mode=0o600)
        SETTINGS.write_text("".join(f"{name}={value}\n" for name, value in servers.installation().items()))
    print(f"PostgreSQL and Kafka are running. Their settings are in {SETTINGS}")
    print("`make infra-stop` stops them, and deletes their data.")


def stop() -> None:
    """Stop PostgreSQL and Kafka, and delete their data."""
    for process in (running := _running()):
        process.send_signal(signal.SIGINT if "postgres" in process.name() else signal.SIGKILL)
    deadline = time.monotonic() + 20
    while running and _running() and time.monotonic() < deadline:
        time.sleep(0.1)
    if STATE.exists():
        shutil.rmtree(json.loads(STATE.read_text())["folder"], ignore_errors=True)
    for file in (STATE, SETTINGS):
        file.unlink(missing_ok=True)


def cluster() -> None:
    """Run a process for each service on that PostgreSQL and Kafka, until Ctrl-C."""
    settings = dict(line.split("=", 1) for line in SETTINGS.read_text().splitlines())
    logs = Path("out/cluster").resolve()
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with suppress(KeyboardInterrupt), Installation(logs, settings, port=PORTS["gateway"]) as services:
        print(f"The services are ready, with their logs in {logs}\n")
        print(f"  export NYTKA_URL={services.addresses()[0]} NYTKA_KEY={services.admin_key}\n")
        print("That is an admin's key. Ctrl-C stops the services.", flush=True)
        try:
            signal.pause()
        finally:
            for server in services:
                server.stop()


if __name__ == "__main__":
    {"infra": infra, "stop": stop, "cluster": cluster}[sys.argv[1]]()
