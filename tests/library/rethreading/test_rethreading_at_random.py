"""Random requests, withdrawals and edits, on scenarios that use every rule."""

import random
from datetime import date, timedelta

import pytest

import nytka
from nytka.model import Path
from nytka.model.operating_days import runs_on
from nytka.rethreading.build import build, merge
from tests.support.checked_timetable import CheckedTimetable
from tests.support.random_cases import random_scenario

DAYS = [date(2026, 2, 25) + timedelta(step) for step in range(18)]


def begin(seed):
    """Return a timetable with a few of a random scenario's trains, and the other trains to request."""
    whole = random_scenario(seed, trains=14)
    newcomers = [train.model_copy(update={"replaces": None}) for train in whole.trains[4:] if train.fixed is None]
    return CheckedTimetable(whole.model_copy(update={"trains": whole.trains[:4]})), newcomers


def runs(state, include_lost=False):
    """Return each train with each day on which it or a variant has a path. No day may come twice."""
    train_days = [
        (entry.root, day)
        for entry in state.entries.values()
        for day in DAYS
        if (entry.path or (entry.lost and include_lost)) and runs_on(entry.train, day, state.network.period)
    ]
    assert len(train_days) == len(set(train_days))
    return set(train_days)


def play(seed, judge):
    """Make random requests, edits and withdrawals, and call `judge` with the state after each request."""
    rng, (timetable, newcomers) = random.Random(seed), begin(seed)
    for train in newcomers:
        before, state = runs(timetable.register), timetable.register
        scenario = state.scenario().model_copy(update={"trains": [*state.scenario().trains, train]})
        free_path = nytka.Threader(scenario, state.timetable()).thread(train.id)
        proposal = timetable.ask(train)
        assert proposal.changes or not isinstance(free_path, Path)
        wanted = {(train.id, day) for day in DAYS if proposal.changes and runs_on(train, day, scenario.period)}
        assert runs(timetable.register) == before | wanted
        if rng.random() < 0.3:
            other, before = random_scenario(seed, trains=rng.randrange(30)), runs(timetable.register, include_lost=True)
            stations = [
                station.model_copy(update={"crossing": station.crossing + rng.choice([0, 0, 60])})
                for station in other.stations
            ]
            timetable.edit(closures=other.closures, stations=stations)
            assert runs(timetable.register, include_lost=True) == before
        if proposal.changes and rng.random() < 0.2:
            timetable.commit(timetable.register.removal(timetable.register.held_by(train.id)))
        judge(timetable.register)


@pytest.mark.parametrize("batch", [0, *(pytest.param(batch, marks=pytest.mark.thorough) for batch in (1, 2, 3))])
def test_no_day_of_any_path_is_dropped_and_no_free_path_is_refused(batch):
    for seed in range(25 * batch, 25 * batch + 25):
        play(seed, lambda _: None)


def test_the_referee_accepts_every_revision(referee):
    def judge(state):
        checker, _ = referee(state.scenario(), state.timetable())
        assert checker.violations == []

    for seed in range(100, 140):
        play(seed, judge)


def test_a_build_is_merged_with_the_requests_that_came_meanwhile():
    seeds_with_changes = []
    for seed in range(60):
        timetable, newcomers = begin(seed)
        timetable.ask(*newcomers[:3])
        built = build(timetable.register, keep=True, iterations=300, seed=seed)
        timetable.ask(*newcomers[3:])
        before, proposal = runs(timetable.register), merge(timetable.register, built)
        timetable.commit(proposal.changes)
        assert runs(timetable.register) >= before
        if proposal.changes:
            seeds_with_changes.append(seed)
    assert len(seeds_with_changes) > 5
