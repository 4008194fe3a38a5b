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
from tests.library.delays.test_delays_at_random import random_primaries
from tests.library.paths.test_threading_is_exact import compare_with_brute_force
from tests.support.builders import RATES, plain_line, planned, times_of, timetable, train
from tests.support.checked_timetable import CheckedTimetable
from tests.support.random_cases import random_scenario


def crossing_station(*trains, overrun):
    """Return a line with a crossing station, where an arrival that may overrun locks the far switch too.

    A ───1─┬─ track 1 ─┬─2─── C
           └─ track 2 ─┘
    """
    throats = [{"neighbour": name, "entry_m": 800, "inner_m": 400, "speed_kmh": 36} for name in "AC"]
    routes = [
        {"neighbour": name, "track": track, "switches": [switch]} for name, switch in ("A1", "C2") for track in "12"
    ]
    if overrun:
        routes += [route | {"event": "arrival", "switches": [1, 2]} for route in routes]
    at = {"B": {"crossing": None, "layout": {"throats": throats, "routes": routes}}}
    return parse_scenario(plain_line("ABC", *trains, at=at, rates={"length_m": 900}))


def test_a_crossing_stations_intervals_match_the_calculation():
    scenario = crossing_station(overrun=True)
    station = scenario.station["B"]
    terms = {interval.rule: interval.terms for interval in station_intervals(scenario, station)}
    assert station.crossing == 65
    assert station.non_simultaneous_arrival == 196
    assert terms["crossing"] == {"clearing": 5, "release": 6, "route setting": 18, "sighting": 12, "line clear": 24}
    assert terms["non-simultaneous arrival"]["approach"] == 155
    assert crossing_station(overrun=False).station["B"].non_simultaneous_arrival == 0


def block_line(*trains):
    run = {name: {"forward": [seconds, 0, 0]} for name, seconds in (("fast", 400), ("slow", 500))}
    signals = [{"at_m": metres} for metres in (2000, 4500, 7000)]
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
        "routes": [dict(zip(("neighbour", "track", "switches"), route, strict=True)) for route in routes],
    }
    return parse_scenario(plain_line("ABC", *trains, at={"B": {"layout": layout}}, rates={"length_m": 900}))


def test_the_choice_of_track_decides_whether_routes_cross():
    scenario = junction(*MEETING)
    assert [path.calls[-1].track for path in planned(scenario).values()] == ["1", "2"]
    crossed = timetable(scenario, odd=("08:00 08:10", "12"), even=("08:00 08:10", "11"))
    (fault,) = nytka.check(scenario, crossed).violations
    assert fault.rule == "throat"
    assert fault.missing_s == 196
    assert "switch 1" in fault.message


def test_delay_passes_over_a_shared_switch_alone():
    scenario = junction(train("odd", "AB", "08:00"), train("even", "CB", "08:05"))
    for tracks, late in ((("11", "12"), 0), (("12", "11"), 600 - 300 + 196)):
        paths = timetable(scenario, odd=("08:00 08:10", tracks[0]), even=("08:05 08:15", tracks[1]))
        assert nytka.simulate(scenario, paths, ["odd@A=10m"]).arrival_delay_s == {"odd": 600, "even": late}


def with_layouts(seed, trains):
    scenario = random_scenario(seed, trains)
    rng, plain = random.Random(seed), as_plain(scenario)
    for station in plain["stations"]:
        sides, tracks = scenario.neighbours[station["id"]], scenario.station[station["id"]].track_by_id
        routes = [
            {"neighbour": side, "track": track, "switches": rng.sample("1234", 1)} for side in sides for track in tracks
        ]
        station["layout"] = {
            "throats": [{"neighbour": name, "entry_m": 0, "speed_kmh": 100} for name in sides],
            "routes": routes,
        }
    step = min(scenario.resolution, 3600)
    plain["signalling"] = {"route_setting": step // 2, "sighting": 0, "release": step, "line_clear": 0, "approach_m": 0}
    plain["classes"] = {name: fields | {"length_m": 1} for name, fields in plain["classes"].items()}
    return parse_scenario(plain)


def test_threading_among_random_throats_costs_what_brute_force_finds():
    assert sum(compare_with_brute_force(with_layouts(seed, 5))[0] for seed in range(20)) > 30


def test_every_method_and_the_guard_keep_random_throats_and_the_referee_agrees(referee):
    cases_where_throats_bind = 0
    for seed in range(40):
        scenario = with_layouts(seed, 5)
        proven, searched = nytka.plan(scenario, method="exact", time_limit=60), nytka.plan(scenario, iterations=2000)
        assert nytka.check(scenario, searched).cost >= proven.planning.bound - 0.011, seed
        assert referee(scenario, searched)[0].violations == [], seed
        CheckedTimetable(scenario.model_copy(update={"trains": scenario.trains[:1]})).ask(
            *(request for request in scenario.trains[1:] if not request.fixed)
        )
        ignoring_throats = nytka.plan(random_scenario(seed, 5), method="priority")
        if any(fault.rule == "throat" for fault in nytka.check(scenario, ignoring_throats).violations):
            cases_where_throats_bind += 1
    assert cases_where_throats_bind > 10


def test_no_simulated_day_locks_a_switch_twice():
    for seed in range(40):
        scenario = with_layouts(seed, 7)
        paths = nytka.plan(scenario, method="priority")
        if not nytka.check(scenario, paths).inherited:
            events = Events(scenario, paths)
            result = run_day(events, date(2026, 3, 3), random_primaries(events, seed), "keep-order")
            faults = nytka.check(result.expansion.scenario, Timetable(paths=result.actual.paths)).violations
            assert [fault for fault in faults if fault.rule == "throat"] == [], seed
