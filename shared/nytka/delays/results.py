"""The given delays that a simulation takes, and the results that it gives."""

from datetime import date
from typing import Annotated, Literal

from pydantic import Field

from nytka.delays.distributions import LONGEST_DELAY
from nytka.errors import InputError, quoted
from nytka.messages import message, message_of
from nytka.model import Path
from nytka.model.clock import duration_message, parse_seconds
from nytka.model.values import Duration, Id, Value
from nytka.revisions.allocation import AS_IN_FILES

Policy = Literal["keep-order", "redispatch"]

MAX_RUNS = {"keep-order": 10_000_000, "redispatch": 10_000}

_LONGEST_NAME = 200


class Delay(Value):
    """A departure that is held until a number of seconds after its planned time."""

    train: Id
    station: Id
    """The station's id or name."""
    seconds: Annotated[Duration, Field(le=LONGEST_DELAY)]


def parse_delay(text: str, trains: set[str]) -> Delay:
    """Read a delay that is written as TRAIN@STATION=35m.

    Args:
        text: The delay as the user wrote it.
        trains: The known trains' ids. Either name may hold an @ too, and these decide where the text is split.

    Raises:
        InputError: The text has another form, or the length is out of range.
    """
    names, _, length = text.rpartition("=")
    splits = [(names[:index].strip(), names[index + 1 :].strip()) for index, sign in enumerate(names) if sign == "@"]
    splits = [(train, station) for train, station in splits if _is_name(train) and _is_name(station)]
    if not splits:
        raise InputError(
            message("delays.not_a_delay", "{text} is not a delay. Write it as TRAIN@STATION=35m.", text=quoted(text))
        )
    try:
        seconds = parse_seconds(length)
    except ValueError as error:
        raise InputError(message_of(error)) from None
    if not 0 <= seconds <= LONGEST_DELAY:
        raise InputError(
            message(
                "delays.length_out_of_range",
                "{length} is out of range. A delay is from 0s to {longest}.",
                length=quoted(length),
                longest=duration_message(LONGEST_DELAY),
            )
        )
    train, station = next(((train, station) for train, station in splits if train in trains), splits[0])
    return Delay(train=train, station=station, seconds=seconds)


def _is_name(text: str) -> bool:
    return bool(text) and text.isprintable() and len(text) <= _LONGEST_NAME


class Share(Value):
    """A share from 0 to 1, with its 95% confidence interval."""

    value: float
    low: float
    high: float


class Punctuality(Value):
    """The mean delay of some arrivals, and the shares of them that were at most 3, 5 and 15 minutes late."""

    arrivals: int
    mean_delay_s: float
    within_3m: Share
    within_5m: Share
    within_15m: Share


class DelayCause(Value):
    """The delay that a train gained at one place, and the further delays that it caused."""

    train: str
    by: str | None = None
    """The train that it waited for, if any."""
    cause: str
    """A rule's name, or "primary", "closure" or "dispatching"."""
    station: str | None = None
    time: int | None = None
    """The planned time of the event that was delayed."""
    seconds: float
    """The delay that was gained. Over many days, it is the mean for a day."""
    led_to: tuple["DelayCause", ...] = ()


class CriticalBuffer(Value):
    """A place where one train meets or follows another, and what more buffer between them would save."""

    first: str
    second: str
    rule: str
    station: str
    time: int
    buffer_s: int
    """The buffer that is planned now."""
    saving_s: float
    """The delay at trains' last stations that one more minute of buffer would save in a day."""


class LateRun(Value):
    """A train as it really ran. Its times count from the midnight before the day of the study."""

    day: int
    """The number of days after the day of the study on which the run started."""
    planned: Annotated[Path, AS_IN_FILES]
    actual: Annotated[Path, AS_IN_FILES]


class Simulation(Value):
    """The outcome of one day with given delays, or of many with random ones."""

    policy: Policy
    runs: int | None = None
    day: date | None = None
    weekday: int | None = None
    """The weekday of the given delays, from 1 for Monday, if days differ."""
    arrival_delay_s: dict[str, float]
    """Each train's mean delay at its last station. For given delays, it is that of its most delayed run."""
    primary_s: float
    """The part of a train's mean delay at its last station that it would have with the line to itself."""
    knock_on_s: float
    """The rest of that delay, which other trains and closures cause."""
    delay_cost: float
    """The cost of a day's delays, at each class's `late_cost`."""
    punctuality: Punctuality | None = None
    """The punctuality at trains' last stations."""
    by_train: dict[str, Punctuality]
    by_class: dict[str, Punctuality]
    by_station: dict[str, Punctuality]
    """The punctuality of all trains that arrive at or pass each station."""
    heat: dict[str, list[float | None]]
    """For each station, the mean delay of the trains that are due there in each hour from `heat_from`."""
    heat_from: int = 0
    tree: tuple[DelayCause, ...] = ()
    """Which train delayed which, as trees of cause and effect."""
    fragile: tuple[CriticalBuffer, ...] = ()
    """The places where more buffer would save most, best first."""
    late_runs: tuple[LateRun, ...] = ()
    accumulation: tuple[tuple[int, int, int], ...] = ()
    """For given delays, the steps by which they spread: [time, trains delayed so far, total delay so far]."""
