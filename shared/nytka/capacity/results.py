"""The options and the results of a capacity study."""

from typing import Annotated

from pydantic import Field

from nytka.model import Path, Train
from nytka.model.values import Amount, Date, Id, Value
from nytka.revisions.allocation import AS_IN_FILES

USUAL_LOSS = 0.5
"""The share of its least running time that a spare path may lose. A slower one would find no buyer."""


class Consumption(Value):
    """How much of one section's capacity a timetable uses."""

    section: str
    trains: int
    compressed_s: int
    """The shortest time in which the trains of its fullest line section could all run, and then run again."""
    closed_s: int
    """The longest that any one line of that line section is closed."""
    share: float
    """The compressed and the closed time together, as a share of the day."""
    limiting_segment: tuple[str, str] | None = None
    """The segment that is occupied longest when each is compressed by itself."""
    limiting_s: int
    """The compressed time of that segment."""
    whole_s: int
    """The compressed time of the whole section, with every meet kept in place. Near a day, delay does not die out."""


class SparePath(Value):
    """A train that could be added, with its departure fixed, and its path."""

    train: Annotated[Train, AS_IN_FILES]
    path: Annotated[Path, AS_IN_FILES]


class Residual(Value):
    """The paths that still fit on one section or route."""

    section: str
    train_class: str
    odd: int
    """The number of paths in the order of the section's stations. `even` counts those in the other direction."""
    even: int
    paths: tuple[SparePath, ...]


class SweepOptions(Value):
    """The options of a load sweep, which plans a section with more and more trains."""

    section: Id | None = None
    """The section to sweep. By default, it is the limiting one."""
    train_class: Id | None = None
    """The class of the trains that are added. By default, it is the one that is threaded last."""
    pairs: int = Field(default=2, ge=1, le=50)
    """The number of pairs of trains that each step adds."""
    steps: int = Field(default=12, ge=1, le=100)
    seconds: float = Field(default=2, ge=0, le=3600)
    """The time limit for planning each step."""
    train_worth: Amount | None = None
    """What one more train earns in a day. By default, it is its class's `reject_cost`."""
    discount_rate: float | None = Field(default=None, ge=0, le=1)
    """The yearly discount rate. With `train_worth`, it gives the gain of keeping to the limit."""


class SweepStep(Value):
    """One step of a sweep."""

    trains: int
    rejected: int
    sectional_speed_kmh: float | None = None
    """The sectional speed of the class that is added."""
    knock_on_s: float
    """The mean knock-on delay of a train."""
    cost: float
    """The cost of the paths, without that of rejections."""
    delay_cost: float


class Sweep(Value):
    """The outcome of planning a section with more and more trains."""

    section: str
    train_class: str
    train_worth: float
    loads: tuple[SweepStep, ...]
    limit: int
    """The rational limit: the load at which the trains' worth exceeds the cost of the plan and its delays by most."""
    overload: int
    """The greatest load that was planned."""
    speed_change_pct: float | None = None
    """The change in sectional speed from the limit to the overload."""
    knock_on_change_pct: float | None = None
    gain: float | None = None
    """The gain from keeping to the limit and not to the overload, over five years, discounted."""


class CapacityOptions(Value):
    """The options of a capacity study."""

    day: Date | None = None
    """The date on which consumption is measured. By default, it is the busiest."""
    section: Id | None = None
    """The only section to study. By default, all are studied."""
    route: tuple[Id, ...] = Field(default=(), max_length=50)
    """If given, spare paths are counted through these stations, and not on each section."""
    train_class: Id | None = None
    """The class of the spare paths. By default, it is the one that is threaded last."""
    length_m: Amount | None = None
    loss: float = Field(default=USUAL_LOSS, ge=0, le=100)
    """The share of its least running time that a spare path may lose."""
    sweep: SweepOptions | None = None


class Capacity(Value):
    """How much of the line is used, and how much more it can carry."""

    consumption: tuple[Consumption, ...]
    residual: tuple[Residual, ...]
    sweep: Sweep | None = None
