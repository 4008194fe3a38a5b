"""Locomotives, loads and speed restrictions through the gateway."""

from tests.library.traction.test_traction import surveyed
from tests.support.builders import train


def takes(path):
    return path["calls"][-1]["arrival"] - path["calls"][0]["departure"]


def test_a_heavier_train_gets_a_slower_path_and_a_restriction_moves_only_what_it_must(site):
    own = [
        train(name, route, time, latest="23:00")
        for name, route, time in (("near", "AB", "02:00"), ("far", "BC", "04:00"), ("back", "CB", "06:00"))
    ]
    timetable, carrier = site.load(surveyed(*own, climb=4)), site.carrier()
    light, heavy = (
        carrier.books(
            timetable, train(str(load), "ABC", time, consist={"locomotive": "own", "load_t": load, "braking": 3})
        )
        for load, time in ((500, "10:00"), (3500, "14:00"))
    )
    assert takes(light["path"]) + 180 <= takes(heavy["path"])
    assert ("braking" in heavy["train"]["consist"], len(heavy["notices"])) == (False, 1)
    stalling = train("9", "BC", "20:00", consist={"locomotive": "own", "load_t": 20_000})
    assert "could not start again from B" in carrier.post(f"{timetable}/requests", stalling, status=422)["detail"]
    carrier.post(f"{timetable}/requests", stalling | {"computed": {"run": [[60, 0, 0]]}}, status=422)

    before = site.paths(timetable)
    slow = {"segment": ["B", "C"], "from_m": 5000, "to_m": 8000, "speed_kmh": 25, "direction": "forward"}
    site.settled(timetable, site.planner.call("PATCH", f"{timetable}/network", {"restrictions": [slow]})["version"])
    after = site.paths(timetable)
    assert {name for name in before if before[name] != after[name]} == {"far", "500", "3500"}
    assert takes(carrier.awaits(light, lambda own: own["reason"])["path"]) >= takes(light["path"]) + 240
    assert len(list(site.every_revision(timetable))) > 3

    points = site.planner.get(f"{timetable}/speed-profile?train=far")["points"]
    assert max(kmh for metres, kmh, _, _ in points if 5000 <= metres <= 8000) == 25
    used = {own["train"]: own["fuel_kg"] for own in site.planner.get(f"{timetable}/energy")["paths"]}
    assert used["3500"] > used["500"]
    rotations = site.planner.get(f"{timetable}/rosters?turnaround=600")["rotations"]
    assert sorted(duty["train"] for own in rotations for duty in own["duties"] if duty["kind"] == "train") == sorted(
        after
    )
