"""What the engine is asked to do for one train, and the changes that it proposes."""

from pydantic import Field

from nytka.messages.fields import Text
from nytka.model.values import Value
from nytka.revisions.entry import Changes, Entry, fingerprint
from nytka.revisions.state import TimetableState


class ThreadingTask(Value):
    """A train that needs a path."""

    key: str
    """The task's name, which its proposal repeats. For a carrier's train it is the request's id."""
    entry: Entry
    """The train. Its id is changed if another train has it."""
    alters: str | None = None
    """The request whose path the new one would replace."""
    again: bool = False
    """The train is in the timetable already, and is threaded anew."""
    expected: bool = False
    """The train may take an id that other trains' connections wait for."""
    by: str | None = None
    """The planner who asked for the train to be threaded anew."""


class Proposal(Value):
    """Changes to a timetable or, if there are none, the reason why a train can have no path."""

    key: str
    train: str | None = None
    changes: dict[str, Entry | None] = Field(default_factory=dict)
    expects: dict[str, str] = Field(default_factory=dict)
    """The fingerprint that each changed entry had before. It is empty for a new entry."""
    reason: Text = ""
    nearest: tuple[int, ...] = ()
    """The closest times for its anchor at which a refused train could run."""

    @classmethod
    def of(cls, key: str, changes: Changes, before: TimetableState) -> "Proposal":
        """Return a proposal of the changes, which records the entries that they replace in the state `before`."""
        expects = {train_id: fingerprint(before.entries.get(train_id)) for train_id in changes}
        return cls(key=key, changes=changes, expects=expects)

    def is_stale(self, state: TimetableState) -> bool:
        """Return whether any entry that the proposal changes has been changed since it was made."""
        return any(
            fingerprint(state.entries.get(train_id)) != self.expects.get(train_id, "") for train_id in self.changes
        )
