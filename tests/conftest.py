import importlib.util
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import settings

from nytka.formats.files import as_plain

SHARED = Path(__file__).parents[2] / "shared"

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """The tests of the services share their servers, and so go to one worker."""
    for item in items:
        if item.path.parent.name == "services":
            item.add_marker(pytest.mark.xdist_group("services"))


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
