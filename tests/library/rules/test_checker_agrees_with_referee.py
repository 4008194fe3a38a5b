import random
import re

import pytest

import nytka
from nytka.formats import parse_timetable
from nytka.formats.files import as_plain
from tests.support.random_cases import random_scenario


def damage(scenario, timetable, rng):
    """Return the timetable with up to three random changes to its times, tracks, lines or answers."""
    plain = as_plain(timetable)
    for _ in range(rng.randint(1, 3) if plain["paths"] else 0):
        path = rng.choice(plain["paths"])
        calls, step = path["calls"], scenario.resolution
        index = rng.randrange(len(calls))
        shift = rng.choice([-3 * step, -step, step, 2 * step, 1, 86_400, -86_400])
        match rng.randrange(9):
            case 0 | 1 | 2:
                for call in calls[index if rng.random() < 0.5 else 0 :]:
                    call.update(arrival=call["arrival"] + shift, departure=call["departure"] + shift)
            case 3 | 4:
                calls[index][rng.choice(["arrival", "departure"])] += shift
            case 5 | 6:
                calls[index]["track"] = rng.choice(["1", "1", "2", "9", None])
            case 7:
                calls[index]["line"] = rng.choice([1, 2, 3])
            case _ if len(plain["paths"]) > 1:
                plain["paths"].remove(path)
                plain["rejected"] += [{"train": path["train"]}] * rng.randrange(3)
    return parse_timetable(plain)


def referee_fault_keys(lines, scenario):
    """Return the rule, the trains and the place of each fault that the referee printed."""
    faults = set()
    for text in lines:
        rule, rest = text.split(": ")
        names = frozenset(word for word in rest.split() if word in scenario.train) if rule != "answer" else None
        place = re.search(r" (?:at|of) (\S+)", rest)
        where = frozenset(place[1].split("-")) if place and rule != "max wait" else None
        faults.add(("following" if rule == "headway" else rule, names, where))
    return faults


def checker_fault_keys(faults):
    """Return the same for the checker's faults, leaving out what the referee does not print."""
    return {
        (
            fault.rule,
            None if fault.rule == "answer" else frozenset(fault.trains),
            None if fault.rule in ("answer", "route", "fixed", "max wait") else frozenset(fault.place),
        )
        for fault in faults
    }


def assert_same_verdict(scenario, timetable, referee):
    """Compare the checker with the referee, and return the rules that were broken."""
    verdict = nytka.check(scenario, timetable)
    reference, reference_verdict = referee(scenario, timetable)
    assert checker_fault_keys(verdict.violations) == referee_fault_keys(reference.violations, scenario)
    assert checker_fault_keys(verdict.inherited) == referee_fault_keys(reference.inherited, scenario)
    assert verdict.cost == pytest.approx(reference_verdict["cost"], abs=0.011)
    return {fault.rule for fault in verdict.violations}


def test_on_damaged_plans_of_random_cases(referee):
    rules = set()
    for seed in range(400):
        scenario, rng = random_scenario(seed, trains=7), random.Random(seed)
        timetable = nytka.plan(scenario, method="priority")
        assert assert_same_verdict(scenario, timetable, referee) == set()
        for _ in range(8):
            rules |= assert_same_verdict(scenario, damage(scenario, timetable, rng), referee)
    assert rules == {
        *("answer", "fixed", "resolution", "running time", "dwell", "anchor", "window", "max wait", "closure"),
        *("crossing", "following", "non-simultaneous arrival", "station track", "track", "track fit", "pinned", "line"),
    }


@pytest.mark.thorough
def test_on_damaged_plans_of_a_whole_direction(cases, referee):
    scenario, rng = nytka.load(cases / "synthetic/every-rule.json"), random.Random(1)
    timetable = nytka.plan(scenario, method="priority")
    rules = [assert_same_verdict(scenario, damage(scenario, timetable, rng), referee) for _ in range(10)]
    assert len(set().union(*rules)) >= 5
