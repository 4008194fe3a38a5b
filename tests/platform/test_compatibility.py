"""What a release stored opens in every later one."""

import sqlite3
from contextlib import closing

import pytest

from tests.support.api_client import User, departs
from tests.support.builders import train
from tests.support.locations import STORED

DUMPS = sorted(STORED.glob("*.sql"))
BACKUPS = sorted(STORED.glob("backup-*.jsonl.gz"))


def check_stored_timetable(site):
    """Check the paths, revisions and closure of the one timetable that every fixture holds, and return its address."""
    (listed,) = site.planner.listed("timetables")
    timetable = f"timetables/{listed['id']}"
    assert {name: departs(path) for name, path in site.paths(timetable).items()} == {"1": 8 * 3600, "2": 12 * 3600}
    *_, (newest_scenario, _) = site.every_revision(timetable)
    assert len(newest_scenario.closures) == 1
    return timetable


@pytest.mark.parametrize("dump", DUMPS, ids=lambda file: file.name)
def test_a_released_database_opens_whole_and_takes_requests(start, dump, tmp_path):
    with closing(sqlite3.connect(tmp_path / "nytka.db")) as database:
        database.executescript(dump.read_text(encoding="utf-8"))
    site = start({"NYTKA_DATA": str(tmp_path)})
    timetable = check_stored_timetable(site)
    assert "booked" in [request["state"] for request in site.planner.listed("requests")]
    assert site.carrier().books(timetable, train("3", "ABC", "16:00"))["state"] == "booked"


@pytest.mark.parametrize("backup", BACKUPS, ids=lambda file: file.name)
def test_a_released_backup_restores_whole_and_takes_requests(start, command, backup, tmp_path):
    assert command("restore", backup, "--data", "restored").returncode == 0
    site = start({"NYTKA_DATA": str(tmp_path / "restored")})
    timetable = check_stored_timetable(site)
    assert sorted(request["state"] for request in site.planner.listed("requests")) == ["booked", "refused", "withdrawn"]
    assert {study["state"] for study in site.planner.listed("studies")} == {"done"}
    assert len(site.planner.listed("flow-variants")) == 1
    assert User(site, "the-stored-admin-key").get("me")["role"] == "admin"
    assert site.carrier().books(timetable, train("5", "ABC", "16:00"))["state"] == "booked"
    assert site.errors() == []
