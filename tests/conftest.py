"""Fixtures for every test, and the rules that choose a test's worker and say whether it is thorough."""

import importlib.util
import re
import subprocess
import sys

import pytest
from hypothesis import settings

from nytka.formats.files import as_plain
from tests.support.locations import DATA, SHARED

pytest_plugins = ["tests.support.servers"]

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")

_SERVER_FIXTURES = {"site", "embedded", "start", "engine"}


def server_group(item):
    """Return the group of a test that uses servers. Each group runs on one worker, which starts them once."""
    fixtures = set(item.fixturenames)
    if fixtures & {"infra", "distributed"} or re.search("distributed|kafka|postgres|under_load", item.name):
        return "distributed"
    return "embedded" if fixtures & _SERVER_FIXTURES else None


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Group the tests that use servers, and mark as thorough those that need PostgreSQL, Kafka or a browser."""
    for item in items:
        group = server_group(item)
        if group:
            item.add_marker(pytest.mark.xdist_group(group))
        if group == "distributed" or "browser" in item.fixturenames:
            item.add_marker(pytest.mark.thorough)


@pytest.fixture(scope="session")
def shared():
    """Return the folder beside the repository, with the cases that belong to others."""
    if not (SHARED / "cases").is_dir():
        pytest.skip("needs ../shared, with the cases that may not be copied")
    return SHARED


@pytest.fixture(scope="session")
def cases():
    """Return the folder of the cases that are free to copy."""
    return DATA / "cases"


@pytest.fixture(scope="session")
def referee():
    """Return a function that judges a scenario and a timetable, and returns the referee and its verdict.

    The referee is an independent checker. Its original in ../shared is used if it is there, and otherwise our copy.
    """
    original = SHARED / "tools/referee.py"
    spec = importlib.util.spec_from_file_location("referee", original if original.exists() else DATA / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def judge(scenario, timetable):
        instance = module.Referee(as_plain(scenario))
        return instance, instance.judge(as_plain(timetable))

    return judge


@pytest.fixture
def command(tmp_path):
    """Return a function that runs `nytka` in a fresh folder."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "nytka_cli", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False, **options)

    return run
