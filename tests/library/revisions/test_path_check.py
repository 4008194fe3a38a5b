"""Checking a hand-drawn path, finding a free one near it, and previewing a closure."""

import pytest

from nytka.errors import InputError
from nytka.formats.validation import with_closure
from nytka.model import Closure
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.rethreading.nearest_path import path_near
from nytka.rethreading.repair import repair
from nytka.revisions import Entry, TimetableState
from nytka.revisions.impact import affected_trains
from nytka.revisions.path_check import PathChecker, Wait
from tests.support.builders import line, times_of, timetable, train


def state_of(scenario, **paths):
    paths_by_train = timetable(scenario, **paths).by_train()
    entries = [Entry(train=train, path=paths_by_train[train.id]) for train in scenario.trains]
    return TimetableState(scenario.with_trains(()), entries)


@pytest.fixture
def meet():
    """`down` waits at B from 08:11 until a minute after `up` has passed it."""
    trains = train("down", "ABC", "08:00", "07:00", "12:00"), train("up", "CBA", "08:10", "07:00", "12:00")
    scenario = line("ABC", *trains, run=(600, 0, 60))
    return state_of(scenario, down=("08:00 08:11/08:21 08:32", "121"), up=("08:10 08:20 08:31", "111"))


def check_path(state, name, station=None, seconds=0):
    entry = state.entries[name]
    return PathChecker(state).check(entry.train, entry.path, station, seconds)


def test_a_wait_names_the_train_that_it_is_for(meet):
    result = check_path(meet, "down")
    assert result.faults == []
    assert result.cost["wait"] == 600
    assert result.waits == [Wait(station="B", seconds=600, trains=["up"], rules=["crossing"])]


def test_a_pass_that_becomes_a_stop_takes_its_supplement_and_the_reverse_gives_it_up(meet):
    assert times_of(check_path(meet, "up", "B", 120)) == "08:10 08:21/08:23 08:34"
    passing = check_path(meet, "down", "B", -3600)
    assert times_of(passing) == "08:00 08:10 08:21"
    assert [(fault.rule, set(fault.trains)) for fault in passing.faults] == [("crossing", {"down", "up"})]
    with pytest.raises(InputError, match="no station on the way 'A'"):
        check_path(meet, "down", "A", 60)


def test_a_moved_path_takes_another_track_where_its_own_is_taken():
    trains = train("down", "ABC", "08:00", "07:00", "12:00", stops={"B": {"min": "10m"}}), train("up", "CBA", "10:05")
    state = state_of(line("ABC", *trains), down="08:00 08:10/08:20 08:30", up="10:05 10:15 10:25")
    moved = check_path(state, "down", seconds=7200)
    assert moved.faults == []
    assert [call.track for call in moved.calls] == ["1", "2", "1"]


def test_the_path_near_a_drawn_one_stays_there_and_changes_nothing(meet):
    live_timetable, before = LiveTimetable(meet), dict(meet.entries)
    drawn = meet.entries["up"].path.model_copy(update={"calls": check_path(meet, "up", seconds=3 * 3600).calls})
    assert times_of(path_near(live_timetable, drawn)) == "11:10 11:20 11:31"
    assert live_timetable.state.entries == before


def test_a_closure_shows_who_would_lose_a_path(meet):
    closure = Closure.model_validate({"segment": ["A", "B"], "from": "06:00", "to": "23:00"})
    effects = {
        effect.train: effect for effect in affected_trains(meet, repair(meet, with_closure(meet.network, closure)))
    }
    assert effects["down"].path is None
    assert "the closure from 06:00 to 23:00" in effects["down"].reason
