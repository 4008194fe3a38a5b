"""The codes of messages pass through events and tables, and reach the API after a restart."""

import json
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from tests.support.api_client import eventually
from tests.support.builders import plain_line, train

ALL_DAY_CLOSURE = {"segment": ["A", "B"], "from": "00:00", "to": "23:59"}


def restart(site):
    """Restart the server, so that whatever it answers next comes from its tables."""
    for server in site.installation:
        server.stop()
        server.start()
        server.wait()


def database_of(site):
    return closing(sqlite3.connect(Path(site.installation.settings["NYTKA_DATA"], "nytka.db")))


@pytest.mark.thorough
def test_reasons_and_summaries_keep_their_codes_after_a_restart(start):
    site = start()
    timetable, carrier = site.load(plain_line("ABC")), site.carrier()
    moved = carrier.books(timetable, train("1", "ABC", "08:00", "08:00", "09:00"))
    carrier.books(timetable, train("2", "ABC", "08:00"))
    carrier.awaits(moved, lambda request: request["reason"])
    refused = carrier.asks(timetable, train("3", "ABC", "08:00"))
    assert refused["state"] == "refused"
    assert "2 other trains" in refused["reason"]

    restart(site)

    assert carrier.get(f"requests/{refused['id']}")["messages"]["/reason"] == refused["messages"]["/reason"]
    assert "verbatim" not in json.dumps(refused["messages"])
    assert carrier.get(f"requests/{moved['id']}")["messages"]["/reason"]["code"] == "path.moved_for_train"
    (newest,) = site.planner.get(f"{timetable}/revisions?limit=1")["items"]
    assert newest["summary"] == "Train 2 was offered a path, and 1 other made way."
    assert newest["messages"] == {
        "/summary": {"code": "revision.offered_moving_others", "params": {"count": 1, "train": "2"}}
    }


@pytest.mark.thorough
def test_a_lost_paths_reason_keeps_its_code_and_the_stored_json_has_none(start):
    site = start()
    timetable, carrier = site.load(plain_line("ABC")), site.carrier()
    booked = carrier.books(timetable, train("1/2~", "ABC", "08:00"))
    preview = site.planner.post(f"{timetable}/closure-previews", ALL_DAY_CLOSURE)
    reason_code = preview["messages"]["/effects/0/reason"]
    site.close(timetable, ALL_DAY_CLOSURE)
    carrier.awaits(booked, lambda request: request["lost"])

    restart(site)

    (lost_path,) = site.planner.listed(f"{timetable}/lost-paths")
    assert lost_path["messages"] == {"/reason": reason_code}
    assert site.planner.get(f"{timetable}/graph")["messages"] == {"/entries/0/reason": reason_code}
    request = carrier.get(f"requests/{booked['id']}")
    assert request["messages"] == {"/reason": {"code": "path.lost", "params": {"reason": reason_code}}}
    with database_of(site) as database:
        bodies = database.execute("SELECT body FROM entries UNION ALL SELECT body FROM requests").fetchall()
    assert [body for (body,) in bodies if body and "messages" in json.loads(body)] == []


def test_a_request_that_the_earlier_release_has_rewritten_gets_no_outdated_code(start):
    site = start()
    timetable, carrier = site.load(plain_line("ABC", train("1", "ABC", "08:00"))), site.carrier()
    refused = carrier.asks(timetable, train("2", "ABC", "08:00"))
    assert "/reason" in refused["messages"]
    with database_of(site) as database, database:
        database.execute("UPDATE requests SET body = json_set(body, '$.version', 9, '$.reason', 'A later reason.')")
    rewritten = carrier.get(f"requests/{refused['id']}")
    assert rewritten["reason"] == "A later reason."
    assert "messages" not in rewritten


def test_a_cancelled_builds_detail_has_its_code(site):
    timetable = site.load(plain_line("ABC", train("1", "ABC", "08:00")))
    target = f"{timetable}/builds/{site.planner.post(f'{timetable}/builds', {'time_limit': 0})['id']}"
    eventually(lambda: site.planner.get(target)["state"] == "draft")
    site.planner.call("DELETE", target)
    assert site.planner.get(target)["messages"] == {
        "/detail": {"code": "build.cancelled_by", "params": {"planner": "Planning office"}}
    }
