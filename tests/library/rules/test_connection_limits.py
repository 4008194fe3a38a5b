import pytest

import nytka
from tests.library.connected_pair import connected_pair
from tests.support.builders import timetable


@pytest.mark.parametrize(
    ("onward", "missing"), [("08:39 08:49", [60]), ("08:40 08:50", []), ("09:10 09:20", []), ("09:12 09:22", [120])]
)
def test_the_checker_holds_both_limits(onward, missing):
    scenario = connected_pair()
    verdict = nytka.check(scenario, timetable(scenario, **{"in": "08:00 08:10", "on": onward}))
    violations = [(violation.rule, violation.missing_s) for violation in verdict.violations]
    assert violations == [("connection", seconds) for seconds in missing]
