"""Turning a timetable's state into the scenario that a build plans."""

from collections.abc import Iterable

from nytka.model import Path, Pin, Scenario, Train
from nytka.revisions.annual_round import tie_breaker
from nytka.revisions.entry import Entry
from nytka.revisions.state import TimetableState


def with_newcomers(state: TimetableState, newcomers: Iterable[Entry]) -> TimetableState:
    """Return a copy of the state with those of the annual round's trains that fit the network, under free ids.

    They are entered by class and wished time, so that neither the carrier nor the time of filing matters.
    """

    def rank(entry: Entry) -> tuple[int, int, str]:
        assert entry.train.anchor is not None
        priority = state.network.classes[entry.train.class_].priority
        return priority, entry.train.anchor.time, tie_breaker(entry)

    draft = TimetableState(state.network, state.entries.values())
    fitting = [entry for entry in newcomers if not state.input_issues(entry.train)]
    for entry in sorted(fitting, key=rank):
        # The trains entered before it may have widened the span of dates.
        if not draft.input_issues(entry.train):
            train_id = draft.free_id(entry.train.id)
            draft.apply({train_id: entry.with_train_fields(id=train_id)})
    return draft


def planning_scenario(state: TimetableState) -> Scenario:
    """Return the state's scenario, with pinned paths and catalogue paths as fixed trains."""
    scenario = state.scenario()
    return scenario.with_trains(_fixed_if_immovable(train, state.entries[train.id]) for train in scenario.trains)


def _fixed_if_immovable(train: Train, entry: Entry) -> Train:
    if entry.immovable and entry.path and train.fixed is None:
        return as_fixed(train, entry.path)
    return train


def as_fixed(train: Train, path: Path) -> Train:
    """Return a copy of the train that is fixed to the path's times, tracks and lines."""
    times = tuple((call.arrival, call.departure) for call in path.calls)
    pins = {call.station: Pin.model_construct(track=call.track, line=call.line) for call in path.calls}
    return train.model_copy(update={"anchor": None, "fixed": times, "pinned": pins})
