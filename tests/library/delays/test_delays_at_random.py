"""What must hold of any simulated day, on scenarios that use every rule; and many days against closed forms."""

from datetime import date
from math import exp

import numpy as np
import pytest

import nytka
from nytka.delays.distributions import DelayDistribution, DelayModel
from nytka.delays.one_day import run_day
from nytka.delays.propagation.event_graph import EventGraph, Events
from nytka.delays.propagation.monte_carlo import BatchInput, MonteCarlo
from nytka.delays.propagation.sampling import PrimaryDelays, PrimaryDelaySampler
from nytka.delays.simulation import trains_with_faults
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


def planned_case(seed):
    scenario = random_scenario(seed, trains=9)
    planned = nytka.plan(scenario, method="priority")
    return scenario, planned, Events(scenario, planned)


def random_primaries(events, seed):
    """Draw a day's primary delays, which are about as long as the scenario's own steps of time."""
    distribution = DelayDistribution(share=0.3, rate=min(60, 20 / events.scenario.resolution))
    sampler = PrimaryDelaySampler(events, DelayModel(departure=distribution, running=distribution))
    return sampler.draw_day(np.random.default_rng(seed))


def conflicts(scenario, paths):
    return [fault for fault in nytka.check(scenario, paths).violations if fault.rule in SHARED_RULES]


def test_with_no_delay_the_plan_runs_as_it_stands_also_with_inherited_faults():
    cases_with_inherited_faults = 0
    for seed in range(60):
        scenario, planned, _ = planned_case(seed)
        if nytka.check(scenario, planned).inherited:
            cases_with_inherited_faults += 1
        for options in ({}, {"policy": "redispatch"}, {"runs": 9, "laws": DelayModel(departure=NEVER, running=NEVER)}):
            simulation = nytka.simulate(scenario, planned, **options)
            assert set(simulation.arrival_delay_s.values()) <= {0}, seed
            assert simulation.late_runs == (), seed
            assert simulation.tree == (), seed
    assert cases_with_inherited_faults > 10


def test_with_the_order_kept_more_primary_delay_never_makes_an_event_earlier():
    for seed in range(100):
        _, _, events = planned_case(seed)
        some, further = random_primaries(events, seed), random_primaries(events, seed + 1)
        both = PrimaryDelays(some.holds + further.holds, some.extra_running + further.extra_running)
        less, more = (run_day(events, DAY, primaries, "keep-order").actual.by_train() for primaries in (some, both))
        for run in less.keys() & more.keys():
            made_earlier = [
                after
                for before, after in zip(less[run].calls, more[run].calls, strict=True)
                if after.arrival < before.arrival or after.departure < before.departure
            ]
            assert made_earlier == [], seed


@pytest.mark.parametrize(("policy", "seeds"), [("keep-order", 200), ("redispatch", 60)])
def test_no_simulated_day_breaks_rules_4_to_8_anew_or_runs_early(policy, seeds):
    days_with_knock_on = 0
    for seed in range(seeds):
        scenario, planned, events = planned_case(seed)
        faulty_trains = trains_with_faults(nytka.check(scenario, planned))
        result = run_day(events, DAY, random_primaries(events, seed), policy, faulty_trains)
        expanded = result.expansion.scenario
        # Two trains that were planned in conflict may be so elsewhere along their way once one of them is late.
        excused = {frozenset(fault.trains) for fault in conflicts(expanded, result.expansion.planned)}
        new_conflicts = [
            fault for fault in conflicts(expanded, result.actual) if frozenset(fault.trains) not in excused
        ]
        assert new_conflicts == [], seed
        is_departure = np.arange(len(result.holds)) % 2 == 1
        too_early = result.delays < np.where(is_departure, result.holds, 0)
        assert np.nonzero(too_early)[0].tolist() == [], seed
        if (result.delays > result.unimpeded).any():
            days_with_knock_on += 1
    assert days_with_knock_on > seeds // 4


