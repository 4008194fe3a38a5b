"""Intervals from signals and throats. docs/guides/intervals.md works the first two cases out on paper."""

import random
from datetime import date

import pytest

import nytka
from nytka.delays.one_day import run_day
from nytka.delays.propagation.event_graph import Events
from nytka.formats import parse_scenario
from nytka.formats.files import as_plain
from nytka.model import Timetable
from nytka.traction.blocking_times import station_intervals
from tests.library.delays.test_delays_at_random import primaries
from tests.library.paths.test_threading_is_exact import compare_with_brute_force
from tests.support.builders import RATES, plain_line, planned, times_of, timetable, train
from tests.support.checked_timetable import CheckedTimetable
from tests.support.random_cases import random_scenario


def crossing_station(*trains, overrun):
    """A ───1─┬─ track 1 ─┬─2─── C     An arrival that may overrun locks the far switch too.
    └─ track 2 ─┘"""
    throats = [{"neighbour": name, "entry_m": 800, "inner_m": 400, "speed_kmh": 36} for name in "AC"]
    routes = [{"neighbour": name, "track": track, "switches": [own]} for name, own in ("A1", "C2") for track in "12"]
    far = [own | {"event": "arrival", "switches": [1, 2]} for own in routes]
    at = {"B": {"crossing": None, "layout": {"throats": throats, "routes": routes + far * overrun}}}
    return parse_scenario(plain_line("ABC", *trains, at=at, rates={"length_m": 900}))


def test_a_crossing_stations_intervals_match_the_calculation():
    scenario = crossing_station(overrun=True)
    station, workings = (
        scenario.station["B"],
        {own.rule: own.terms for own in station_intervals(scenario, scenario.station["B"])},
    )
    assert (station.crossing, station.non_simultaneous_arrival) == (65, 196)
    assert workings["crossing"] == {"clearing": 5, "release": 6, "route setting": 18, "sighting": 12, "line clear": 24}
    assert workings["non-simultaneous arrival"]["approach"] == 155
    assert crossing_station(overrun=False).station["B"].non_simultaneous_arrival == 0


def block_line(*trains):
    run = {name: {"forward": [seconds, 0, 0]} for name, seconds in (("fast", 400), ("slow", 500))}
    signals = [{"at_m": own} for own in (2000, 4500, 7000)]
    plain = plain_line("AB", *trains, segments={"block": "automatic", "headway": None, "signals": signals, "run": run})
    return parse_scenario(plain | {"resolution": 1, "classes": {"fast": RATES | {"length_m": 300}, "slow": RATES}})


def test_an_automatic_block_segments_headways_match_the_calculation():
    (segment,) = block_line().segments
    assert segment.computed.headways == {
        "forward": {"fast": {"fast": 270, "slow": 230}, "slow": {"fast": 301, "slow": 356}}
    }
    assert segment.headway == 230


@pytest.mark.parametrize(
    ("first", "second", "apart"), [("slow", "slow", 356), ("slow", "fast", 401), ("fast", "slow", 230)]
)
def test_each_pair_of_classes_keeps_its_own_headway(first, second, apart):
    trains = (
        train("1", "AB", "08:00") | {"class": first},
        train("2", "AB", "08:00:01", latest="09:00") | {"class": second},
    )
    assert planned(block_line(*trains))["2"].calls[0].departure == 8 * 3600 + apart


MEETING = train("odd", "AB", "08:00"), train("even", "CB", "08:00", latest="09:00")


@pytest.mark.parametrize("method", ["priority", "search", "exact"])
def test_two_trains_arrive_together_through_independent_throats_and_not_over_a_shared_switch(method):
    options = {"method": method} | ({"iterations": 500} if method == "search" else {})
    assert times_of(planned(crossing_station(*MEETING, overrun=False), **options)["even"]) == "08:00 08:10"
    assert times_of(planned(crossing_station(*MEETING, overrun=True), **options)["even"]) == "08:04 08:14"


