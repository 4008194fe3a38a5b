"""The options and the results of rostering locomotives."""

from typing import Annotated, Literal

from nytka.model import Path, Train
from nytka.model.values import Date, Interval, Value
from nytka.revisions.allocation import AS_IN_FILES


class RosterOptions(Value):
    """The options for rostering locomotives."""

    turnaround: Interval = 1800
    """The least time between two trains, for a locomotive that names none of its own."""
    week: Date | None = None
    """The first of seven days whose trains are taken, dated ones too. By default, the usual day or week is."""
    most_shift: Interval = 900
    """The greatest shift of a path that is suggested in order to save a locomotive."""


class Duty(Value):
    """One piece of a locomotive's work."""

    train: str | None = None
    kind: Literal["train", "light", "service"]
    origin: str
    target: str
    start: int
    end: int


class Rotation(Value):
    """A cycle of duties, round which its locomotives follow each other a period apart."""

    traction: str
    """The locomotive's id or, for trains that name none, their class."""
    area: int | None = None
    """The position of its working area in the locomotive's list."""
    locomotives: int
    duties: list[Duty]


class Fleet(Value):
    """The figures of one kind of traction, for one period."""

    traction: str
    locomotives: int
    trains: int
    train_km: float
    light_km: float
    working_share: float
    """The share of its locomotives' time that is spent with trains."""
    optimal: bool
    """Whether it is proven that no fewer locomotives could do the work."""


class Saving(Value):
    """A shift of a train's whole path that would save a locomotive. A positive shift makes it later."""

    train: str
    seconds: int


class LightEngine(Value):
    """A path that was threaded for a locomotive without a train."""

    train: Annotated[Train, AS_IN_FILES]
    path: Annotated[Path, AS_IN_FILES]


class Roster(Value):
    """The rotations of the locomotives that work every train, with their figures."""

    period_s: int
    locomotives: int
    idle_s: int
    light_km: float
    fleets: list[Fleet]
    rotations: list[Rotation]
    light_engines: list[LightEngine]
    savings: list[Saving]