def test_a_day_among_many_is_the_same_as_by_itself():
    late_trains_compared = 0
    for seed in range(100):
        scenario, planned, events = planned_case(seed)
        primaries, day = random_primaries(events, seed), DAY if scenario.repeats_daily else None
        monte_carlo = MonteCarlo(EventGraph(scenario, planned), DelayModel(departure=NEVER, running=NEVER), 1, day)
        seconds = primaries.holds + primaries.extra_running
        delayed = np.nonzero(seconds)[0]
        slots = monte_carlo.first_measured_slot + delayed
        batch_input = BatchInput(np.zeros(1, np.int64), slots, seconds[delayed].astype(np.int64))
        (among_many,) = monte_carlo.run(batch_input, monte_carlo.new_sensitivities(), detailed=False).delays
        by_itself = run_day(events, DAY, primaries, "keep-order")
        for train_id, run in by_itself.graph.number.items():
            if train_id in events.number:
                expected = among_many[events.of_train(events.number[train_id])]
                assert by_itself.delays[by_itself.graph.of_train(run)].tolist() == expected.tolist(), seed
                if expected.any():
                    late_trains_compared += 1
    assert late_trains_compared > 150


@pytest.mark.parametrize("buffer", [0, 10, 30])
def test_two_trains_in_a_row_match_the_closed_form(buffer):
    """Each train is held by X with probability p, and the second ends max(X₂, X₁ − b) late.

    So its knock-on has the mean p·e^(−λb)·(1 − p/2)/λ, and it is within t with probability
    (1 − p·e^(−λt))·(1 − p·e^(−λ(t + b))).
    """
    rate, share, second = 0.039738, 0.5, 8 * 3600 + 60 * (12 + buffer)
    scenario = line("AB", train("1", "AB", "08:00"), train("2", "AB", second), stations={"tracks": None})
    planned = timetable(scenario, **{"1": "08:00 08:10", "2": f"{second} {second + 600}"})
    simulation = nytka.simulate(
        scenario,
        planned,
        runs=200_000,
        laws=DelayModel(departure=DelayDistribution(share=share, rate=rate), running=NEVER),
    )
    assert 2 * simulation.knock_on_s / 60 == pytest.approx(
        share * exp(-rate * buffer) * (1 - share / 2) / rate, rel=0.025
    )
    assert simulation.primary_s / 60 == pytest.approx(share / rate, rel=0.01)
    within = simulation.by_train["2"].within_5m
    truth = (1 - share * exp(-5 * rate)) * (1 - share * exp(-rate * (5 + buffer)))
    assert within.low - 0.002 <= truth <= within.high + 0.002
    (fragile,) = simulation.fragile
    assert fragile.first == "1"
    assert fragile.second == "2"
    assert fragile.buffer_s == 60 * buffer
    assert fragile.saving_s / 60 == pytest.approx(share * exp(-rate * buffer) * (1 - share / 2), rel=0.03)


def test_confidence_intervals_hold_the_truth_about_as_often_as_they_claim():
    scenario = line("AB", train("1", "AB", "08:00"))
    planned, truth = timetable(scenario, **{"1": "08:00 08:10"}), 1 - 0.2 * exp(-5 * 0.039738)
    shares = [
        nytka.simulate(scenario, planned, runs=210, laws=DelayModel(running=NEVER), seed=seed).punctuality.within_5m
        for seed in range(100)
    ]
    holding_truth = [share for share in shares if share.low <= truth <= share.high]
    assert 90 <= len(holding_truth) < 100


def test_many_days_under_a_dispatcher_have_less_knock_on():
    scenario = line("ABCD", train("1", "ABCD", "08:00"), train("2", "DCBA", "08:05", "08:00", "09:00"))
    planned = nytka.plan(scenario, method="priority")
    laws = DelayModel(departure=DelayDistribution(share=0.6, rate=0.02), running=NEVER)
    kept, replanned = (
        nytka.simulate(scenario, planned, runs=60, policy=policy, laws=laws) for policy in ("keep-order", "redispatch")
    )
    assert replanned.knock_on_s < kept.knock_on_s / 2
