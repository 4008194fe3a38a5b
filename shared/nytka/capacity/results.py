"""What is asked about capacity, and what is found."""

from typing import Annotated

from pydantic import Field

from nytka.model import Path, Train
from nytka.model.values import Amount, Date, Id, Value
from nytka.revisions.allocation import AS_IN_FILES

USUAL_LOSS = 0.5
"""Of its least running time, the most that a spare path may lose: a slower one would find no buyer."""


class Consumption(Value):
    """Of one section."""

    section: str
    trains: int
    compressed_s: int
    """The shortest time in which the trains of its fullest line section could all run, and then run again."""
    closed_s: int
    """The most that any line of that is shut."""
    share: float
    """The two together, of the day."""
    limiting_segment: tuple[str, str] | None = None
    """The one that is taken longest when each is compressed by itself."""
    limiting_s: int
    whole_s: int
    """The whole section compressed at once, with every meet kept where it is. Near a day, delay does not die out."""


class SparePath(Value):
    """A train that could be added, tied to its time, and its path."""

    train: Annotated[Train, AS_IN_FILES]
    path: Annotated[Path, AS_IN_FILES]


class Residual(Value):
    """Of one section or route."""

    section: str
    train_class: str
    odd: int
    """Paths along the section's stations in order; `even` are those against it."""
    even: int
    paths: tuple[SparePath, ...]


class SweepOptions(Value):
    """How to sweep a section's load."""

    section: Id | None = None
    """By default, the limiting one."""
    train_class: Id | None = None
    """Of the trains that are added. By default, the one that is threaded last."""
    pairs: int = Field(default=2, ge=1, le=50)
    """Added at each step."""
    steps: int = Field(default=12, ge=1, le=100)
    seconds: float = Field(default=2, ge=0, le=3600)
    """Of planning for each step."""
    train_worth: Amount | None = None
    """What one more train earns in a day. By default its class's `reject_cost`."""
    discount_rate: float | None = Field(default=None, ge=0, le=1)
    """For a year. With `train_worth`, it gives the gain of keeping to the limit."""


class SweepStep(Value):
    """One step of a sweep."""

    trains: int
    rejected: int
    sectional_speed_kmh: float | None = None
    """Of the class that is added."""
    knock_on_s: float
    """For each train."""
    cost: float
    """Of the paths, without that of rejections."""
    delay_cost: float


class Sweep(Value):
    """A section under more and more trains."""

    section: str
    train_class: str
    train_worth: float
    loads: tuple[SweepStep, ...]
    limit: int
    """The rational limit: the load at which the trains' worth exceeds the cost of the plan and its delays by most."""
    overload: int
    """The greatest load that was planned."""
    speed_change_pct: float | None = None
    """From the limit to the overload."""
    knock_on_change_pct: float | None = None
    gain: float | None = None
    """Of keeping to the limit and not to the overload, over five years, discounted."""


class CapacityOptions(Value):
    """What to find out about capacity."""

    day: Date | None = None
    """For consumption. By default, the busiest."""
    section: Id | None = None
    """By default, each."""
    route: tuple[Id, ...] = Field(default=(), max_length=50)
    """Count spare paths through these stations, and not on each section."""
    train_class: Id | None = None
    """Of spare paths. By default, the one that is threaded last."""
    length_m: Amount | None = None
    loss: float = Field(default=USUAL_LOSS, ge=0, le=100)
    """Of its least running time, the most that a spare path may lose."""
    sweep: SweepOptions | None = None


class Capacity(Value):
    """How much of the line is used, and how much more it can carry."""

    consumption: tuple[Consumption, ...]
    residual: tuple[Residual, ...]
    sweep: Sweep | None = None
