"""What must hold of any simulated day, on scenarios that use every rule; and many days against closed forms."""

from datetime import date
from math import exp

import numpy as np
import pytest

import nytka
from nytka.delays.distributions import DelayDistribution, DelayModel
from nytka.delays.fitting import fit_delay_model
from nytka.delays.one_day import run_day
from nytka.delays.propagation.event_graph import EventGraph, Events
from nytka.delays.propagation.monte_carlo import MonteCarlo, PrimaryDelaySampler
from nytka.delays.simulation import trains_with_faults
from nytka.formats.recorded_delays import load_delays
from tests.support.builders import line, timetable, train
from tests.support.random_cases import random_scenario

pytestmark = pytest.mark.filterwarnings("ignore:The delay has not died out")

DAY = date(2026, 3, 3)
SHARED_RULES = {
    "closure",
    "crossing",
    "following",
    "non-simultaneous arrival",
    "station track",
    "track fit",
    "track",
    "line",
}
NEVER = DelayDistribution(share=0, rate=1)


def case(seed):
    scenario = random_scenario(seed, trains=9)
    planned = nytka.plan(scenario, method="priority")
    return scenario, planned, Events(scenario, planned)


def primaries(events, seed):
    """Of about the length of the scenario's own steps."""
    law = DelayDistribution(share=0.3, rate=min(60, 20 / events.scenario.resolution))
    return np.array(
        PrimaryDelaySampler(events, DelayModel(departure=law, running=law)).draw_day(np.random.default_rng(seed))
    )


def faults(scenario, paths):
    return {
        (own.rule, frozenset(own.trains), own.place)
        for own in nytka.check(scenario, paths).violations
        if own.rule in SHARED_RULES
    }


def test_with_no_delay_the_plan_runs_as_it_stands_also_with_inherited_faults():
    inheriting = 0
    for seed in range(60):
        scenario, planned, _ = case(seed)
        inheriting += bool(nytka.check(scenario, planned).inherited)
        for options in ({}, {"policy": "redispatch"}, {"runs": 9, "laws": DelayModel(departure=NEVER, running=NEVER)}):
            found = nytka.simulate(scenario, planned, **options)
            assert (set(found.arrival_delay_s.values()) <= {0}, found.late_runs, found.tree) == (True, (), ()), seed
    assert inheriting > 10


def test_with_the_order_kept_more_primary_delay_never_makes_an_event_earlier():
    for seed in range(100):
        _, _, events = case(seed)
        some = primaries(events, seed)
        less, more = (
            run_day(events, DAY, tuple(own), "keep-order").actual.by_train()
            for own in (some, some + primaries(events, seed + 1))
        )
        for name in less.keys() & more.keys():
            assert all(
                a.arrival <= b.arrival and a.departure <= b.departure
                for a, b in zip(less[name].calls, more[name].calls, strict=True)
            ), seed


@pytest.mark.parametrize(("policy", "seeds"), [("keep-order", 200), ("redispatch", 60)])
def test_no_simulated_day_breaks_rules_4_to_8_anew_or_runs_early(policy, seeds):
    knocked_on = 0
    for seed in range(seeds):
        scenario, planned, events = case(seed)
        verdict = nytka.check(scenario, planned)
        course = run_day(events, DAY, tuple(primaries(events, seed)), policy, trains_with_faults(verdict))
        # Two trains that were planned in conflict may be so elsewhere along their way once one of them is late.
        before = faults(course.unrolled.scenario, course.unrolled.planned)
        excused = {trains for _, trains, _ in before}
        assert [own for own in faults(course.unrolled.scenario, course.actual) if own[1] not in excused] == [], seed
        assert (course.delays >= course.holds * (np.arange(len(course.holds)) % 2)).all(), seed
        knocked_on += (course.delays > course.alone).any()
    assert knocked_on > seeds // 4


def test_a_day_among_many_is_the_same_as_by_itself():
    compared = 0
    for seed in range(100):
        scenario, planned, events = case(seed)
        network, drawn = EventGraph(scenario, planned), primaries(events, seed)
        days = MonteCarlo(
            network, DelayModel(departure=NEVER, running=NEVER), 1, DAY if scenario.repeats_daily else None
        )
        struck = np.nonzero(drawn.sum(0))[0]
        spell = days.run(
            np.zeros(1, np.int64), days.first_measured + struck, drawn.sum(0)[struck], days.new_sums(), False
        )
        together, course = spell.delays[0], run_day(events, DAY, tuple(drawn), "keep-order")
        for name, run in course.network.number.items():
            if name in events.number:
                own, theirs = (
                    slice(*course.network.firsts[run : run + 2]),
                    slice(*events.firsts[events.number[name] :][:2]),
                )
                assert course.delays[own].tolist() == together[theirs].tolist(), seed
                compared += together[theirs].any()
    assert compared > 150


