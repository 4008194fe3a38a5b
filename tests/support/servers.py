"""Fixtures that start real servers, and helpers that find the programs which tests need."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from deploy.local.cluster import Installation
from deploy.local.infra import Infra, missing
from deploy.local.processes import share_ports
from nytka.delays.propagation import monte_carlo
from nytka.search.planner import warm_up
from tests.support.api_client import ApiClient
from tests.support.locations import ROOT

SETTINGS = {"NYTKA_RATE_LIMIT": "5000"}
TOOLS = ROOT / ".infra/tools/bin"

share_ports(int(os.environ.get("PYTEST_XDIST_WORKER", "gw0")[2:]), int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", 1)))


def lacking(reason):
    """Skip the test for want of a program, or fail it where NYTKA_REQUIRE_INFRA says that none may be missing."""
    (pytest.fail if os.environ.get("NYTKA_REQUIRE_INFRA") else pytest.skip)(reason)


def program(name, package):
    """Return the path of a program that lies beside Python or on the PATH."""
    path = shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)
    return path or lacking(f"needs {name}, from {package}")


def tool(name):
    """Return the path of a program that `make tools` has fetched, or that is on the PATH."""
    path = shutil.which(name, path=TOOLS) or shutil.which(name)
    return path or (lacking if TOOLS.exists() else pytest.skip)(f"needs {name}: `make tools` fetches it")


def run(*command, **options):
    """Run a command that must succeed, and return its output."""
    process = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


@pytest.fixture(scope="session")
def engine():
    """Compile the engine once, so that the servers do not all compile it at the same time."""
    warm_up()
    monte_carlo.warm_up()


@pytest.fixture(scope="session")
def infra():
    """Run PostgreSQL and Kafka on loopback."""
    if reason := missing():
        lacking(f"the distributed mode {reason}")
    servers = Infra()
    try:
        servers.start()
        yield servers
    finally:
        servers.stop()


@pytest.fixture(scope="session")
def embedded(engine, tmp_path_factory):
    """Run all the services in one process on SQLite."""
    with Installation(tmp_path_factory.mktemp("embedded"), SETTINGS) as installation:
        yield ApiClient(installation)


@pytest.fixture(scope="session")
def distributed(engine, infra, tmp_path_factory):
    """Run the Compose file's migration, and then two replicas of each of its services."""
    installation = Installation(tmp_path_factory.mktemp("distributed"), infra.installation() | SETTINGS, 2)
    installation.run("migrate")
    with installation:
        yield ApiClient(installation)


@pytest.fixture(params=["embedded", "distributed"])
def site(request):
    """Run the test against each mode, and check afterwards that it has caused no error in any log."""
    client = request.getfixturevalue(request.param)
    earlier_errors = len(client.errors())
    yield client
    assert client.errors()[earlier_errors:] == []


@pytest.fixture
def start(engine, tmp_path):
    """Provide a function that starts a server for this test alone, with the given settings."""
    started = []

    def start_server(settings=None):
        started.append(Installation(tmp_path / f"server-{len(started)}", settings or {}).__enter__())
        return ApiClient(started[-1])

    yield start_server
    for installation in started:
        installation.__exit__()
