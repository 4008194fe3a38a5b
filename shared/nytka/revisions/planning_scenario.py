"""A register as the planner of whole timetables sees it."""

from collections.abc import Iterable

from nytka.model import Path, Pin, Scenario, Train
from nytka.revisions.entry import Entry
from nytka.revisions.state import TimetableState


def with_newcomers(register: TimetableState, newcomers: Iterable[Entry]) -> TimetableState:
    """They are entered by class, wished time and the random end of their requests' ids.

    So neither the carrier nor who asked first matters.
    """
    draft, classes = TimetableState(register.network, register.entries.values()), register.network.classes

    def rank(entry: Entry) -> tuple[int, int, str]:
        assert entry.train.anchor is not None
        return classes[entry.train.class_].priority, entry.train.anchor.time, (entry.request or "")[::-1]

    for entry in sorted((entry for entry in newcomers if not register.input_issues(entry.train)), key=rank):
        if not draft.input_issues(entry.train):
            named = entry.with_train_fields(id=draft.free_id(entry.train.id))
            draft.apply({named.train.id: named})
    return draft


def planning_scenario(register: TimetableState) -> Scenario:
    """Its scenario, in which pinned and catalogue paths are fixed trains."""
    scenario = register.scenario()
    return scenario.with_trains(_settled(register.entries[train.id], train) for train in scenario.trains)


def _settled(entry: Entry, train: Train) -> Train:
    return as_fixed(train, entry.path) if entry.immovable and entry.path and train.fixed is None else train


def as_fixed(train: Train, path: Path) -> Train:
    """Held to that path's times, tracks and lines."""
    times = tuple((call.arrival, call.departure) for call in path.calls)
    pins = {call.station: Pin.model_construct(track=call.track, line=call.line) for call in path.calls}
    return train.model_copy(update={"anchor": None, "fixed": times, "pinned": pins})
