"""Studies through the gateway, on two trains that meet at B."""

import json
import signal

import pytest

from tests.support.api_client import eventually
from tests.support.builders import plain_line, train


@pytest.fixture
def timetable(site):
    return site.load(plain_line("ABC", train("1", "ABC", "08:00"), train("2", "CBA", "08:00")), "time_limit=0.3")


def wait_for(site, study, condition=lambda study: study["state"] not in ("queued", "running")):
    """Wait until a study meets the condition, by default that it has ended, and return it."""

    def probe():
        current = site.planner.get(f"studies/{study['id']}")
        return current if condition(current) else None

    return eventually(probe)


def result_of(site, study):
    assert wait_for(site, study)["state"] == "done"
    return site.planner.get(f"studies/{study['id']}/result")


def test_a_delay_is_studied_and_a_bad_one_is_refused_at_once(site, timetable):
    delay, target = {"train": "2", "station": "C", "seconds": "35m"}, f"{timetable}/delay-studies"
    study = site.planner.post(target, {"delays": [delay], "policy": "redispatch"})
    assert result_of(site, study)["arrival_delay_s"]["1"] == 0
    for wrong, expected in (({"train": "9"}, "no train '9'"), ({"station": "Z"}, "no station 'Z'")):
        assert expected in site.planner.post(target, {"delays": [delay | wrong]}, status=422)["detail"]
    assert "cell B2" in site.planner.post("delay-laws", content=b"kind,minutes\nrunning,soon", status=422)["detail"]
    laws = site.planner.post("delay-laws", content=b"kind,minutes\ndeparture,0\nrunning,0")["laws"]
    assert result_of(site, site.planner.post(target, {"runs": 50, "laws": laws}))["delay_cost"] == 0


def test_a_published_revision_is_scored_by_itself(site, timetable):
    listed = f"studies?kind=score&revision=1&timetable={timetable.split('/')[1]}"
    (score,) = eventually(lambda: site.planner.listed(listed))
    assert 0.3 < wait_for(site, score)["score"]["punctuality"]["within_5m"]["value"] < 0.8


def test_a_long_study_shows_its_progress_and_can_be_cancelled(site, timetable):
    study = site.planner.post(f"{timetable}/delay-studies", {"runs": 10**7})
    assert wait_for(site, study, lambda study: study["done"] > 0)["state"] == "running"
    assert site.planner.call("DELETE", f"studies/{study['id']}")["state"] == "cancelled"
    site.planner.get(f"studies/{study['id']}/result", status=409)


@pytest.mark.thorough
def test_a_study_survives_its_worker_being_killed(site, timetable):
    study = site.planner.post(f"{timetable}/delay-studies", {"runs": 200_000})
    assert wait_for(site, study, lambda study: study["state"] != "queued")["state"] == "running"
    workers = site.installation.servers.get("simulation") or list(site.installation)
    for worker in workers:
        worker.stop(signal.SIGKILL)
    for worker in workers:
        worker.start()
    for worker in workers:
        worker.wait()
    assert result_of(site, study)["punctuality"]["arrivals"] == 400_000


def test_spare_paths_go_into_the_catalogue_while_they_are_free(site, timetable):
    study, carrier = site.planner.post(f"{timetable}/capacity-studies", {}), site.carrier()
    spare = result_of(site, study)["residual"][0]["paths"]
    published = site.planner.post(f"studies/{study['id']}/catalogue", {"paths": ["spare-1", "spare-2"]})
    catalogue = carrier.listed(f"{timetable}/catalogue")
    assert [item["path"] for item in catalogue] == [item["path"] for item in spare[:2]]
    assert published["paths"] == ["spare-1", "spare-2"]
    site.planner.post(f"studies/{study['id']}/catalogue", {}, status=409)


def test_a_carrier_reads_the_punctuality_of_its_own_offer_alone(site, timetable):
    carrier = site.carrier()
    offers = [
        carrier.asks(timetable, train(name, "ABC", wish, wish, "23:00"))
        for name, wish in (("behind", "08:15"), ("clear", "20:00"))
    ]
    behind, clear = (carrier.get(f"requests/{offer['id']}/punctuality") for offer in offers)
    assert behind["punctuality"]["within_5m"]["high"] < clear["punctuality"]["within_5m"]["low"]
    assert behind["punctuality"]["within_5m"]["high"] < behind["unhindered"]["within_5m"]["low"]
    assert '"1"' not in json.dumps(behind)
    site.carrier().get(f"requests/{offers[0]['id']}/punctuality", status=404)
