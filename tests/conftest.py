import importlib.util
import re
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from nytka.formats.files import as_plain
from tests.thorough import THOROUGH

SHARED = Path(__file__).parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_addoption(parser):
    parser.addoption("--all", action="store_true", help="Run the thorough tests too, and fuzz for longer.")


def servers_of(item):
    """Tests that share servers go to one worker."""
    if item.path.parent.name != "services":
        return None
    on_infra = {"infra", "distributed"} & set(item.fixturenames) or re.search("distributed|kafka|postgres", item.name)
    return "distributed" if on_infra or "under_load" in item.name else "embedded"


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    for item in items:
        if group := servers_of(item):
            item.add_marker(pytest.mark.xdist_group(group))
        if THOROUGH.match(item.name) and not config.getoption("all"):
            item.add_marker(pytest.mark.skip(reason="thorough: `make test-all` runs it"))


@pytest.fixture(scope="session")
def shared():
    if not (SHARED / "cases").is_dir():
        pytest.skip("needs ../shared, with the cases and the referee")
    return SHARED


@pytest.fixture(scope="session")
def referee(shared):
    """Judges a scenario and a timetable; returns the referee itself, and its verdict."""
    spec = importlib.util.spec_from_file_location("referee", shared / "tools" / "referee.py")
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)

    def judge(scenario, timetable):
        judging = module.Referee(as_plain(scenario))
        return judging, judging.judge(as_plain(timetable))

    return judge


@pytest.fixture
def command(tmp_path):
    """Runs `nytka` in a fresh folder."""

    def run(*arguments, **options):
        line = [sys.executable, "-m", "nytka_cli", *map(str, arguments)]
        return subprocess.run(line, cwd=tmp_path, capture_output=True, encoding="utf-8", check=False, **options)

    return run
