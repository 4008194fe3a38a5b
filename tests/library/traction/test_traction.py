"""Motion, energy, and the running times that come from a profile."""

import csv
import json
from math import sqrt

import numpy as np
import pytest

import nytka
from nytka.examples import example
from nytka.formats import parse_scenario
from nytka.formats.files import as_plain
from nytka.formats.railtoolkit import load_path, load_train
from nytka.formats.workbook.files import read_book, read_folder, workbook_of, write_folder
from nytka.model.rolling_stock import BUNDLED, Consist
from nytka.traction import energy, save_energy
from nytka.traction.dynamics import Dynamics, G, dynamics_of, greatest_load
from nytka.traction.line_profile import line_profile_of
from nytka.traction.running import EcoDriving, run
from tests.support.builders import fixed, plain_line, planned, train

SIMPLE = Dynamics(1e6, 1e6, 500, 100, 0.5, (0, 0, 0), 0, ((0, 2e5),))
FREIGHT = dynamics_of(Consist(locomotive="x", load_t=3500), BUNDLED["electric-freight"])
HILLS = ((3000, 80, 6, 0), (5000, 40, -9, 1.4), (9000, 90, -3, 0), (14_000, 90, 8, 0), (16_000, 60, 0, 0))
ENGINE = {
    "traction": "diesel",
    "mass_t": 120,
    "length_m": 20,
    "max_kmh": 100,
    "effort": [[0, 300], [25, 280], [100, 70]],
}


def surveyed(*trains, load=2000, climb=0, **changes):
    """Return the line A - B - C, which is level but for a climb from 100 m to 1,000 m out of B."""
    rates = {"consist": {"locomotive": "own", "load_t": load}, "max_stretch_pct": 30}
    plain = plain_line("ABC", *trains, rates=rates, locomotives={"own": ENGINE}, **changes)
    for segment, gradient in zip(plain["segments"], (0, climb), strict=True):
        parts = ((0, 100, 0), (100, 1000, gradient), (1000, 10_000, 0))
        segment["profile"] = [
            {"from_m": start, "to_m": end, "speed_kmh": 80, "gradient": rise} for start, end, rise in parts
        ]
        del segment["run"]
    return plain


def test_the_published_running_times_are_met_within_one_percent(shared, command):
    cases = shared / "cases/traction"
    rows = list(csv.DictReader((cases / "expected.csv").read_text().splitlines()))
    for row in rows:
        files = cases / f"train-{row['train']}.yaml", cases / f"path-{row['path']}.yaml"
        dynamics = load_train(files[0])
        seconds = run(dynamics, line_profile_of(load_path(files[1]), dynamics, at_head=True)).seconds
        assert seconds == pytest.approx(float(row["running_time_s"]), rel=0.01), row
    assert len(rows) == 8
    assert json.loads(command("runtime", *files, "--json").stdout)["running_time_s"] == round(seconds, 1)


def test_constant_force_on_level_track_matches_the_closed_form():
    accelerating, braking, metres = 0.2, 0.5, 5000
    peak = sqrt(2 * metres * accelerating * braking / (accelerating + braking))
    motion = run(SIMPLE, line_profile_of(((metres, 360, 0, 0),), SIMPLE))
    assert motion.seconds == pytest.approx(peak / accelerating + peak / braking, rel=1e-4)
    limited = run(SIMPLE, line_profile_of(((metres, 72, 0, 0),), SIMPLE))
    assert limited.seconds == pytest.approx(metres / 20 + 20 / 2 / accelerating + 20 / 2 / braking, rel=1e-4)


def test_a_limit_holds_until_the_tail_has_cleared_it():
    motion = run(SIMPLE, line_profile_of(((2000, 36, 0, 0), (6000, 72, 0, 0)), SIMPLE))
    assert np.interp([2499, 2600], motion.profile.marks, motion.speeds) == pytest.approx([10, sqrt(140)], rel=1e-3)


def test_the_work_done_equals_the_losses_and_the_change_in_energy():
    motion = run(FREIGHT, line_profile_of(HILLS, FREIGHT, at_head=True), 0, 15)
    starts = [0, *(end for end, *_ in HILLS)]
    height = sum((end - start) * gradient / 1000 for start, (end, _, gradient, _) in zip(starts, HILLS, strict=False))
    gained = FREIGHT.mass * G * height + FREIGHT.effective_mass * 15**2 / 2
    assert motion.traction == pytest.approx(motion.resistance + motion.braking + gained, rel=0.005)


def test_more_time_never_costs_more_energy_and_is_kept():
    driving = EcoDriving(FREIGHT, line_profile_of(HILLS, FREIGHT))
    allowed = driving.quickest.seconds * np.linspace(1, 1.6, 61)
    motions = list(map(driving.within, allowed))
    used = [driving.energy(motion) for motion in motions]
    assert [limit for motion, limit in zip(motions, allowed, strict=True) if motion.seconds > limit] == []
    assert used == sorted(used, reverse=True)
    assert used[10] < 0.9 * used[0]


def test_the_greatest_load_matches_the_formula():
    # At 25 km/h on 8‰ the locomotive resists by 2.3375 + 8, and a wagon by 0.7 + 7.0625 / 21 + 8.
    locomotive = parse_scenario(surveyed()).stock["own"]
    expected = (280_000 / G - 120 * 10.3375) / 9.03631
    assert greatest_load(Consist(locomotive="own"), locomotive, 8) == pytest.approx(expected, rel=1e-5)


