import random
import re

import pytest

import nytka
from nytka.formats import parse_timetable
from nytka.formats.files import as_plain
from tests.support.random_cases import random_scenario


def damage(scenario, timetable, chance):
    plain = as_plain(timetable)
    for _ in range(chance.randint(1, 3) if plain["paths"] else 0):
        path = chance.choice(plain["paths"])
        calls, step = path["calls"], scenario.resolution
        index, by = chance.randrange(len(calls)), chance.choice([-3 * step, -step, step, 2 * step, 1, 86_400, -86_400])
        match chance.randrange(9):
            case 0 | 1 | 2:
                for call in calls[index if chance.random() < 0.5 else 0 :]:
                    call.update(arrival=call["arrival"] + by, departure=call["departure"] + by)
            case 3 | 4:
                calls[index][chance.choice(["arrival", "departure"])] += by
            case 5 | 6:
                calls[index]["track"] = chance.choice(["1", "1", "2", "9", None])
            case 7:
                calls[index]["line"] = chance.choice([1, 2, 3])
            case _ if len(plain["paths"]) > 1:
                plain["paths"].remove(path)
                plain["rejected"] += [{"train": path["train"]}] * chance.randrange(3)
    return parse_timetable(plain)


def as_the_referee_has_it(lines, scenario):
    found = set()
    for text in lines:
        rule, rest = text.split(": ")
        names = frozenset(word for word in rest.split() if word in scenario.train) if rule != "answer" else None
        place = re.search(r" (?:at|of) (\S+)", rest)
        where = frozenset(place[1].split("-")) if place and rule != "max wait" else None
        found.add(("following" if rule == "headway" else rule, names, where))
    return found


def as_we_have_it(faults):
    return {
        (
            fault.rule,
            None if fault.rule == "answer" else frozenset(fault.trains),
            None if fault.rule in ("answer", "route", "fixed", "max wait") else frozenset(fault.place),
        )
        for fault in faults
    }


def assert_same_verdict(scenario, timetable, referee):
    ours, (theirs, verdict) = nytka.check(scenario, timetable), referee(scenario, timetable)
    assert as_we_have_it(ours.violations) == as_the_referee_has_it(theirs.violations, scenario)
    assert as_we_have_it(ours.inherited) == as_the_referee_has_it(theirs.inherited, scenario)
    assert ours.cost == pytest.approx(verdict["cost"], abs=0.011)
    return {fault.rule for fault in ours.violations}


def test_on_damaged_plans_of_random_cases(referee):
    rules = set()
    for seed in range(400):
        scenario, chance = random_scenario(seed, trains=7), random.Random(seed)
        timetable = nytka.plan(scenario, method="priority")
        assert assert_same_verdict(scenario, timetable, referee) == set()
        for _ in range(8):
            rules |= assert_same_verdict(scenario, damage(scenario, timetable, chance), referee)
    assert rules == {
        *("answer", "fixed", "resolution", "running time", "dwell", "anchor", "window", "max wait", "closure"),
        *("crossing", "following", "non-simultaneous arrival", "station track", "track", "track fit", "pinned", "line"),
    }


def test_on_damaged_plans_of_a_whole_direction(shared, referee):
    scenario, chance = nytka.load(shared / "cases/synthetic/every-rule.json"), random.Random(1)
    timetable = nytka.plan(scenario, method="priority")
    rules = [assert_same_verdict(scenario, damage(scenario, timetable, chance), referee) for _ in range(10)]
    assert len(set().union(*rules)) >= 5
