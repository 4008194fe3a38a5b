"""Builds, the annual round and the catalogue."""

import signal
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import nytka
from nytka.examples import example
from nytka.formats.files import as_plain
from nytka.model.clock import HOUR
from tests.support.api_client import departs, eventually
from tests.support.builders import RATES, plain_line, train

OSNOVA_TO_POLTAVA = {"class": "freight", "from": "Основа", "to": "Полтава-Південна"}
ANCHOR = {"station": "Основа", "event": "departure", "time": "14:00", "earliest": "12:00", "latest": "17:00"}


def newest_build(site, timetable, condition):
    """Wait until the timetable's newest build meets the condition, and return it."""
    return eventually(lambda: next(filter(condition, site.planner.get(f"{timetable}/builds?limit=1")["items"]), None))


def test_requests_are_answered_during_a_build_which_then_merges_with_them(site):
    timetable, carrier = site.load(as_plain(example("kupiansk-odesa")), "time_limit=600", wait=False), site.carrier()
    build = newest_build(site, timetable, lambda build: build["done"] > 0)
    assert [stage["mode"] for stage in build["stages"]][:3] == ["both", "odd", "even"]
    booked = [
        carrier.books(timetable, OSNOVA_TO_POLTAVA | {"id": f"new {number}", "anchor": ANCHOR}) for number in range(3)
    ]
    assert site.planner.get(timetable)["state"] == "planning"
    site.planner.post(f"{timetable}/builds", {}, status=409)
    site.planner.post(f"{timetable}/builds/{build['id']}/stop")
    site.settled(timetable)
    assert newest_build(site, timetable, bool)["state"] == "published"
    paths = site.paths(timetable)
    assert len(paths) == 219
    for request in booked:
        carrier.awaits(
            request, lambda answer: answer["state"] == "booked" and answer["path"] == paths[answer["path"]["train"]]
        )
    assert nytka.check(*site.files(timetable)).violations == []


def poorly_planned(site):
    """Load a timetable in which, by priority, the slack train takes the line first and the tight one pays for it."""
    classes = {"any": RATES | {"shift_cost": 60}, "dear": RATES | {"priority": 2}}
    scenario = plain_line(
        "ABC",
        train("slack", "ABC", "08:00", "08:00", "10:00"),
        train("tight", "ABC", "08:00", "08:00", "10:00") | {"class": "dear"},
    )
    for segment in scenario["segments"]:
        segment["run"] = dict.fromkeys(classes, segment["run"]["any"])
    return site.load(scenario | {"classes": classes})


def test_a_draft_changes_nothing_until_it_is_published(site):
    timetable = poorly_planned(site)
    before = site.paths(timetable)
    site.planner.post(f"{timetable}/builds", {"time_limit": 0.5}, status=202)
    target = f"{timetable}/builds/{newest_build(site, timetable, lambda build: build['state'] == 'draft')['id']}"
    comparison = site.planner.get(f"{target}/comparison")
    assert comparison["cost_before"] == 360
    assert comparison["cost_after"] == 12
    assert site.paths(timetable) == before
    draft = site.planner.get(f"{target}/paths")["paths"]
    assert site.planner.post(f"{target}/publish")["state"] == "published"
    assert list(site.paths(timetable).values()) == draft


def test_a_cancelled_build_leaves_the_timetable_as_it_was(site):
    timetable = poorly_planned(site)
    before = site.planner.get(timetable)
    build = site.planner.post(f"{timetable}/builds", {"time_limit": 600, "publish": True})
    newest_build(site, timetable, lambda build: build["cost"])
    assert site.planner.call("DELETE", f"{timetable}/builds/{build['id']}")["state"] == "cancelled"
    assert site.planner.get(timetable) == before
    site.planner.post(f"{timetable}/builds/{build['id']}/publish", status=409)
    problem = site.planner.post(f"{timetable}/builds", {"first_section": "north"}, status=422)
    assert "no section 'north'" in problem["detail"]


def test_a_build_outlives_its_schedulers(distributed):
    timetable = poorly_planned(distributed)
    distributed.planner.post(f"{timetable}/builds", {"time_limit": 4, "publish": True})
    newest_build(distributed, timetable, lambda build: build["cost"])
    for server in distributed.installation.servers["scheduler"]:
        server.stop(signal.SIGKILL)
        server.start()
    assert newest_build(distributed, timetable, lambda build: build["state"] == "published")["cost"] == 12


