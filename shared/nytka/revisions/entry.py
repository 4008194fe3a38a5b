"""One train in a stored timetable, and the changes that lead from one revision to the next."""

import hashlib
from collections.abc import Mapping
from typing import Any, Self

from nytka.messages.fields import Text
from nytka.model import Path, Train
from nytka.model.values import Amount, Id, Value


class TrainLimits(Value):
    """The limits on a train that is booked onto a catalogue path. A limit that is absent does not apply."""

    max_mass_t: Amount | None = None
    max_length_m: Amount | None = None
    traction: tuple[Id, ...] = ()
    """The kinds of traction that can keep the path's times, such as "electric". If it is empty, any can."""


class Entry(Value):
    """A train with its path, or with the reason why it has none."""

    train: Train
    path: Path | None = None
    reason: Text = ""
    nearest: tuple[int, ...] = ()
    """The closest times for its anchor at which a train without a path could run."""
    request: str | None = None
    """The carrier's request that the entry answers. The infrastructure manager's own trains have none."""
    pinned: bool = False
    """A planner has pinned the path, so it is not moved for any other train."""
    lost: bool = False
    """The train had a path, which a change to the network has taken away."""
    stranded: bool = False
    """The train no longer fits the network, so it is left out of the scenario."""
    catalogue: TrainLimits | None = None
    """If present, the entry is a ready-made path that carriers can book by date, within these limits."""

    @property
    def root(self) -> str:
        """The id of the train that this one is a variant of, or else its own id."""
        return self.train.variant_of or self.train.id

    @property
    def immovable(self) -> bool:
        """Whether the engine must leave the path where it is."""
        return self.pinned or self.train.fixed is not None or self.catalogue is not None

    def with_path(self, path: Path) -> Self:
        """Return a copy that has the path, and so no reason for lacking one."""
        path = path.model_copy(update={"train": self.train.id})
        return self.model_copy(update={"path": path, "reason": "", "nearest": (), "lost": False})

    def without_path(self, reason: str = "", nearest: tuple[int, ...] = ()) -> Self:
        """Return a copy that has no path, with the reason and the nearest times at which the train could run."""
        return self.model_copy(update={"path": None, "reason": reason, "nearest": nearest, "pinned": False})

    def with_train_fields(self, **fields: Any) -> Self:
        """Return a copy with some of the train's fields changed. The path follows a change of id."""
        train = self.train.model_copy(update=fields)
        path = self.path.model_copy(update={"train": train.id}) if self.path else None
        return self.model_copy(update={"train": train, "path": path})


Changes = dict[str, Entry | None]
"""The new entry of each changed train, by the train's id. None removes the train."""


def entries_after(entries: Mapping[str, Entry], changes: Changes) -> dict[str, Entry]:
    """Return the entries with the changes applied. Changed trains keep their places, and new ones come last."""
    return {train_id: entry for train_id, entry in {**entries, **changes}.items() if entry is not None}


def fingerprint(entry: Entry | None) -> str:
    """Return a short hash of an entry, or an empty string for none. Hashes are stored, so this must never change."""
    if entry is None:
        return ""
    return hashlib.blake2b(entry.model_dump_json().encode(), digest_size=8).hexdigest()
