"""Locomotives, loads and speed restrictions through the gateway."""

from tests.library.traction.test_traction import surveyed
from tests.support.builders import train


def journey_time(request):
    calls = request["path"]["calls"]
    return calls[-1]["arrival"] - calls[0]["departure"]


def loaded_train(load_t, departure):
    """Return a train from A to C that is named after its load, and whose braking a carrier may not set."""
    return train(str(load_t), "ABC", departure, consist={"locomotive": "own", "load_t": load_t, "braking": 3})


def test_a_heavier_train_gets_a_slower_path_and_a_restriction_moves_only_what_it_must(site):
    trains = [
        train("near", "AB", "02:00", latest="23:00"),
        train("far", "BC", "04:00", latest="23:00"),
        train("back", "CB", "06:00", latest="23:00"),
    ]
    timetable = site.load(surveyed(*trains, climb=4))
    carrier = site.carrier()
    light = carrier.books(timetable, loaded_train(500, "10:00"))
    heavy = carrier.books(timetable, loaded_train(3500, "14:00"))
    assert journey_time(heavy) >= journey_time(light) + 180
    assert "braking" not in heavy["train"]["consist"]
    assert len(heavy["notices"]) == 1
    stalling = train("9", "BC", "20:00", consist={"locomotive": "own", "load_t": 20_000})
    assert "could not start again from B" in carrier.post(f"{timetable}/requests", stalling, status=422)["detail"]
    carrier.post(f"{timetable}/requests", stalling | {"computed": {"run": [[60, 0, 0]]}}, status=422)

    old_paths = site.paths(timetable)
    restriction = {"segment": ["B", "C"], "from_m": 5000, "to_m": 8000, "speed_kmh": 25, "direction": "forward"}
    edited = site.planner.call("PATCH", f"{timetable}/network", {"restrictions": [restriction]})
    site.settled(timetable, edited["version"])
    new_paths = site.paths(timetable)
    assert {name for name in old_paths if old_paths[name] != new_paths[name]} == {"far", "500", "3500"}
    moved = carrier.awaits(light, lambda request: request["reason"])
    assert journey_time(moved) >= journey_time(light) + 240
    assert len(list(site.every_revision(timetable))) > 3

    points = site.planner.get(f"{timetable}/speed-profile?train=far")["points"]
    assert max(kmh for metres, kmh, _, _ in points if 5000 <= metres <= 8000) == 25
    fuel = {path["train"]: path["fuel_kg"] for path in site.planner.get(f"{timetable}/energy")["paths"]}
    assert fuel["3500"] > fuel["500"]
    rotations = site.planner.get(f"{timetable}/rosters?turnaround=600&language=uk")["rotations"]
    duties = [duty for rotation in rotations for duty in rotation["duties"]]
    assert sorted(duty["train"] for duty in duties if duty["kind"] == "train") == sorted(new_paths)