def junction(*trains):
    """From A and from C, track 1 is reached over switch 1. From C alone, track 2 is reached without it."""
    throats = [{"neighbour": name, "entry_m": 800, "inner_m": 400, "speed_kmh": 36} for name in "AC"]
    routes = [("A", 1, [1]), ("A", 2, [1, 3]), ("C", 1, [1, 2]), ("C", 2, [2])]
    layout = {
        "throats": throats,
        "routes": [dict(zip(("neighbour", "track", "switches"), own, strict=True)) for own in routes],
    }
    return parse_scenario(plain_line("ABC", *trains, at={"B": {"layout": layout}}, rates={"length_m": 900}))


def test_the_choice_of_track_decides_whether_routes_cross():
    scenario = junction(*MEETING)
    assert [own.calls[-1].track for own in planned(scenario).values()] == ["1", "2"]
    crossed = timetable(scenario, odd=("08:00 08:10", "12"), even=("08:00 08:10", "11"))
    (fault,) = nytka.check(scenario, crossed).violations
    assert (fault.rule, fault.missing_s, "switch 1" in fault.message) == ("throat", 196, True)


def test_delay_passes_over_a_shared_switch_alone():
    scenario = junction(train("odd", "AB", "08:00"), train("even", "CB", "08:05"))
    for tracks, late in ((("11", "12"), 0), (("12", "11"), 600 - 300 + 196)):
        paths = timetable(scenario, odd=("08:00 08:10", tracks[0]), even=("08:05 08:15", tracks[1]))
        assert nytka.simulate(scenario, paths, ["odd@A=10m"]).arrival_delay_s == {"odd": 600, "even": late}


def with_layouts(seed, trains):
    chance, plain = random.Random(seed), as_plain(scenario := random_scenario(seed, trains))
    for station in plain["stations"]:
        sides, tracks = scenario.neighbours[station["id"]], scenario.station[station["id"]].track_by_id
        routes = [{"neighbour": a, "track": b, "switches": chance.sample("1234", 1)} for a in sides for b in tracks]
        station["layout"] = {
            "throats": [{"neighbour": name, "entry_m": 0, "speed_kmh": 100} for name in sides],
            "routes": routes,
        }
    step = min(scenario.resolution, 3600)
    plain["signalling"] = {"route_setting": step // 2, "sighting": 0, "release": step, "line_clear": 0, "approach_m": 0}
    plain["classes"] = {name: own | {"length_m": 1} for name, own in plain["classes"].items()}
    return parse_scenario(plain)


def test_threading_among_random_throats_costs_what_brute_force_finds():
    assert sum(compare_with_brute_force(with_layouts(seed, 5))[0] for seed in range(20)) > 30


def test_every_method_and_the_guard_keep_random_throats_and_the_referee_agrees(referee):
    bound = 0
    for seed in range(40):
        scenario = with_layouts(seed, 5)
        proven, found = nytka.plan(scenario, method="exact", time_limit=60), nytka.plan(scenario, iterations=2000)
        assert nytka.check(scenario, found).cost >= proven.planning.bound - 0.011, seed
        assert referee(scenario, found)[0].violations == [], seed
        CheckedTimetable(scenario.model_copy(update={"trains": scenario.trains[:1]})).ask(
            *(own for own in scenario.trains[1:] if not own.fixed)
        )
        bound += any(
            own.rule == "throat"
            for own in nytka.check(scenario, nytka.plan(random_scenario(seed, 5), method="priority")).violations
        )
    assert bound > 10


def test_no_simulated_day_locks_a_switch_twice():
    for seed in range(40):
        scenario = with_layouts(seed, 7)
        paths = nytka.plan(scenario, method="priority")
        if not nytka.check(scenario, paths).inherited:
            events = Events(scenario, paths)
            course = run_day(events, date(2026, 3, 3), tuple(primaries(events, seed)), "keep-order")
            faults = nytka.check(course.unrolled.scenario, Timetable(paths=course.actual.paths)).violations
            assert [own for own in faults if own.rule == "throat"] == [], seed
