"""A request's life cycle, on the single-track line A - B - C."""

import json
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime, timedelta

import pytest

from nytka.model.clock import HOUR
from tests.support.api_client import departs, eventually
from tests.support.builders import fixed, plain_line, train


@pytest.fixture
def timetable(site):
    return site.load(
        plain_line("ABC", fixed("mail", "ABC", "05:00 05:10 05:20"), at={"C": {"name": "Cedar", "yard": True}})
    )


def test_two_ends_are_enough_and_may_be_names(site, timetable):
    body = train("1", "AC", "08:00") | {"route": None, "from": "a", "to": "cedar"}
    assert [call["station"] for call in site.carrier().asks(timetable, body)["path"]["calls"]] == ["A", "B", "C"]


def test_a_refusal_names_no_train_and_its_nearest_time_works(site, timetable):
    first, second = site.carrier(), site.carrier()
    first.books(timetable, train("secret-77", "ABC", "08:00"))
    refusal = second.asks(timetable, train("2", "ABC", "08:05"))
    assert refusal["state"] == "refused"
    assert refusal["path"] is None
    assert refusal["nearest"] == [29520, 28080]
    assert "another train" in refusal["reason"]
    assert second.asks(timetable, train("2", "ABC", refusal["nearest"][0]))["state"] == "offered"
    eventually(lambda: len(second.listed("events")) == 4)
    occupancy = second.get(f"{timetable}/occupancy")
    visible = json.dumps([second.listed("events"), second.listed("requests"), occupancy])
    assert [secret for secret in ("secret-77", "mail", first.id) if secret in visible] == []
    assert [8 * HOUR, 8 * HOUR + 600] in occupancy["runs"][0]["times"]


def test_a_booked_path_makes_way_within_its_request_and_its_carrier_is_told(site, timetable):
    first, second = site.carrier(), site.carrier()
    booked = first.books(timetable, train("1", "ABC", "08:00", "08:00", "09:00"))
    assert departs(second.asks(timetable, train("2", "ABC", "08:00"))["path"]) == 8 * HOUR
    moved = first.awaits(booked, lambda request: request["reason"])
    assert moved["state"] == "booked"
    assert departs(moved["path"]) == 8 * HOUR + 12 * 60
    eventually(lambda: first.news(booked) == ["offered", "moved"])


def test_what_if_holds_nothing(site, timetable):
    carrier, revision = site.carrier(), site.planner.get(timetable)["revision"]
    for _ in range(2):
        assert departs(carrier.post(f"{timetable}/what-if", train("1", "ABC", "08:00"))["path"]) == 8 * HOUR
    refusal = carrier.post(f"{timetable}/what-if", train("1", "ABC", "05:00"))
    assert refusal["path"] is None
    assert len(refusal["nearest"]) == 2
    assert "mail" not in refusal["reason"]
    assert site.planner.get(timetable)["revision"] == revision
    assert carrier.listed("requests") == []


def test_a_train_id_that_is_taken_gets_a_suffix(site, timetable):
    before = site.paths(timetable)
    offers = [site.carrier().asks(timetable, train("mail", "ABC", wish)) for wish in ("08:00", "09:00")]
    assert site.paths(timetable) == before | {"mail~2": offers[0]["path"], "mail~3": offers[1]["path"]}


@pytest.mark.parametrize(
    ("field", "value"),
    [
        ("fixed", [[0, 0]] * 3),
        ("pinned", {"A": {"track": "1"}}),
        ("run", [[60, 0, 0]] * 2),
        ("replaces", "mail"),
        ("variant_of", "mail"),
        ("wait_cost", 10**9),
    ],
)
def test_a_carrier_cannot_set_what_is_the_planners(embedded, field, value):
    timetable = embedded.load(plain_line("ABC"))
    body = train("1", "ABC", "08:00") | {field: value}
    assert field in embedded.carrier().post(f"{timetable}/requests", body, status=422)["detail"]


def test_a_carrier_cannot_lift_max_wait_or_invent_a_yard(site, timetable):
    offer = site.carrier().asks(
        timetable, train("1", "ABC", "08:00", max_wait="3d", stops={"A": {"yard": True}, "C": {"yard": True}})
    )
    assert offer["train"]["max_wait"] == 12 * HOUR
    assert len(offer["notices"]) == 2
    assert [call.get("track") for call in offer["path"]["calls"]] == ["1", "1", None]


def test_a_carrier_may_be_kept_to_some_classes(site, timetable):
    carrier = site.carrier(classes=["freight"])
    assert "freight" in carrier.post(f"{timetable}/requests", train("1", "ABC", "08:00"), status=403)["detail"]


def test_a_mistake_is_named_at_once(site, timetable):
    carrier = site.carrier()
    problem = carrier.post(f"{timetable}/requests", train("1", "AC", "08:00"), status=422)
    (error,) = problem["errors"]
    assert set(error) == {"place", "message", "code", "params"}
    assert error["place"] == ["route", 1]
    assert error["message"] == "no segment joins 'A' and 'C'. List the stations between them too, or add the segment."
    problem = carrier.post(f"{timetable}/requests", train("1", "AB", 0, dedline=1), status=422)
    assert "Did you mean 'deadline'" in problem["detail"]
    assert "not valid JSON" in carrier.post(f"{timetable}/requests", content=b'{"id": ', status=422)["detail"]
    carrier.post("timetables/none/requests", train("1", "AB", "08:00"), status=404)


