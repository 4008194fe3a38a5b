"""Carrying a year's wagon flows."""

import pytest

import nytka
from nytka.flows import Calculator, FlowPlan
from nytka.formats import parse_scenario
from tests.support.builders import line, plain_line, train

TERMS = {"train_wagons": 50, "train_mass_t": 9000, "running_factor": 1, "engine_turn": "50m", "rigid_trains": 99}


def ring(**sheets):
    """Return the calculator of a plan on a ring of three stations.

    A ─── B     500 wagons a day go from A to B: 10 trains, and 10 back with the empty wagons.
    ╰─ C ─╯     It is 10 km direct, and 30 km by C.
    """
    network = plain_line("ABC")
    network["segments"].append(network["segments"][0] | {"to": "C"})
    plan = {"wagon_flows": [{"from": "A", "to": "B", "wagons": 500 * 365}]} | sheets
    plan["terms"] = TERMS | sheets.get("terms", {})
    return Calculator(parse_scenario(network), FlowPlan.model_validate(plan))


def limit(ends, paths):
    return {"from": ends[0], "to": ends[1], "most_paths": paths}


def paths_by_route(calculator):
    return {"".join(assignment.route): assignment.paths for assignment in calculator.table.assignments}


def test_with_room_enough_the_figures_match_a_calculation():
    year = ring(nodes=[{"station": "A", "region": "west"}, {"station": "B", "region": "east"}]).year
    january = year.months[0]
    assert january.carried == 500
    assert january.train_km == 200
    assert january.empty_share == 0.5
    # Each wagon stands for a day at each end and runs for 20 minutes. Each train has its locomotive for an hour.
    assert january.wagons_needed == 1006.9
    assert january.turnaround_days == 2.01
    assert january.locomotives == 0.83
    handovers = [
        (load.regions, load.trains, load.loaded, load.empty)
        for load in year.sections
        if load.month == 1 and load.regions
    ]
    assert handovers == [(("west", "east"), 10, 500, 0), (("east", "west"), 10, 0, 500)]
    # A pair of trains takes 10 + 10 minutes and two crossings, and 15% of the day is kept in reserve.
    assert year.sections[0].allowance == int(1440 * 0.85 / 22)
    assert year.diversions == []
    assert year.shortfalls == []


def test_what_a_section_cannot_take_goes_round_and_the_rest_is_reported():
    year = ring(sections=[limit("AB", 6), limit("AC", 3)]).year
    diverted = {"".join(diversion.route): diversion.trains for diversion in year.diversions if diversion.month == 1}
    assert diverted == {"ACB": 3, "BCA": 3}
    assert year.months[0].carried == 450
    assert year.months[0].train_km == 2 * (6 * 10 + 3 * 30)
    assert year.shortfalls[0].wagons == 50
    # A limit reads "section A – B", in either direction.
    limiting_sections = {frozenset(text.split()[1::2]) for text in year.shortfalls[0].limits}
    assert limiting_sections == {frozenset("AB"), frozenset("AC")}


@pytest.mark.parametrize(
    ("sheets", "carried", "limits"),
    [
        ({"terms": {"locomotives": 0.5}}, 300, ["locomotives"]),
        ({"nodes": [{"station": "B", "most_trains": 4}]}, 200, ["station B"]),
    ],
)
def test_locomotives_and_stations_limit_too(sheets, carried, limits):
    year = ring(**sheets).year
    assert year.months[0].carried == carried
    assert year.shortfalls[0].limits == limits


def test_works_divert_trains_in_their_own_months_alone():
    year = ring(periods=[{"from": "A", "to": "B", "months": [7], "works": "18h", "passenger": 5}]).year
    # 55.6 paths, less three quarters of them, less 5 × 1.3, leave 7.
    assert {(diversion.month, diversion.trains) for diversion in year.diversions} == {(7, 3)}
    assert year.design_month == 7


def test_a_longer_way_is_taken_where_it_allows_much_heavier_trains():
    assert paths_by_route(ring(sections=[{"from": "A", "to": "B", "train_mass_t": 1260}])) == {"ACB": 10, "BA": 10}


def test_the_formation_plan_parts_a_flow_and_a_circle_in_it_is_a_mistake():
    sorted_at_c = {"station": "A", "destination": "B", "to": "C"}
    assert set(paths_by_route(ring(formation=[sorted_at_c]))) == {"AC", "CB", "BA"}
    with pytest.raises(nytka.InputError, match=r"formation\[1\].to: wagons for B would go round for ever"):
        ring(formation=[sorted_at_c, {"station": "C", "destination": "B", "to": "A"}]).everything()


def test_a_measured_allowance_counts_the_paths_that_can_be_threaded():
    scenario = line("AB", train("slow", "AB", "00:00", run=[["12h", 0, 0]]))
    plan = FlowPlan.model_validate({"terms": {"measure": True, "reserve": 0}})
    assert Calculator(scenario, plan).allowances[0]["A", "B"] == pytest.approx(720 / 22, abs=1)
