"""What is asked of the engine for one train, and what it proposes."""

from pydantic import Field

from nytka.messages.fields import Text
from nytka.model.values import Value
from nytka.revisions.entry import Changes, Entry, fingerprint
from nytka.revisions.state import TimetableState


class ThreadingTask(Value):
    """A train that wants a path."""

    key: str
    entry: Entry
    """Its id is changed if another train has it."""
    alters: str | None = None
    """The request whose path it would replace."""
    again: bool = False
    """It is in the timetable already, and is threaded anew."""
    expected: bool = False
    """It may take an id that other trains' connections wait for."""
    by: str | None = None
    """The planner who asked for that."""


class Proposal(Value):
    """Changes to a timetable; or, with none, the reason why a wish cannot be met."""

    key: str
    train: str | None = None
    changes: dict[str, Entry | None] = Field(default_factory=dict)
    expects: dict[str, str] = Field(default_factory=dict)
    """A fingerprint of each changed entry as it was; empty for a new one."""
    reason: Text = ""
    nearest: tuple[int, ...] = ()

    @classmethod
    def of(cls, key: str, changes: Changes, before: TimetableState) -> "Proposal":
        return cls(key=key, changes=changes, expects={name: fingerprint(before.entries.get(name)) for name in changes})

    def is_stale(self, register: TimetableState) -> bool:
        """Whether another change has since come to one of its entries."""
        return any(fingerprint(register.entries.get(name)) != self.expects.get(name, "") for name in self.changes)
