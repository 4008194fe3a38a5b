"""What is asked of a roster, and what it comes to."""

from typing import Annotated, Literal

from nytka.model import Path, Train
from nytka.model.values import Date, Interval, Value
from nytka.revisions.allocation import AS_IN_FILES


class RosterOptions(Value):
    """How to tie the locomotives."""

    turnaround: Interval = 1800
    """For a locomotive that names none of its own."""
    week: Date | None = None
    """The first of seven days whose trains are taken, dated ones too. By default, the usual day or week."""
    most_shift: Interval = 900
    """Of a path, to be pointed out if it would save a locomotive."""


class Duty(Value):
    """One piece of a locomotive's work."""

    train: str | None = None
    kind: Literal["train", "light", "service"]
    origin: str
    target: str
    start: int
    end: int


class Rotation(Value):
    """A ring of duties. So many locomotives follow each other round it, a period apart."""

    traction: str
    """The locomotive's id or, for trains that name none, their class."""
    area: int | None = None
    """Its working area's position."""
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
    """Of its locomotives' time, what is spent with trains."""
    optimal: bool
    """No fewer locomotives could do it."""


class Saving(Value):
    """Moving this train's whole path by so much would save a locomotive. Later is positive."""

    train: str
    seconds: int


class LightEngine(Value):
    """A path that was threaded for a locomotive alone."""

    train: Annotated[Train, AS_IN_FILES]
    path: Annotated[Path, AS_IN_FILES]


class Roster(Value):
    """Locomotives for every train."""

    period_s: int
    locomotives: int
    idle_s: int
    light_km: float
    fleets: list[Fleet]
    rotations: list[Rotation]
    light_engines: list[LightEngine]
    savings: list[Saving]
