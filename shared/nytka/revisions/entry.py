"""One train in a kept timetable."""

import hashlib
from typing import Any, Self

from nytka.messages.fields import Text
from nytka.model import Path, Train
from nytka.model.values import Amount, Id, Value


class TrainLimits(Value):
    """What a catalogue path was drawn for. An absent limit is none."""

    max_mass_t: Amount | None = None
    max_length_m: Amount | None = None
    traction: tuple[Id, ...] = ()
    """The kinds of traction that keep its times, such as "electric"; any, if empty."""


class Entry(Value):
    """A train with its path, or with the reason why it has none."""

    train: Train
    path: Path | None = None
    reason: Text = ""
    nearest: tuple[int, ...] = ()
    request: str | None = None
    """The carrier's request that it answers. The infrastructure manager's own trains have none."""
    pinned: bool = False
    """A planner has settled its path, so it makes way for no other train."""
    lost: bool = False
    """It had a path, which a change to the network has taken away."""
    stranded: bool = False
    """Its terms no longer fit the network, so it is left out of the scenario."""
    catalogue: TrainLimits | None = None
    """It is a ready-made path, for carriers to book by date."""

    @property
    def root(self) -> str:
        """The train whose variant it is, or else itself."""
        return self.train.variant_of or self.train.id

    @property
    def immovable(self) -> bool:
        return self.pinned or self.train.fixed is not None or self.catalogue is not None

    def with_path(self, path: Path) -> Self:
        path = path.model_copy(update={"train": self.train.id})
        return self.model_copy(update={"path": path, "reason": "", "nearest": (), "lost": False})

    def without_path(self, reason: str = "", nearest: tuple[int, ...] = ()) -> Self:
        return self.model_copy(update={"path": None, "reason": reason, "nearest": nearest, "pinned": False})

    def with_train_fields(self, **fields: Any) -> Self:
        """With some of its train's fields changed. Its path follows a change of id."""
        train = self.train.model_copy(update=fields)
        return self.model_copy(
            update={"train": train, "path": self.path and self.path.model_copy(update={"train": train.id})}
        )


Changes = dict[str, Entry | None]
"""By train id. None takes the train out."""


def fingerprint(entry: Entry | None) -> str:
    return hashlib.blake2b(entry.model_dump_json().encode(), digest_size=8).hexdigest() if entry else ""
