"""Editing the network of the single-track line A - B - C."""

from nytka.model.clock import HOUR
from tests.support.api_client import departs, eventually
from tests.support.builders import fixed, plain_line, train

MORNING_CLOSURE = {"segment": ["A", "B"], "from": "07:00", "to": "10:00"}


def is_lost(request):
    return request["lost"]


def test_a_version_says_who_changed_what_and_the_old_one_stays(site):
    timetable = site.load(plain_line("ABC", train("on", "ABC", "08:00"), train("off", "CBA", "12:00")))
    old_paths = site.paths(timetable)
    old_network = site.planner.get(f"{timetable}/network")
    edit = {"running_times": [{"from": "A", "to": "B", "class": "any", "run": ["14m30s", 0, 0]}]}
    result = site.planner.call("PATCH", f"{timetable}/network?note=Worn rails&base=1", edit)
    assert result["version"] == 2
    assert result["summary"] == "1 segment changed"
    assert "rounded" in result["notices"][0]

    version = site.planner.get(f"{timetable}/network/versions/2")
    assert version["by"] == "Planning office"
    assert version["note"] == "Worn rails"
    (change,) = version["changes"]
    assert change["before"]["run"]["any"]["forward"][0] == 600
    assert change["after"]["run"]["any"]["forward"][0] == 900
    assert site.planner.get(f"{timetable}/network?version=1") == old_network

    site.settled(timetable, 2)
    new_paths = site.paths(timetable)
    assert new_paths["on"]["calls"][1]["arrival"] == 8 * HOUR + 900
    assert new_paths["off"] == old_paths["off"]
    site.planner.call("PATCH", f"{timetable}/network?base=1", {"stations": [{"id": "A"}]}, status=409)


def test_a_summary_keeps_its_codes_in_the_history(embedded):
    timetable = embedded.load(plain_line("ABC"))
    codes = embedded.planner.post(f"{timetable}/closures", MORNING_CLOSURE)["messages"]
    (phrase,) = codes["/summary"]["params"]["parts"]
    assert phrase["code"] == "network.parts_added"
    assert embedded.planner.get(f"{timetable}/network/versions/2")["messages"] == codes
    assert embedded.planner.listed(f"{timetable}/network/versions")[0]["messages"] == codes


def test_an_edit_that_leaves_the_network_unsound_makes_no_version(site):
    timetable = site.load(plain_line("ABC"))
    problem = site.planner.call("PATCH", f"{timetable}/network", {"remove": {"stations": ["B"]}}, status=422)
    assert "segment A-B" in problem["detail"]
    site.planner.post(f"{timetable}/closures", {"segment": ["A", "C"], "from": 0, "to": 60}, status=422)
    assert [entry["version"] for entry in site.planner.listed(f"{timetable}/network/versions")] == [1]


def test_a_path_that_cannot_be_saved_is_put_before_both_and_offered_again_when_it_can(site):
    timetable = site.load(plain_line("ABC", fixed("mail", "ABC", "08:30 08:40 08:50")))
    carrier = site.carrier()
    booked = carrier.books(timetable, train("1", "ABC", "08:00"))
    closure = site.close(timetable, MORNING_CLOSURE)
    lost = carrier.awaits(booked, is_lost)
    assert lost["state"] == "refused"
    assert lost["path"] is None
    assert "closure from 07:00 to 10:00" in lost["reason"]
    lost_paths = site.planner.listed(f"{timetable}/lost-paths")
    assert [(path["train"], path["request"], path["fixed"]) for path in lost_paths] == [
        ("1", booked["id"], False),
        ("mail", None, True),
    ]

    site.planner.call("DELETE", f"{timetable}/closures/{closure['id']}")
    assert carrier.awaits(booked, lambda request: request["state"] == "offered")["path"] == booked["path"]
    eventually(lambda: carrier.news(booked) == ["offered", "lost", "offered"])
    assert site.planner.listed(f"{timetable}/lost-paths") == []
    assert site.planner.listed(f"{timetable}/closures") == []
    list(site.every_revision(timetable))


def test_a_path_that_is_lost_on_one_date_stays_booked_on_the_others(site):
    timetable = site.load(plain_line("ABC"))
    carrier = site.carrier()
    booked = carrier.books(timetable, train("1", "ABC", "08:00"))
    site.close(timetable, MORNING_CLOSURE | {"dates": ["2040-03-07"]})
    lost = carrier.awaits(booked, is_lost)
    assert lost["state"] == "booked"
    assert lost["path"] == booked["path"]
    assert "on some days" in lost["reason"]
    (variant,) = lost["variants"]
    assert variant["dates"] == ["2040-03-07"]
    assert variant["path"] is None

    carrier.call("DELETE", f"requests/{booked['id']}")
    eventually(lambda: site.planner.listed(f"{timetable}/lost-paths") == [])


def test_a_request_that_follows_a_closure_at_once_keeps_clear_of_it(site):
    timetable = site.load(plain_line("ABC"))
    carrier = site.carrier()
    site.planner.post(f"{timetable}/closures", {"segment": ["A", "B"], "from": "07:00", "to": "08:30"})
    offer = carrier.asks(timetable, train("1", "ABC", "08:00", "08:00", "10:00"))
    assert departs(offer["path"]) == 8.5 * HOUR


def test_a_train_whose_line_is_lifted_is_reported_and_not_dropped(site):
    timetable = site.load(plain_line("ABC", train("long", "ABC", "08:00"), train("short", "AB", "12:00")))
    site.planner.call("PATCH", f"{timetable}/network", {"remove": {"stations": ["C"], "segments": [["C", "B"]]}})
    site.settled(timetable, 2)
    (lost,) = site.planner.listed(f"{timetable}/lost-paths")
    assert lost["train"] == "long"
    assert "no longer fits" in lost["reason"]
    assert list(site.paths(timetable)) == ["short"]
    list(site.every_revision(timetable))
