"""Studies through the gateway, on two trains that meet at B."""

import json
import signal

import pytest

from tests.support.api_client import eventually
from tests.support.builders import plain_line, train


@pytest.fixture
def timetable(site):
    return site.load(plain_line("ABC", train("1", "ABC", "08:00"), train("2", "CBA", "08:00")), "time_limit=0.3")


def finished(site, study, test=lambda own: own["state"] not in ("queued", "running")):
    return eventually(lambda: test(own := site.planner.get(f"studies/{study['id']}")) and own)


def result(site, study):
    assert finished(site, study)["state"] == "done"
    return site.planner.get(f"studies/{study['id']}/result")


def test_a_delay_is_studied_and_a_bad_one_is_refused_at_once(site, timetable):
    delay, target = {"train": "2", "station": "C", "seconds": "35m"}, f"{timetable}/delay-studies"
    assert (
        result(site, site.planner.post(target, {"delays": [delay], "policy": "redispatch"}))["arrival_delay_s"]["1"]
        == 0
    )
    for wrong, message in (({"train": "9"}, "no train '9'"), ({"station": "Z"}, "no station 'Z'")):
        assert message in site.planner.post(target, {"delays": [delay | wrong]}, status=422)["detail"]
    assert "cell B2" in site.planner.post("delay-laws", content=b"kind,minutes\nrunning,soon", status=422)["detail"]
    laws = site.planner.post("delay-laws", content=b"kind,minutes\ndeparture,0\nrunning,0")["laws"]
    assert result(site, site.planner.post(target, {"runs": 50, "laws": laws}))["delay_cost"] == 0


def test_a_published_revision_is_scored_by_itself(site, timetable):
    listed = f"studies?kind=score&revision=1&timetable={timetable.split('/')[1]}"
    (score,) = eventually(lambda: site.planner.listed(listed))
    assert 0.3 < finished(site, score)["score"]["punctuality"]["within_5m"]["value"] < 0.8


def test_a_long_study_shows_its_progress_and_can_be_cancelled(site, timetable):
    study = site.planner.post(f"{timetable}/delay-studies", {"runs": 10**7})
    assert finished(site, study, lambda own: own["done"] > 0)["state"] == "running"
    assert site.planner.call("DELETE", f"studies/{study['id']}")["state"] == "cancelled"
    site.planner.get(f"studies/{study['id']}/result", status=409)


def test_a_study_survives_its_worker_being_killed(site, timetable):
    study = site.planner.post(f"{timetable}/delay-studies", {"runs": 200_000})
    assert finished(site, study, lambda own: own["state"] != "queued")["state"] == "running"
    workers = site.installation.servers.get("simulation") or list(site.installation)
    for step in (lambda own: own.stop(signal.SIGKILL), lambda own: own.start(), lambda own: own.wait()):
        for worker in workers:
            step(worker)
    assert result(site, study)["punctuality"]["arrivals"] == 400_000


def test_spare_paths_go_into_the_catalogue_while_they_are_free(site, timetable):
    study, carrier = site.planner.post(f"{timetable}/capacity-studies", {}), site.carrier()
    spare = result(site, study)["residual"][0]["paths"]
    published = site.planner.post(f"studies/{study['id']}/catalogue", {"paths": ["spare-1", "spare-2"]})
    assert [own["path"] for own in carrier.listed(f"{timetable}/catalogue")] == [own["path"] for own in spare[:2]]
    assert published["paths"] == ["spare-1", "spare-2"]
    site.planner.post(f"studies/{study['id']}/catalogue", {}, status=409)


def test_a_carrier_reads_the_punctuality_of_its_own_offer_alone(site, timetable):
    carrier = site.carrier()
    offers = [
        carrier.asks(timetable, train(name, "ABC", wish, wish, "23:00"))
        for name, wish in (("behind", "08:15"), ("clear", "20:00"))
    ]
    behind, clear = (carrier.get(f"requests/{own['id']}/punctuality") for own in offers)
    assert behind["punctuality"]["within_5m"]["high"] < clear["punctuality"]["within_5m"]["low"]
    assert behind["punctuality"]["within_5m"]["high"] < behind["unhindered"]["within_5m"]["low"]
    assert '"1"' not in json.dumps(behind)
    site.carrier().get(f"requests/{offers[0]['id']}/punctuality", status=404)