@pytest.mark.filterwarnings("ignore:On A – B, a restriction does not change")
def test_times_given_by_hand_win_and_the_rest_follow_the_profile():
    plain = surveyed(climb=6)
    plain["segments"][0]["run"] = {"any": {"forward": [900, 60, 60]}}
    scenario = parse_scenario(plain)
    first, second = (segment.run["any"] for segment in scenario.segments)
    assert first.forward == (900, 60, 60)
    assert 10_000 / (80 / 3.6) * 1.05 <= first.backward[0] <= second.forward[0]
    assert scenario.station["A"].stop_cost_factor == 1
    assert scenario.station["B"].stop_cost_factor > 1
    written = as_plain(scenario)
    written["segments"][0]["restrictions"] = [{"from_m": 2000, "to_m": 6000, "speed_kmh": 25}]
    written["segments"][1]["run"]["any"]["forward"] = [1800, 0, 0]
    first_again, second_again = (segment.run["any"] for segment in parse_scenario(written).segments)
    assert first_again.forward == (900, 60, 60)
    assert second_again.forward == (1800, 0, 0)
    assert first_again.backward[0] > first.backward[0] + 300


@pytest.mark.filterwarnings("ignore:Class any could not take")
def test_a_train_is_not_stopped_where_it_could_not_start_again():
    def meeting(climb):
        opposing = fixed("back", "CB", "08:05 08:30", stops={"B": {"yard": True}})
        plain = surveyed(train("up", "ABC", "08:00", latest="09:00"), opposing, load=3000, climb=climb)
        plain["classes"]["any"] |= {"shift_cost": 9000}
        at_b = planned(parse_scenario(plain))["up"].calls[1]
        return at_b.departure - at_b.arrival

    assert meeting(0) > 0
    assert meeting(14) == 0
    with pytest.raises(nytka.InputError, match="could not start again from B"):
        parse_scenario(surveyed(train("up", "BC", "08:00"), load=3000, climb=14))


def test_a_train_that_would_stall_is_told_where():
    heavy = train("up", "ABC", "08:00", consist={"locomotive": "own", "load_t": 6000})
    plain = surveyed(heavy, load=500)
    plain["segments"][1]["profile"][2]["gradient"] = 12
    with pytest.raises(
        nytka.InputError, match=r"train up\): on B – C it would stall [\d,]+ m from its start, on a gradient of 12"
    ):
        parse_scenario(plain)


def test_spare_dwell_becomes_slower_running_at_no_cost():
    opposing = fixed("back", "CB", "08:05 08:30", stops={"B": {"yard": True}})
    scenario = parse_scenario(surveyed(train("up", "ABC", "08:00", stops={"B": {"min": 60}}), opposing))
    plain = nytka.plan(scenario, method="priority")
    eased = save_energy(scenario, plain)
    verdict = nytka.check(scenario, eased)
    assert verdict.violations == []
    assert verdict.cost == nytka.check(scenario, plain).cost
    assert eased.by_train()["up"].calls[1].arrival > plain.by_train()["up"].calls[1].arrival
    assert energy(scenario, eased).fuel_kg < 0.97 * energy(scenario, plain).fuel_kg


@pytest.mark.parametrize(
    ("file", "old", "new", "message"),
    [
        ("Profiles", "B,C,100,1000", "B,C,150,1000", "Profiles!C6 .*: there is a gap before 150 m"),
        ("Profiles", "A,B,0,100,80", "A,B,0,100,50 mph", "Profiles!E2 .*: '50.0 mph' is in the wrong unit"),
        ("Tractive effort", "own,100,70", "own,20,70", "Tractive effort!B4: 20 km/h follows 25"),
        ("Tractive effort", "own,0,300", "own,0,300000", "Tractive effort!C2: .* Check its unit"),
    ],
)
def test_a_mistake_in_a_profile_or_a_tractive_curve_names_its_row(tmp_path, file, old, new, message):
    write_folder(parse_scenario(surveyed()), tmp_path)
    sheet = tmp_path / f"{file}.csv"
    sheet.write_text(sheet.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    with pytest.raises(nytka.InputError, match=message):
        read_folder(tmp_path)


def test_a_railtoolkit_path_out_of_order_names_its_line(tmp_path):
    (tmp_path / "path.yaml").write_text(
        "paths:\n- characteristic_sections:\n  - [0, 80, 0]\n  - [900, 80, 2]\n  - [400, 80, 0]\n"
    )
    with pytest.raises(nytka.InputError, match=r"line 5: .*400 follows 900"):
        load_path(tmp_path / "path.yaml")


def test_what_was_worked_out_is_written_and_read_again_unchanged():
    with_consist = train(
        "own", "ABC", "08:00", consist={"locomotive": "diesel-freight", "load_t": 4000, "resistance": [1, 0.01, 0]}
    )
    for scenario in (parse_scenario(surveyed(with_consist, climb=4)), example("kupiansk-odesa")):
        assert as_plain(parse_scenario(as_plain(scenario))) == as_plain(scenario)
    scenario = parse_scenario(surveyed(with_consist, climb=4))
    assert as_plain(read_book(workbook_of(scenario, "uk"))) == as_plain(scenario)