@pytest.mark.parametrize("buffer", [0, 10, 30])
def test_two_trains_in_a_row_match_the_closed_form(buffer):
    """Each is held by X with probability p. The second ends max(X₂, X₁ − b) late, so its knock-on has the mean
    p·e^(−λb)·(1 − p/2)/λ, and it is within t with probability (1 − p·e^(−λt))·(1 − p·e^(−λ(t + b)))."""
    rate, share, second = 0.039738, 0.5, 8 * 3600 + 60 * (12 + buffer)
    scenario = line("AB", train("1", "AB", "08:00"), train("2", "AB", second), stations={"tracks": None})
    planned = timetable(scenario, **{"1": "08:00 08:10", "2": f"{second} {second + 600}"})
    found = nytka.simulate(
        scenario,
        planned,
        runs=200_000,
        laws=DelayModel(departure=DelayDistribution(share=share, rate=rate), running=NEVER),
    )
    assert 2 * found.knock_on_s / 60 == pytest.approx(share * exp(-rate * buffer) * (1 - share / 2) / rate, rel=0.025)
    assert found.primary_s / 60 == pytest.approx(share / rate, rel=0.01)
    within = found.by_train["2"].within_5m
    assert (
        within.low - 0.002
        <= (1 - share * exp(-5 * rate)) * (1 - share * exp(-rate * (5 + buffer)))
        <= within.high + 0.002
    )
    (fragile,) = found.fragile
    assert (fragile.first, fragile.second, fragile.buffer_s) == ("1", "2", 60 * buffer)
    assert fragile.saving_s / 60 == pytest.approx(share * exp(-rate * buffer) * (1 - share / 2), rel=0.03)


def test_confidence_intervals_hold_the_truth_about_as_often_as_they_claim():
    scenario = line("AB", train("1", "AB", "08:00"))
    planned, truth = timetable(scenario, **{"1": "08:00 08:10"}), 1 - 0.2 * exp(-5 * 0.039738)
    shares = [
        nytka.simulate(scenario, planned, runs=210, laws=DelayModel(running=NEVER), seed=seed).punctuality.within_5m
        for seed in range(100)
    ]
    assert 90 <= sum(own.low <= truth <= own.high for own in shares) < 100


def test_many_days_under_a_dispatcher_have_less_knock_on():
    scenario = line("ABCD", train("1", "ABCD", "08:00"), train("2", "DCBA", "08:05", "08:00", "09:00"))
    planned, laws = (
        nytka.plan(scenario, method="priority"),
        DelayModel(departure=DelayDistribution(share=0.6, rate=0.02), running=NEVER),
    )
    kept, replanned = (
        nytka.simulate(scenario, planned, runs=60, policy=own, laws=laws) for own in ("keep-order", "redispatch")
    )
    assert replanned.knock_on_s < kept.knock_on_s / 2


def test_an_exponential_record_gives_its_rate_and_share_and_another_is_drawn_from_as_it_is():
    chance = np.random.default_rng(1)
    exponential = (60 * np.rint(chance.exponential(20, 4000))).astype(int).tolist()
    even = (60 * chance.integers(5, 30, 500)).tolist()
    laws, (good, bad) = fit_delay_model({"departure": exponential + [0] * 12_000, "running": even})
    assert (good.exponential, bad.exponential, bad.p_value < 1e-6) == (True, False, True)
    assert (laws.departure.rate, laws.departure.share) == (pytest.approx(0.05, rel=0.04), pytest.approx(0.25, abs=0.01))
    assert set(laws.running.draw(chance, 5000)[1]) == set(even)


@pytest.mark.parametrize(
    "content",
    [
        b"kind,minutes\ndeparture,1.5\nrunning,7\n",
        "Затримки за рік\r\n\r\nХв;Вид;Поїзд\r\n1,5;Відправлення;101\r\n;;\r\n7;прямування;102\r\n".encode("cp1251"),
        "KIND\tDelay, min\ndeparture\t1,5\nrunning\t7".encode("utf-16"),
    ],
)
@pytest.mark.filterwarnings("ignore::nytka.Notice")
def test_a_record_of_delays_is_read_as_people_save_it(tmp_path, content):
    (tmp_path / "delays.csv").write_bytes(content)
    laws, _ = load_delays(tmp_path / "delays.csv")
    assert (laws.departure.observed, laws.running.observed) == ((90,), (420,))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("kind,minutes\ndepature,5\n", "cell A2: there is no kind 'depature'. Did you mean 'departure'"),
        ("kind,minutes\nrunning,-5\n", "cell B2: a delay is from 0 to 1440"),
        ("kind;minutes\nrunning;1,250\n", "could be 1250 or 1.250"),
        ("kind,minutes\nrunning,1,5\n", "cell C2: this is under no heading"),
        ("kind,length\nrunning,5\n", "no column is headed 'minutes'"),
        ("kind,minutes\n", "it has no delays"),
    ],
)
def test_a_bad_record_of_delays_is_named(tmp_path, content, message):
    (tmp_path / "delays.csv").write_text(content)
    with pytest.raises(nytka.InputError, match=message):
        load_delays(tmp_path / "delays.csv")
