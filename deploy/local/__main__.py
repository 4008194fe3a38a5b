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
    """Those that `infra` started. A process id alone might since have gone to another."""
    found = []
    for pid, born in json.loads(STATE.read_text())["processes"] if STATE.exists() else ():
        with suppress(psutil.Error):
            if (process := psutil.Process(pid)).create_time() == born and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def infra() -> None:
    if len(_running()) < 2:
        stop()
        if reason := missing():
            sys.exit(f"This {reason}.")
        servers = Infra()
        servers.start()
        started = [psutil.Process(own.process.pid) for own in (servers.postgres, servers.kafka) if own.process]
        STATE.write_text(
            json.dumps({"folder": str(servers.folder), "processes": [(own.pid, own.create_time()) for own in started]})
        )
        SETTINGS.touch(mode=0o600)
        SETTINGS.write_text("".join(f"{name}={value}\n" for name, value in servers.installation().items()))
    print(f"PostgreSQL and Kafka are running. Their settings are in {SETTINGS}")
    print("`make infra-stop` stops them, and deletes their data.")


def stop() -> None:
    for process in (running := _running()):
        process.send_signal(signal.SIGINT if "postgres" in process.name() else signal.SIGKILL)
    until = time.monotonic() + 20
    while running and _running() and time.monotonic() < until:
        time.sleep(0.1)
    if STATE.exists():
        shutil.rmtree(json.loads(STATE.read_text())["folder"], ignore_errors=True)
    for file in (STATE, SETTINGS):
        file.unlink(missing_ok=True)


def cluster() -> None:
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
