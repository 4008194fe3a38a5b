"""The incremental check of a change must agree with the whole checker, for paths that are shifted at random."""

import random

import nytka
from nytka.rethreading.build import build, merge
from nytka.revisions import TimetableState
from tests.support.checked_timetable import CheckedTimetable
from tests.support.random_cases import connected_scenario, random_scenario


def random_shifts(timetable, rng):
    """Yield, for each path in turn, the changes that shift it by a few steps and the checker's verdict on them."""
    for entry in [entry for entry in timetable.register.entries.values() if entry.path]:
        state = timetable.register
        shift = rng.randint(-3, 3) * state.network.resolution
        calls = tuple(
            call.model_copy(update={"arrival": call.arrival + shift, "departure": call.departure + shift})
            for call in entry.path.calls
        )
        changes = {entry.train.id: entry.with_path(entry.path.model_copy(update={"calls": calls}))}
        changed = TimetableState(state.network, (state.entries | changes).values())
        yield changes, nytka.check(changed.scenario(), changed.timetable())


def test_the_guard_faults_exactly_what_the_checker_does():
    outcomes = set()
    for seed in range(150):
        timetable = CheckedTimetable(random_scenario(seed, trains=8))
        for changes, verdict in random_shifts(timetable, random.Random(seed)):
            assert timetable.accepts(changes) == verdict.valid, seed
            outcomes.add(verdict.valid)
        timetable.check()
    assert outcomes == {True, False}


def test_the_guard_and_the_checker_agree_on_random_connections():
    broken_rules = set()
    for seed in range(30):
        timetable = CheckedTimetable(connected_scenario(seed, 6))
        timetable.commit(merge(timetable.register, build(timetable.register, keep=True, iterations=100)).changes)
        for changes, verdict in random_shifts(timetable, random.Random(seed)):
            assert timetable.accepts(changes) == verdict.valid, seed
            broken_rules |= {violation.rule for violation in verdict.violations}
    assert "connection" in broken_rules
