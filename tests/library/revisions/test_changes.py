"""Applying changes to a timetable's state, and choosing which of its entries count."""

import pytest

from nytka.messages import message
from nytka.revisions import Entry, TimetableState
from nytka.revisions.annual_round import select_offers
from nytka.revisions.entry import fingerprint
from nytka.revisions.guard import ConflictError, ValidatedState
from nytka.revisions.proposal import Proposal
from nytka.revisions.running_trains import without_pending_alterations
from tests.support.builders import line, timetable, train

SCENARIO = line("AB", *(train(name, "AB", "08:00", "07:00", "10:00") for name in "abc"))
NETWORK = SCENARIO.with_trains(())
TRAINS = {train.id: train for train in SCENARIO.trains}


def entry(name, times=None, **fields):
    path = timetable(SCENARIO, **{name: times}).by_train()[name] if times else None
    return Entry(train=TRAINS[name], path=path, **fields)


def test_a_state_made_from_changes_keeps_the_order_and_leaves_the_earlier_one_alone():
    earlier = TimetableState(NETWORK, [entry("a"), entry("b")])
    state = TimetableState.from_changes(NETWORK, {"c": entry("c"), "b": entry("b", "08:00 08:10"), "a": None}, earlier)
    assert list(state.entries.values()) == [entry("b", "08:00 08:10"), entry("c")]
    assert list(earlier.entries.values()) == [entry("a"), entry("b")]


def test_a_conflicting_change_is_refused_and_changes_nothing():
    state = ValidatedState(NETWORK, [entry("a", "08:00 08:10")])
    with pytest.raises(ConflictError, match=r"trains [ab] and [ab]"):
        state.apply_checked({"b": entry("b", "08:00 08:10")})
    assert list(state.entries) == ["a"]
    state.apply_checked({"b": entry("b", "09:00 09:10")})
    assert list(state.entries) == ["a", "b"]


def test_a_reasons_code_does_not_change_the_fingerprint():
    with_code = entry("a", reason=message("entry.unplanned", "It has not been planned yet."))
    assert fingerprint(with_code) == fingerprint(entry("a", reason="It has not been planned yet."))


def test_an_annual_request_is_offered_only_if_it_has_a_path_and_still_waits():
    changes = {
        "a": entry("a", "08:00 08:10", request="placed"),
        "b": entry("b", request="unplaced"),
        "c": entry("c", "09:00 09:10", request="withdrawn"),
    }
    offers = select_offers(Proposal.of("build", changes, TimetableState(NETWORK)), {"placed", "unplaced"})
    assert offers.requests == ["placed"]
    assert list(offers.proposal.changes) == ["a"]


@pytest.mark.parametrize(("accepted", "running"), [(None, ["a", "c"]), ("old", ["a", "c"]), ("new", ["b", "c"])])
def test_an_alteration_runs_in_place_of_the_old_path_only_once_it_is_accepted(accepted, running):
    alteration = entry("b", request="new").with_train_fields(replaces="a")
    state = TimetableState(NETWORK, [entry("a", request="old"), alteration, entry("c")])
    assert list(without_pending_alterations(state, accepted).entries) == running