def test_a_dated_request_needs_a_days_notice(site, timetable):
    carrier, today = site.carrier(), datetime.now(UTC).date()
    soon, later = str(today), str(today + timedelta(3))
    problem = carrier.post(f"{timetable}/requests", train("1", "ABC", "08:00", dates=[soon, later]), status=422)
    assert "notice" in problem["detail"]
    carrier.post(f"{timetable}/requests", train("1", "ABC", "-64:00", dates=[later]), status=422)
    assert carrier.asks(timetable, train("1", "ABC", "08:00", dates=[later]))["state"] == "offered"


def test_dates_too_far_apart_for_one_scenario_are_refused(site, timetable):
    carrier = site.carrier()
    assert carrier.asks(timetable, train("1", "ABC", "08:00", dates=["2040-01-01"]))["state"] == "offered"
    assert "3660 days" in carrier.asks(timetable, train("2", "ABC", "08:00", dates=["2900-01-01"]))["reason"]
    list(site.every_revision(timetable))


def test_an_idempotency_key_files_once_and_is_its_carriers_own(site, timetable):
    carrier, other = site.carrier(), site.carrier()
    key, body = {"Idempotency-Key": "k"}, train("1", "ABC", "08:00", "08:00", "12:00")
    with ThreadPoolExecutor(8) as pool:
        (request_id,) = set(
            pool.map(lambda _: carrier.post(f"{timetable}/requests", body, headers=key, status=202)["id"], range(8))
        )
    assert [request["id"] for request in carrier.listed("requests")] == [request_id]
    problem = carrier.post(f"{timetable}/requests", body | {"id": "2"}, headers=key, status=422)
    assert "Idempotency-Key" in problem["detail"]
    assert other.post(f"{timetable}/requests", body, headers=key)["id"] != request_id


def test_only_an_offer_can_be_accepted(site, timetable):
    carrier = site.carrier()
    refused, offer = (carrier.asks(timetable, train("1", "ABC", wish)) for wish in ("05:00", "08:00"))
    carrier.post(f"requests/{refused['id']}/accept", status=409)
    carrier.post(f"requests/{refused['id']}/alterations", train("1", "ABC", "09:00"), status=409)
    assert [carrier.post(f"requests/{offer['id']}/accept")["version"] for _ in range(2)] == [3, 3]
    carrier.call("DELETE", f"requests/{offer['id']}")
    carrier.post(f"requests/{offer['id']}/accept", status=409)


def test_a_request_that_is_withdrawn_at_once_leaves_nothing(site, timetable):
    carrier = site.carrier()
    for number in range(5):
        request = carrier.post(f"{timetable}/requests", train(str(number), "ABC", "08:00"))
        carrier.call("DELETE", f"requests/{request['id']}")
    assert carrier.asks(timetable, train("last", "ABC", "08:00"))["state"] == "offered"
    assert set(site.paths(timetable)) == {"mail", "last"}


def test_an_alteration_that_is_refused_or_turned_down_leaves_the_old_path(site, timetable):
    carrier = site.carrier()
    booked = carrier.books(timetable, train("1", "ABC", "08:00"))
    alter = f"requests/{booked['id']}/alterations"
    assert carrier.awaits(carrier.post(alter, train("1", "ABC", "05:00")))["state"] == "refused"
    older, newer = (carrier.awaits(carrier.post(alter, train("1", "ABC", wish))) for wish in ("08:02", "08:04"))
    assert carrier.get(f"requests/{older['id']}")["state"] == "withdrawn"
    assert newer["state"] == "offered"
    carrier.call("DELETE", f"requests/{newer['id']}")
    eventually(lambda: set(site.paths(timetable)) == {"mail", "1"})
    assert carrier.get(f"requests/{booked['id']}") == booked


def test_an_offer_holds_its_capacity_until_it_expires(start):
    site = start({"NYTKA_OFFER_HOLD": "3s"})
    timetable, carrier = site.load(plain_line("ABC")), site.carrier()
    booked = carrier.books(timetable, train("0", "ABC", "12:00"))
    offer = carrier.asks(timetable, train("1", "ABC", "08:00"))
    rival = carrier.asks(timetable, train("2", "ABC", "08:00"))
    assert rival["state"] == "refused" or rival["answered_at"] >= offer["expires_at"]
    assert carrier.awaits(offer, lambda request: request["state"] == "expired")["path"] is None
    carrier.post(f"requests/{offer['id']}/accept", status=409)
    eventually(lambda: set(site.paths(timetable)) == {"0"})
    assert carrier.get(f"requests/{booked['id']}")["state"] == "booked"


def test_the_command_files_follows_books_and_withdraws(embedded, command, tmp_path):
    timetable, carrier = embedded.load(plain_line("ABC")).removeprefix("timetables/"), embedded.carrier()
    ask = "request", "--url", embedded.installation.addresses()[0], "--key", carrier.key, "--timetable", timetable
    options = "--id", "1", "--class", "any", "--from", "A", "--to", "C", "--depart", "08:00", "--within", "0"
    assert "Nothing is held" in command(*ask, *options, "--what-if").stdout
    booked = json.loads(command(*ask, *options, "--accept", "--json").stdout)
    assert booked["state"] == "booked"
    assert departs(booked["path"]) == 8 * HOUR
    (tmp_path / "train.yaml").write_text(json.dumps(train("2", "ABC", "08:00")))
    refused = command(*ask, "train.yaml")
    assert refused.returncode == 1
    assert "08:12" in refused.stdout
    assert "is withdrawn" in command(*ask, "--withdraw", booked["id"]).stdout
    wrong = command(*ask, *("Z" if option == "A" else option for option in options))
    assert wrong.returncode == 2
    assert "there is no station 'Z'" in wrong.stderr
