"""Random requests, withdrawals and edits, on scenarios that use every rule."""

import random
from datetime import date, timedelta

import pytest

import nytka
from nytka.model import Path
from nytka.model.operating_days import runs_on
from nytka.rethreading.build import build, merge
from nytka.revisions import TimetableState
from tests.support.checked_timetable import CheckedTimetable
from tests.support.random_cases import random_scenario

DAYS = [date(2026, 2, 25) + timedelta(step) for step in range(18)]


def begin(seed):
    whole = random_scenario(seed, trains=14)
    newcomers = [own.model_copy(update={"replaces": None}) for own in whole.trains[4:] if own.fixed is None]
    return CheckedTimetable(whole.model_copy(update={"trains": whole.trains[:4]})), newcomers


def runs(register, with_path=True):
    """Each train's days, variants included. No day may come twice."""
    found = [
        (entry.root, day)
        for entry in register.entries.values()
        for day in DAYS
        if (entry.path or (entry.lost and not with_path)) and runs_on(entry.train, day, register.network.period)
    ]
    assert len(found) == len(set(found))
    return set(found)


def play(seed, judge):
    chance, (kept, newcomers) = random.Random(seed), begin(seed)
    for train in newcomers:
        before, register = runs(kept.register), kept.register
        scenario = register.scenario().model_copy(update={"trains": [*register.scenario().trains, train]})
        free = nytka.Threader(scenario, register.timetable()).thread(train.id)
        outcome = kept.ask(train)
        assert outcome.changes or not isinstance(free, Path)
        wanted = {(train.id, day) for day in DAYS if outcome.changes and runs_on(train, day, scenario.period)}
        assert runs(kept.register) == before | wanted
        if chance.random() < 0.3:
            other, before = random_scenario(seed, trains=chance.randrange(30)), runs(kept.register, False)
            stations = [
                own.model_copy(update={"crossing": own.crossing + chance.choice([0, 0, 60])}) for own in other.stations
            ]
            kept.edit(closures=other.closures, stations=stations)
            assert runs(kept.register, False) == before
        if outcome.changes and chance.random() < 0.2:
            kept.commit(kept.register.removal(kept.register.held_by(train.id)))
        judge(kept.register)


@pytest.mark.parametrize("batch", range(4))
def test_no_day_of_any_path_is_dropped_and_no_free_path_is_refused(batch):
    for seed in range(25 * batch, 25 * batch + 25):
        play(seed, lambda _: None)


def test_the_referee_accepts_every_revision(referee):
    def judge(register):
        judging, _ = referee(register.scenario(), register.timetable())
        assert judging.violations == []

    for seed in range(100, 140):
        play(seed, judge)


def test_the_guard_faults_exactly_what_the_checker_does():
    verdicts = set()
    for seed in range(150):
        chance, kept = random.Random(seed), CheckedTimetable(random_scenario(seed, trains=8))
        for entry in [entry for entry in kept.register.entries.values() if entry.path]:
            shift = chance.randint(-3, 3) * kept.register.network.resolution
            calls = [
                own.model_copy(update={"arrival": own.arrival + shift, "departure": own.departure + shift})
                for own in entry.path.calls
            ]
            changes = {entry.train.id: entry.with_path(entry.path.model_copy(update={"calls": tuple(calls)}))}
            plain = TimetableState(kept.register.network, (kept.register.entries | changes).values())
            valid = nytka.check(plain.scenario(), plain.timetable()).valid
            assert kept.accepts(changes) == valid, seed
            verdicts.add(valid)
        kept.check()
    assert verdicts == {True, False}


def test_a_build_is_merged_with_the_requests_that_came_meanwhile():
    merged = 0
    for seed in range(60):
        kept, newcomers = begin(seed)
        kept.ask(*newcomers[:3])
        built = build(kept.register, keep=True, iterations=300, seed=seed)
        kept.ask(*newcomers[3:])
        before, outcome = runs(kept.register), merge(kept.register, built)
        kept.commit(outcome.changes)
        assert runs(kept.register) >= before
        merged += bool(outcome.changes)
    assert merged > 5
