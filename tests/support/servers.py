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

thorough_when_distributed = pytest.mark.parametrize(
    "site", ["embedded", pytest.param("distributed", marks=pytest.mark.thorough)], indirect=True
)
"""Marks a test of the `site` fixture as quick on the embedded server, and thorough on PostgreSQL and Kafka."""


def lacking(reason):
    (pytest.fail if os.environ.get("NYTKA_REQUIRE_INFRA") else pytest.skip)(reason)


def program(name, package):
    """Beside Python, or on the PATH."""
    found = shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)
    return found or lacking(f"needs {name}, from {package}")


def tool(name):
    """From `make tools`, or on the PATH."""
    found = shutil.which(name, path=TOOLS) or shutil.which(name)
    return found or (lacking if TOOLS.exists() else pytest.skip)(f"needs {name}: `make tools` fetches it")


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, check=False, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="session")
def engine():
    """Compiled once here, and not by every server at the same time."""
    warm_up()
    monte_carlo.warm_up()


@pytest.fixture(scope="session")
def infra():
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
    with Installation(tmp_path_factory.mktemp("embedded"), SETTINGS) as installation:
        yield ApiClient(installation)


@pytest.fixture(scope="session")
def distributed(engine, infra, tmp_path_factory):
    """The Compose file's migration, and then two replicas of each of its services."""
    installation = Installation(tmp_path_factory.mktemp("distributed"), infra.installation() | SETTINGS, 2)
    installation.run("migrate")
    with installation:
        yield ApiClient(installation)


@pytest.fixture(params=["embedded", "distributed"])
def site(request):
    """In each mode. A test that passes has also caused no error in any log."""
    own = request.getfixturevalue(request.param)
    before = len(own.errors())
    yield own
    assert own.errors()[before:] == []


@pytest.fixture
def start(engine, tmp_path):
    """Starts a server of the test's own, with these settings."""
    started = []

    def begin(settings=None):
        started.append(Installation(tmp_path / f"server-{len(started)}", settings or {}).__enter__())
        return ApiClient(started[-1])

    yield begin
    for installation in started:
        installation.__exit__()
