"""What a simulation tells the planner."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from nytka.delays.distributions import LONGEST_DELAY
from nytka.errors import InputError, quoted
from nytka.model import Path
from nytka.model.clock import duration, parse_seconds
from nytka.model.values import Duration, Id, Value
from nytka.revisions.allocation import AS_IN_FILES

Policy = Literal["keep-order", "redispatch"]

MOST_RUNS = {"keep-order": 10_000_000, "redispatch": 10_000}


class Delay(Value):
    """A departure that is held until so long after its planned time."""

    train: Id
    station: Id
    """By id or name."""
    seconds: Annotated[Duration, Field(le=LONGEST_DELAY)]


def parse_delay(text: str, trains: set[str]) -> Delay:
    """From TRAIN@STATION=35m. Either name may hold an @ too."""
    where, _, length = text.rpartition("=")
    splits = [(where[:index].strip(), where[index + 1 :].strip()) for index, sign in enumerate(where) if sign == "@"]
    if not (
        splits := [
            pair for pair in splits if all(pair) and all(name.isprintable() and len(name) <= 200 for name in pair)
        ]
    ):
        raise InputError(f"{quoted(text)} is not a delay. Write it as TRAIN@STATION=35m.")
    try:
        seconds = parse_seconds(length)
    except ValueError as error:
        raise InputError(str(error)) from None
    if not 0 <= seconds <= LONGEST_DELAY:
        raise InputError(f"{quoted(length)} is out of range. A delay is from 0s to {duration(LONGEST_DELAY)}.")
    train, station = next((pair for pair in splits if pair[0] in trains), splits[0])
    return Delay(train=train, station=station, seconds=seconds)


class Share(Value):
    """From 0 to 1, with its 95% confidence interval."""

    value: float
    low: float
    high: float


class Punctuality(Value):
    """Of some arrivals: their mean delay, and the share that were at most 3, 5 and 15 minutes late."""

    arrivals: int
    mean_delay_s: float
    within_3m: Share
    within_5m: Share
    within_15m: Share


class DelayCause(Value):
    """Delay that a train got at one place, and what it went on to cause."""

    train: str
    by: str | None = None
    """The train that it waited for, if any."""
    cause: str
    """A rule's name, or "primary", "closure" or "dispatching"."""
    station: str | None = None
    time: int | None = None
    """When it should have happened there."""
    seconds: float
    """Over many days, the mean for a day."""
    led_to: tuple["DelayCause", ...] = ()


class CriticalBuffer(Value):
    """A meet or a following, and what more buffer in it would save."""

    first: str
    second: str
    rule: str
    station: str
    time: int
    buffer_s: int
    """What it has now."""
    saving_s: float
    """Delay at trains' last stations in a day, for one more minute."""


class LateRun(Value):
    """A train as it really ran. Its times count from the midnight before the day of the study."""

    day: int
    """How many days after that its own began."""
    planned: Annotated[Path, AS_IN_FILES]
    actual: Annotated[Path, AS_IN_FILES]


class Simulation(Value):
    """The outcome of one day with given delays, or of many with random ones."""

    policy: Policy
    runs: int | None = None
    day: date | None = None
    weekday: int | None = None
    """Of the day with the given delays, from 1 for Monday, if days differ."""
    arrival_delay_s: dict[str, float]
    """Each train's mean delay at its last station. For given delays, that of its worst-hit run."""
    primary_s: float
    """Of a train's mean delay at its last station, the part that it would have with the line to itself."""
    knock_on_s: float
    """The rest."""
    delay_cost: float
    """For a day, at each class's `late_cost`."""
    punctuality: Punctuality | None = None
    """At trains' last stations."""
    by_train: dict[str, Punctuality]
    by_class: dict[str, Punctuality]
    by_station: dict[str, Punctuality]
    """Of all that arrive or pass there."""
    heat: dict[str, list[float | None]]
    """For each station, the mean delay of the trains that are due there in each hour from `heat_from`."""
    heat_from: int = 0
    tree: tuple[DelayCause, ...] = ()
    """Who delayed whom."""
    fragile: tuple[CriticalBuffer, ...] = ()
    late_runs: tuple[LateRun, ...] = ()
    accumulation: tuple[tuple[int, int, int], ...] = ()
    """For given delays, [time, trains delayed so far, delay that they have got so far]."""
