"""The rules for a train that a planner adds to a timetable by hand."""

from nytka.errors import InputIssue, collecting_notices
from nytka.messages import Message, message
from nytka.model import Train
from nytka.model.validation.rounding import round_to_resolution
from nytka.revisions.entry import Entry
from nytka.revisions.state import TimetableState


def planner_train_issues(state: TimetableState, train: Train) -> list[InputIssue]:
    """Return the mistakes in a train that a planner wants to add."""
    if train.fixed or train.replaces:
        only_in_scenarios = message(
            "train.field_only_in_scenario",
            "fixed and replaces come only with a scenario. Give it an anchor, and pin its path.",
        )
        return [InputIssue((), only_in_scenarios)]
    return state.input_issues(train)


def planner_train_conflict(state: TimetableState, train: Train) -> Message | None:
    """Return why the timetable's other trains keep a planner from adding this one, or None if they do not."""
    if train.id in state.entries:
        return message(
            "train.id_taken", "The timetable has a train {train} already. Give this one another id.", train=train.id
        )
    original = state.entries.get(train.variant_of) if train.variant_of else None
    if original and original.request:
        return message(
            "train.variant_of_carriers_train",
            "Train {train} is a carrier's, so only Nytka makes variants of it.",
            train=train.variant_of,
        )
    return None


def rounded_entry(state: TimetableState, entry: Entry) -> Entry:
    """Return the entry with its train's times rounded to the timetable's resolution, without any notice of that."""
    with collecting_notices():
        _, (train,) = round_to_resolution((), (entry.train,), state.network.resolution)
    return entry.model_copy(update={"train": train})
