"""Carrying a year's flows, sharing paths, group trains, and the trains that come of them."""

from itertools import pairwise

import pytest

import nytka
from benchmarks.flow_cases import ROUTES, group_case
from nytka.examples import example
from nytka.examples.junction import flow_plan
from nytka.flows.calculation import Calculator
from nytka.flows.plan import FlowPlan
from nytka.formats import parse_scenario
from nytka.formats.flows.files import FlowFiles, flow_workbook
from nytka.groups.scheduling import schedule_groups
from nytka.model.clock import DAY, HOUR
from tests.support.builders import line, plain_line, train

TERMS = {"train_wagons": 50, "train_mass_t": 9000, "running_factor": 1, "engine_turn": "50m", "rigid_trains": 99}


def ring(**sheets):
    """A ─── B     500 wagons a day go from A to B: 10 trains, and 10 back with the empties.
    ╰─ C ─╯     It is 10 km direct, and 30 km by C."""
    plain = plain_line("ABC")
    plain["segments"].append(plain["segments"][0] | {"to": "C"})
    flows = {"wagon_flows": [{"from": "A", "to": "B", "wagons": 500 * 365}]}
    return Calculator(
        parse_scenario(plain), FlowPlan.model_validate(flows | sheets | {"terms": TERMS | sheets.get("terms", {})})
    )


def limit(ends, paths):
    return {"from": ends[0], "to": ends[1], "most_paths": paths}


def test_with_room_enough_the_figures_match_a_calculation():
    year = ring(nodes=[{"station": "A", "region": "west"}, {"station": "B", "region": "east"}]).year
    january = year.months[0]
    # Each wagon stands for a day at each end and runs for 20 minutes. Each train has its locomotive for an hour.
    assert (january.carried, january.train_km, january.empty_share) == (500, 200, 0.5)
    assert (january.wagons_needed, january.turnaround_days, january.locomotives) == (1006.9, 2.01, 0.83)
    handovers = [
        (own.regions, own.trains, own.loaded, own.empty) for own in year.sections if own.month == 1 and own.regions
    ]
    assert handovers == [(("west", "east"), 10, 500, 0), (("east", "west"), 10, 0, 500)]
    # A pair takes 10 + 10 minutes and two crossings, and 15% of the day is kept in reserve.
    assert (year.sections[0].allowance, year.diversions, year.shortfalls) == (int(1440 * 0.85 / 22), [], [])


def test_what_a_section_cannot_take_goes_round_and_the_rest_is_reported():
    year = ring(sections=[limit("AB", 6), limit("AC", 3)]).year
    assert {own.route: own.trains for own in year.diversions if own.month == 1} == {tuple("ACB"): 3, tuple("BCA"): 3}
    assert (year.months[0].carried, year.months[0].train_km) == (450, 2 * (6 * 10 + 3 * 30))
    assert year.shortfalls[0].wagons == 50
    assert {frozenset(own.split()[1::2]) for own in year.shortfalls[0].limits} == {frozenset("AB"), frozenset("AC")}


@pytest.mark.parametrize(
    ("sheets", "carried", "limits"),
    [
        ({"terms": {"locomotives": 0.5}}, 300, ["locomotives"]),
        ({"nodes": [{"station": "B", "most_trains": 4}]}, 200, ["station B"]),
    ],
)
def test_locomotives_and_stations_limit_too(sheets, carried, limits):
    year = ring(**sheets).year
    assert (year.months[0].carried, year.shortfalls[0].limits) == (carried, limits)


def test_works_divert_trains_in_their_own_months_alone():
    year = ring(periods=[{"from": "A", "to": "B", "months": [7], "works": "18h", "passenger": 5}]).year
    # 55.6 paths, less three quarters of them, less 5 × 1.3, leave 7.
    assert ({(own.month, own.trains) for own in year.diversions}, year.design_month) == ({(7, 3)}, 7)


def test_a_longer_way_is_taken_where_it_allows_much_heavier_trains():
    calculator = ring(sections=[{"from": "A", "to": "B", "train_mass_t": 1260}])
    assert {own.route: own.paths for own in calculator.table.assignments} == {tuple("ACB"): 10, tuple("BA"): 10}


def test_the_formation_plan_parts_a_flow_and_a_circle_in_it_is_a_mistake():
    sorted_at_c = [{"station": "A", "destination": "B", "to": "C"}]
    assert {own.route for own in ring(formation=sorted_at_c).table.assignments} == {
        tuple("AC"),
        tuple("CB"),
        tuple("BA"),
    }
    with pytest.raises(nytka.InputError, match=r"formation\[1\].to: wagons for B would go round for ever"):
        ring(formation=[*sorted_at_c, {"station": "C", "destination": "B", "to": "A"}]).everything()


