"""A path's whole life cycle, in both modes, on a single-track line A - B - C - D - E of two sections."""

from nytka.model.clock import HOUR
from tests.support.api_client import departs, eventually
from tests.support.builders import fixed, plain_line, train

SECTIONS = [{"id": "west", "stations": list("ABC")}, {"id": "east", "stations": list("CDE")}]
DATE = "2040-03-07"


def run_life_cycle(site):
    """Offer, book, alter, move and give back a path, checking each step. Return the timetable."""
    trains = [
        train("through", "ABCDE", "08:00", "07:30", "09:00"),
        train("back", "EDCBA", "08:00", "07:30", "09:00"),
        train("eastern", "CDE", "12:00", "11:00", "13:00"),
        fixed("mail", "ABC", "05:00 05:10 05:20"),
    ]
    timetable, carrier = site.load(plain_line("ABCDE", *trains, sections=SECTIONS), "time_limit=0.3"), site.carrier()
    built = site.paths(timetable)
    assert set(built) == {"through", "back", "eastern", "mail"}

    offer = carrier.asks(timetable, train("7001", "ABC", "12:00", "11:00", "14:00"))
    assert offer["state"] == "offered"
    assert departs(offer["path"]) == 12 * HOUR
    assert site.paths(timetable) == built | {"7001": offer["path"]}
    assert carrier.post(f"requests/{offer['id']}/accept")["state"] == "booked"

    altered = carrier.awaits(
        carrier.post(f"requests/{offer['id']}/alterations", train("7001", "ABC", "12:05", "11:00", "14:00"))
    )
    assert departs(altered["path"]) == 12 * HOUR + 300, "the old path is not in its own successor's way"
    assert carrier.get(f"requests/{offer['id']}")["state"] == "booked"
    assert site.paths(timetable)["7001"] == offer["path"]
    carrier.post(f"requests/{altered['id']}/accept")
    assert carrier.get(f"requests/{offer['id']}")["state"] == "withdrawn"
    booked = carrier.awaits(altered, lambda request: request["path"]["train"] == "7001")
    assert site.paths(timetable) == built | {"7001": booked["path"]}

    site.close(timetable, {"segment": ["A", "B"], "from": "12:00", "to": "12:30", "dates": [DATE]})
    moved = carrier.awaits(altered, lambda request: request["variants"])
    assert moved["state"] == "booked"
    assert moved["path"] == booked["path"]
    (variant,) = moved["variants"]
    assert variant["dates"] == [DATE]
    assert departs(variant["path"]) == 11 * HOUR + 50 * 60
    assert "closure" in moved["reason"]
    assert site.paths(timetable) == built | {"7001": booked["path"], f"7001~{DATE}": variant["path"]}

    assert carrier.call("DELETE", f"requests/{altered['id']}")["state"] == "withdrawn"
    eventually(lambda: site.paths(timetable) == built)
    causes = [revision["cause"] for revision in reversed(site.planner.listed(f"{timetable}/revisions?limit=3"))]
    assert causes[0] == "upload"
    assert causes[-6:] == ["request", "request", "alteration", "alteration", "network", "withdrawal"]
    return timetable


def test_a_path_is_offered_booked_altered_moved_by_a_closure_and_given_back(site):
    assert len(list(site.every_revision(run_life_cycle(site)))) >= 8


def test_the_referee_accepts_every_revision(site, referee):
    for scenario, paths in site.every_revision(run_life_cycle(site)):
        judge, _ = referee(scenario, paths)
        assert judge.violations == []


def test_a_scenario_with_every_rule_is_built_and_mended(site, cases, referee):
    body = (cases / "synthetic/every-rule.json").read_bytes()
    timetable = f"timetables/{site.planner.post('timetables?time_limit=1', content=body)['id']}"
    site.settled(timetable)
    site.close(timetable, {"segment": ["S14", "S15"], "from": "06:00", "to": "18:00", "days": "3"})
    trains = site.planner.get(f"{timetable}/scenario")["trains"]
    assert "3" in {train.get("days") for train in trains if "variant_of" in train}
    for scenario, paths in site.every_revision(timetable):
        judge, _ = referee(scenario, paths)
        assert judge.violations == []
