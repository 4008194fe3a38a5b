"""Editing the network of the single-track line A - B - C."""

from nytka.model.clock import HOUR
from tests.support.api_client import departs, eventually
from tests.support.builders import fixed, plain_line, train


def test_a_version_says_who_changed_what_and_the_old_one_stays(site):
    timetable = site.load(plain_line("ABC", train("on", "ABC", "08:00"), train("off", "CBA", "12:00")))
    before, network = site.paths(timetable), site.planner.get(f"{timetable}/network")
    edit = {"running_times": [{"from": "A", "to": "B", "class": "any", "run": ["14m30s", 0, 0]}]}
    edited = site.planner.call("PATCH", f"{timetable}/network?note=Worn rails&base=1", edit)
    assert (edited["version"], edited["summary"], "rounded" in edited["notices"][0]) == (2, "1 segment changed", True)
    version = site.planner.get(f"{timetable}/network/versions/2")
    (change,) = version["changes"]
    assert (version["by"], version["note"]) == ("Planning office", "Worn rails")
    assert [change[side]["run"]["any"]["forward"][0] for side in ("before", "after")] == [600, 900]
    assert site.planner.get(f"{timetable}/network?version=1") == network
    site.settled(timetable, 2)
    after = site.paths(timetable)
    assert (after["on"]["calls"][1]["arrival"], after["off"]) == (8 * HOUR + 900, before["off"])
    site.planner.call("PATCH", f"{timetable}/network?base=1", {"stations": [{"id": "A"}]}, status=409)


def test_an_edit_that_leaves_the_network_unsound_makes_no_version(site):
    timetable = site.load(plain_line("ABC"))
    problem = site.planner.call("PATCH", f"{timetable}/network", {"remove": {"stations": ["B"]}}, status=422)
    assert "segment A-B" in problem["detail"]
    site.planner.post(f"{timetable}/closures", {"segment": ["A", "C"], "from": 0, "to": 60}, status=422)
    assert [own["version"] for own in site.planner.listed(f"{timetable}/network/versions")] == [1]


def test_a_path_that_cannot_be_saved_is_put_before_both_and_offered_again_when_it_can(site):
    timetable, carrier = site.load(plain_line("ABC", fixed("mail", "ABC", "08:30 08:40 08:50"))), site.carrier()
    booked = carrier.books(timetable, train("1", "ABC", "08:00"))
    closure = site.close(timetable, {"segment": ["A", "B"], "from": "07:00", "to": "10:00"})
    lost = carrier.awaits(booked, lambda own: own["lost"])
    assert (lost["state"], lost["path"], "closure from 07:00 to 10:00" in lost["reason"]) == ("refused", None, True)
    listed = site.planner.listed(f"{timetable}/lost-paths")
    assert [(own["train"], own["request"], own["fixed"]) for own in listed] == [
        ("1", booked["id"], False),
        ("mail", None, True),
    ]
    site.planner.call("DELETE", f"{timetable}/closures/{closure['id']}")
    assert carrier.awaits(booked, lambda own: own["state"] == "offered")["path"] == booked["path"]
    eventually(lambda: carrier.news(booked) == ["offered", "lost", "offered"])
    assert site.planner.listed(f"{timetable}/lost-paths") == site.planner.listed(f"{timetable}/closures") == []
    list(site.every_revision(timetable))


def test_a_path_that_is_lost_on_one_date_stays_booked_on_the_others(site):
    timetable, carrier = site.load(plain_line("ABC")), site.carrier()
    booked = carrier.books(timetable, train("1", "ABC", "08:00"))
    site.close(timetable, {"segment": ["A", "B"], "from": "07:00", "to": "10:00", "dates": ["2040-03-07"]})
    lost = carrier.awaits(booked, lambda own: own["lost"])
    assert (lost["state"], lost["path"], "on some days" in lost["reason"]) == ("booked", booked["path"], True)
    assert [(own["dates"], own["path"]) for own in lost["variants"]] == [(["2040-03-07"], None)]
    carrier.call("DELETE", f"requests/{booked['id']}")
    eventually(lambda: site.planner.listed(f"{timetable}/lost-paths") == [])


def test_a_request_that_follows_a_closure_at_once_keeps_clear_of_it(site):
    timetable, carrier = site.load(plain_line("ABC")), site.carrier()
    site.planner.post(f"{timetable}/closures", {"segment": ["A", "B"], "from": "07:00", "to": "08:30"})
    assert departs(carrier.asks(timetable, train("1", "ABC", "08:00", "08:00", "10:00"))["path"]) == 8.5 * HOUR


def test_a_train_whose_line_is_lifted_is_reported_and_not_dropped(site):
    timetable = site.load(plain_line("ABC", train("long", "ABC", "08:00"), train("short", "AB", "12:00")))
    site.planner.call("PATCH", f"{timetable}/network", {"remove": {"stations": ["C"], "segments": [["C", "B"]]}})
    site.settled(timetable, 2)
    (lost,) = site.planner.listed(f"{timetable}/lost-paths")
    assert (lost["train"], "no longer fits" in lost["reason"], list(site.paths(timetable))) == ("long", True, ["short"])
    list(site.every_revision(timetable))