def test_a_measured_allowance_counts_the_paths_that_can_be_threaded():
    scenario = line("AB", train("slow", "AB", "00:00", run=[["12h", 0, 0]]))
    plan = FlowPlan.model_validate({"terms": {"measure": True, "reserve": 0}})
    assert Calculator(scenario, plan).allowances[0]["A", "B"] == pytest.approx(720 / 22, abs=1)


def shared(*specials):
    keys = ("id", "from", "to", "days", "earliest", "latest")
    plan = FlowPlan.model_validate({"specials": [dict(zip(keys, own, strict=False)) for own in specials]})
    return Calculator(line("ABCD"), plan)


def test_trains_share_paths_for_the_fewest_kilometres():
    # Putting the first two together would leave 30 + 30 km. The best pairs the long ones: 30 + 10.
    found = shared(
        ("a", "A", "D", "12"), ("b", "A", "B", "34567"), ("c", "A", "D", "345"), ("d", "D", "A", "7")
    ).sharing
    assert ([own.trains for own in found.paths], found.km, found.km_apart, found.optimal) == (
        [["a", "c"], ["b"], ["d"]],
        70,
        100,
        True,
    )


def test_a_train_that_joins_after_midnight_takes_the_path_of_the_day_before():
    long = ("a", "A", "D", "1", "23:50", "23:55")
    assert shared(long, ("b", "C", "D", "2", "00:00", "00:30")).sharing.km == 40
    calculator = shared(long, ("b", "C", "D", "3", "00:00", "00:30"))
    (order,) = calculator.orders()
    assert (order.train.days, order.train.windows["C"].departure) == ("12", (DAY, DAY + 1800))


@pytest.mark.parametrize(("seed", "routes"), list(enumerate(ROUTES)))
def test_the_genetic_algorithm_is_within_two_percent_of_the_proven_optimum(seed, routes):
    plan = group_case(seed, routes)
    found, proven = schedule_groups(plan), schedule_groups(plan, method="exact", time_limit=300)
    assert (found.method, proven.optimal) == ("genetic", True)
    assert proven.wagon_hours <= found.wagon_hours <= 1.02 * proven.wagon_hours
    stops = {(own.route, own.station): own for own in plan.group_stops}
    for route in plan.group_routes:
        trains = [own for own in found.trains if own.route == route.route]
        times = [own.calls[0][2] for own in trains]
        assert all(route.least_interval <= b - a <= route.most_interval for a, b in pairwise([*times, times[0] + DAY]))
        for station, arrival, departure in trains[0].calls[1:-1]:
            assert (
                stops[route.route, station].least_dwell <= departure - arrival <= stops[route.route, station].most_dwell
            )


def test_an_impossible_exchange_names_its_row():
    plan = flow_plan()
    short = [own.model_copy(update={"most_dwell": own.least_dwell or None}) for own in plan.group_stops]
    files = FlowFiles().read(flow_workbook(plan.model_copy(update={"group_stops": tuple(short)})))
    with pytest.raises(nytka.InputError, match=r"Exchanges!F3: no departures and dwells keep"), files.placing():
        Calculator(example("junction"), files.plan()).everything()


def test_a_plan_goes_to_a_workbook_and_back():
    for language in ("en", "uk"):
        assert FlowFiles().read(flow_workbook(flow_plan(), language)).plan().model_dump() == flow_plan().model_dump()


def test_trains_are_evenly_spaced_and_leave_soon_after_those_that_they_take_over():
    matrix = [{"from": "A", "via": "B", "to": "C", "kind": "through", "trains": 4}]
    plan = FlowPlan.model_validate({"matrix": matrix, "nodes": [{"station": "B", "renumbering": True}]})
    wishes = {own.train.id: own.train.anchor.time for own in Calculator(line("ABC"), plan).orders()}
    first, second = list(wishes.values())[:4], list(wishes.values())[4:]
    assert list(wishes) == [str(number) for number in range(2001, 2017, 2)]
    assert {b - a for a, b in pairwise(first)} == {6 * HOUR}
    assert {(b - a) % (6 * HOUR) for a, b in zip(first, second, strict=True)} == {600 + 1800}


def test_the_example_diverts_in_summer_and_all_its_trains_get_paths(referee):
    scenario = example("junction")
    calculator = Calculator(scenario, flow_plan())
    assert {own.month for own in calculator.year.diversions} == {7, 8}
    assert [(own.rigid, own.threaded) for own in calculator.year.train_flows[:2]] == [(5, 5), (4, 4)]
    orders = calculator.orders()
    whole = scenario.model_copy(update={"trains": [*scenario.trains, *(own.train for own in orders)]})
    paths = nytka.plan(whole, iterations=2000)
    assert (paths.rejected, referee(whole, paths)[0].violations) == ((), [])
    heavy = [paths.by_train()[own.train.id] for own in orders if own.kind == "heavy"]
    assert {call.departure - call.arrival for path in heavy for call in path.calls} == {0}
