"""What a planner does by hand, on the single-track line A - B - C."""

import sqlite3
from contextlib import closing
from pathlib import Path

from nytka.model.clock import HOUR
from tests.support.api_client import departs, eventually
from tests.support.builders import plain_line, train


def shifted(path, seconds):
    return [
        call | {"arrival": call["arrival"] + seconds, "departure": call["departure"] + seconds}
        for call in path["calls"]
    ]


def test_a_path_is_set_by_hand_only_through_the_checker(site):
    timetable = site.load(plain_line("ABC", train("1/2", "ABC", "08:00", "07:00", "10:00"), train("3", "ABC", "09:00")))
    path = site.paths(timetable)["1/2"]
    before = site.planner.get(timetable)["revision"]
    target = f"{timetable}/paths/1/2"
    assert "trains 1/2 and 3" in site.planner.call("PUT", target, {"calls": shifted(path, HOUR)}, status=409)["detail"]
    assert "anchor" in site.planner.call("PUT", target, {"calls": shifted(path, 3 * HOUR)}, status=409)["detail"]
    assert "route" in site.planner.call("PUT", target, {"calls": path["calls"][::-1]}, status=409)["detail"]
    assert site.planner.call("PUT", target, {"calls": shifted(path, 600), "base": before}) == {"revision": before + 1}
    site.planner.call("PUT", target, {"calls": shifted(path, 1200), "base": before}, status=409)
    comparison = site.planner.get(f"{timetable}/comparison?from={before}")
    assert comparison["moved"] == [{"train": "1/2", "station": "A", "seconds": 600}]
    assert comparison["cost_before"] == 0
    assert comparison["cost_after"] == 300
    newest = site.planner.get(f"{timetable}/revisions?limit=1")["items"][0]
    assert newest["cause"] == "planner"
    assert newest["by"] == "Planning office"
    assert newest["changed"] == 1


def test_a_pinned_path_makes_way_for_nobody(site):
    timetable, carrier = site.load(plain_line("ABC", train("1", "ABC", "08:00", "07:00", "10:00"))), site.carrier()
    site.planner.call("PUT", f"{timetable}/paths/1", {"pinned": True})
    assert carrier.asks(timetable, train("2", "ABC", "08:00"))["state"] == "refused"
    site.planner.call("PUT", f"{timetable}/paths/1", {"pinned": False})
    assert carrier.asks(timetable, train("2", "ABC", "08:00"))["state"] == "offered"


def test_going_back_is_refused_while_it_would_lose_a_booking(site):
    timetable, carrier = site.load(plain_line("ABC", train("1", "ABC", "08:00", "07:00", "10:00"))), site.carrier()
    first, original = site.planner.get(timetable)["revision"], site.paths(timetable)
    booked = carrier.books(timetable, train("2", "ABC", "08:00"))
    with_booking = site.paths(timetable)
    assert "2" in site.planner.post(f"{timetable}/revisions/{first}/restore", status=409)["detail"]
    site.planner.call("DELETE", f"{timetable}/trains/1")
    site.planner.call("DELETE", f"{timetable}/trains/2", status=409)
    site.planner.post(f"{timetable}/revisions/{first + 1}/restore")
    assert site.paths(timetable) == with_booking
    carrier.call("DELETE", f"requests/{booked['id']}")
    eventually(lambda: "2" not in site.paths(timetable))
    site.planner.post(f"{timetable}/revisions/{first + 1}/restore")
    assert "2" not in site.paths(timetable), "what was given back does not return"
    site.planner.post(f"{timetable}/revisions/{first}/restore")
    assert site.paths(timetable) == original


def test_a_planners_own_train_is_threaded_or_told_why_not(site):
    timetable = site.load(plain_line("ABC"))
    for name in ("1", "2"):
        site.planner.post(f"{timetable}/trains", train(name, "ABC", "08:00"), status=202)
    site.planner.post(f"{timetable}/trains", train("1", "ABC", "09:00"), status=409)
    eventually(lambda: "blocked" in str(site.planner.get(f"{timetable}/paths")["rejected"]))
    site.planner.call("DELETE", f"{timetable}/trains/1")
    site.planner.post(f"{timetable}/rethreadings", {"train": "2"}, status=202)
    assert departs(eventually(lambda: site.paths(timetable).get("2"))) == 8 * HOUR


def test_a_revision_stores_only_what_it_changed(embedded):
    def stored_by_a_request(trains):
        timetable = embedded.load(
            plain_line("ABC", *(train(f"t{number}", "ABC", 900 * number) for number in range(trains)))
        )
        revision = embedded.carrier().asks(timetable, train("new", "ABC", "22:00"))["revision"]
        with closing(sqlite3.connect(Path(embedded.installation.settings["NYTKA_DATA"], "nytka.db"))) as database:
            query = "SELECT count(*), sum(length(body)) FROM entries WHERE timetable = ? AND revision = ?"
            return database.execute(query, (timetable.removeprefix("timetables/"), revision)).fetchone()

    assert stored_by_a_request(2) == stored_by_a_request(80)