def test_annual_requests_are_planned_together_by_cost_and_not_by_who_was_first(site):
    scenario = plain_line("ABC")
    scenario["classes"]["dear"] = RATES | {"reject_cost": 500_000}
    for segment in scenario["segments"]:
        segment["run"] = dict.fromkeys(scenario["classes"], segment["run"]["any"])
    timetable, early, late = site.load(scenario), site.carrier(), site.carrier()
    annual, annual_round = f"{timetable}/requests?mode=annual", f"{timetable}/annual-round"
    early.post(annual, train("1", "ABC", "08:00"), status=409)
    site.planner.call("PUT", annual_round, {"deadline": (datetime.now(UTC) + timedelta(1)).isoformat()})
    cheap, withdrawn = (early.post(annual, train(name, "ABC", wish)) for name, wish in (("1", "08:00"), ("3", "12:00")))
    dear = late.post(annual, train("secret", "ABC", "08:00") | {"class": "dear"})
    site.planner.call("PUT", annual_round, {"deadline": datetime.now(UTC).isoformat(), "build": {"time_limit": 0.5}})
    early.post(annual, train("4", "ABC", "15:00"), status=409)
    draft = f"{timetable}/builds/{newest_build(site, timetable, lambda build: build['state'] == 'draft')['id']}"
    assert {path["train"] for path in site.planner.get(f"{draft}/paths")["paths"]} == {"secret", "3"}
    requests = site.planner.listed(f"requests?timetable={timetable.removeprefix('timetables/')}")
    assert {request["state"] for request in requests} == {"received"}
    early.call("DELETE", f"requests/{withdrawn['id']}")
    site.planner.post(f"{draft}/publish")
    offer, refusal = late.awaits(dear), early.awaits(cheap)
    assert offer["state"] == "offered"
    assert departs(offer["path"]) == 8 * HOUR
    assert datetime.fromisoformat(offer["expires_at"]) > datetime.now(UTC) + timedelta(29)
    assert refusal["state"] == "refused"
    assert len(refusal["nearest"]) == 2
    assert "secret" not in refusal["reason"]
    eventually(lambda: list(site.paths(timetable)) == ["secret"])
    assert site.planner.get(timetable)["annual_deadline"] is None


def test_a_catalogue_path_is_sold_once_for_each_date_and_comes_back_when_given_up(site):
    timetable, carriers = site.load(plain_line("ABC")), [site.carrier() for _ in range(4)]
    limits = {"max_mass_t": 4000, "max_length_m": 800, "traction": ["electric"]}
    site.planner.post(
        f"{timetable}/catalogue", {"train": train("K1", "ABC", "08:00", "07:00", "09:00"), "limits": limits}
    )
    (listed,) = eventually(lambda: carriers[0].listed(f"{timetable}/catalogue?date=2040-03-07&from=A"))
    assert listed["id"] == "K1"
    assert listed["limits"] == limits
    assert carriers[0].asks(timetable, train("9", "ABC", "08:00"))["state"] == "refused", "it holds its capacity"
    booking = {"path": "K1", "date": "2040-03-07", "id": "1", "mass_t": 3000, "length_m": 700, "traction": "Electric"}
    problem = carriers[0].post(
        f"{timetable}/bookings", booking | {"mass_t": 4001, "length_m": None, "traction": "diesel"}, status=422
    )
    assert [error["place"] for error in problem["errors"]] == [["mass_t"], ["length_m"], ["traction"]]
    with ThreadPoolExecutor(4) as pool:
        answers = list(
            pool.map(lambda carrier: carrier.awaits(carrier.post(f"{timetable}/bookings", booking)), carriers)
        )
    assert sorted(answer["state"] for answer in answers) == ["booked", "refused", "refused", "refused"]
    winning_index = [answer["state"] for answer in answers].index("booked")
    winner, booked = carriers[winning_index], answers[winning_index]
    assert booked["path"]["calls"] == listed["path"]["calls"]
    assert winner.listed(f"{timetable}/catalogue?date=2040-03-07") == []
    assert winner.awaits(winner.post(f"{timetable}/bookings", booking | {"date": "2040-03-08"}))["state"] == "booked"
    winner.call("DELETE", f"requests/{booked['id']}")
    eventually(lambda: winner.listed(f"{timetable}/catalogue?date=2040-03-07"))
    list(site.every_revision(timetable))
