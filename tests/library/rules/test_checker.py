import json
import pickle

import pytest

import nytka
from nytka.messages.fields import find_messages
from tests.support.builders import fixed, line, timetable, train


def only_violation(scenario, **paths):
    (fault,) = nytka.check(scenario, timetable(scenario, **paths)).violations
    return fault


def test_a_violation_names_the_rule_the_trains_the_place_the_day_and_the_missing_seconds():
    scenario = line("AB", train("a", "AB", "08:00", days=135), train("b", "BA", "08:09", days="35"))
    fault = only_violation(scenario, a="08:00 08:10", b=("08:09 08:19", "22"))
    assert fault.rule == "crossing"
    assert fault.trains == ("a", "b")
    assert fault.place == ("A", "B")
    assert fault.day == "Wed, Fri"
    assert fault.missing_s == 120
    assert str(fault).startswith("crossing: trains a and b on A – B, Wed, Fri at 08:09")


def test_a_train_after_midnight_meets_the_next_days_train_on_that_day():
    late, early = train("a", "AB", "23:55", dates=["2026-03-03"]), train("b", "AB", "00:06", days=3)
    fault = only_violation(line("AB", late, early), a="23:55 24:05", b="00:06 00:16")
    assert fault.rule == "following"
    assert fault.day == "2026-03-04"
    assert fault.missing_s == 60


@pytest.mark.parametrize(
    ("calendar", "period", "description"),
    [
        ({}, None, "every day"),
        ({"days": 7, "except_dates": ["2026-03-08"]}, None, "Mon but for some dates"),
        ({"dates": ["2026-03-08", "2026-05-01"]}, None, "2026-03-09 and 1 more day"),
        ({}, ["2026-03-01", "2026-03-31"], "2026-03-02 and 29 more days"),
    ],
)
def test_the_days_of_a_conflict_are_told_truly(calendar, period, description):
    scenario = line("AB", train("a", "AB", "23:55", **calendar), train("b", "AB", "00:06"), period=period)
    assert only_violation(scenario, a="23:55 24:05", b="00:06 00:16").day == description


@pytest.mark.parametrize("changes", [{"days": 2}, {"except_dates": ["2026-03-04"]}, {"replaces": "a"}])
def test_trains_that_never_meet_do_not_conflict(changes):
    scenario = line("AB", train("a", "AB", "23:55", dates=["2026-03-03"]), train("b", "AB", "00:06", **changes))
    assert nytka.check(scenario, timetable(scenario, a="23:55 24:05", b="00:06 00:16")).valid


def test_automatic_block_forbids_overtaking_on_the_line():
    trains = train("a", "AB", "08:00"), train("b", "AB", "08:05")
    scenario = line("AB", *trains, segments={"block": "automatic"}, rates={"max_stretch_pct": None})
    fault = only_violation(scenario, a="08:00 08:20", b="08:05 08:15")
    assert fault.rule == "following"
    assert fault.missing_s == 420


def test_a_stay_of_over_a_day_meets_the_trains_own_next_run():
    scenario = line("ABC", train("a", "ABC", "08:00", stops={"B": {"min": "25h"}}))
    fault = only_violation(scenario, a="08:00 08:10/33:10 33:20")
    assert fault.rule == "station track"
    assert fault.trains == ("a", "a")
    assert fault.missing_s == 3660


def test_a_closure_of_several_days_holds_on_its_last():
    closure = {"segment": ["B", "A"], "from": "22:00", "to": "57:00", "dates": ["2026-03-02"]}
    fault = only_violation(line("AB", train("a", "AB", "08:55", days=3), closures=[closure]), a="08:55 09:05")
    assert fault.rule == "closure"
    assert fault.day == "2026-03-04"
    assert fault.missing_s == 300


def test_faults_among_fixed_trains_are_inherited_but_a_poor_choice_of_tracks_is_not():
    scenario = line("AB", fixed("a", "AB", "08:00 08:10/08:30"), fixed("b", "AB", "08:05 08:15"))
    verdict = nytka.check(scenario, timetable(scenario, a="08:00 08:10/08:30", b="08:05 08:15"))
    assert [fault.rule for fault in verdict.inherited] == ["following"]
    assert [fault.rule for fault in verdict.violations] == ["station track"]


def test_the_cost_has_every_term():
    trains = train("a", "ABC", "08:00", latest="09:00", deadline="08:30"), train("b", "AB", "12:00")
    rates = {"stop_cost": 100, "max_stretch_pct": 20}
    scenario = line("ABC", *trains, rates=rates, at={"B": {"stop_cost_factor": 1.5}})
    verdict = nytka.check(scenario, timetable(scenario, a="08:10 08:21/08:25 08:35"))
    assert verdict.valid
    assert verdict.terms.terms() == {"wait": 300, "stop": 150, "late": 300, "shift": 300, "reject": 100_000}
    assert verdict.cost == 101_050


def test_a_path_off_its_route_or_of_an_unknown_train_is_a_violation():
    scenario = line("ABC", train("a", "ABC", 0))
    other = line("ABC", train("a", "AB", 0), train("x", "BC", 0))
    verdict = nytka.check(scenario, timetable(other, a="00:00 00:10", x="00:00 00:10"))
    assert [(fault.rule, fault.trains) for fault in verdict.violations] == [("answer", ("x",)), ("route", ("a",))]


@pytest.mark.parametrize(
    ("paths", "code"),
    [
        ({"a": "08:00 08:10", "b": ("08:09 08:19", "22")}, "fault.time_missing"),
        ({"a": "08:00 08:09"}, "fault.time_missing"),
        ({"a": ("08:00 08:10", "19")}, "fault.rule_broken"),
    ],
)
def test_a_faults_message_has_a_code_and_the_parameters_of_its_english(paths, code):
    fault = only_violation(line("AB", train("a", "AB", "08:00"), train("b", "BA", "08:09")), **paths)
    assert find_messages(fault)["/message"]["code"] == code
    assert fault.message == fault.message._with_code
    assert pickle.loads(pickle.dumps(fault)).message.params == fault.message.params


def test_a_plain_verdict_has_its_messages_in_english_and_no_codes():
    scenario = line("AB", train("a", "AB", "08:00"))
    plain = nytka.check(scenario, timetable(scenario, a="08:00 08:09")).as_plain()
    assert json.loads(json.dumps(plain["violations"])) == [
        {
            "rule": "running time",
            "trains": ["a"],
            "place": ["A", "B"],
            "day": "every day",
            "time": 28_800,
            "missing_s": 60,
            "message": "running time: train a on A – B, every day at 08:00: it runs faster than it can; 60 s missing",
            "inherited": False,
        }
    ]
