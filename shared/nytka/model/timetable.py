"""A timetable: a path or a rejection for each train."""

from typing import Literal

from pydantic import Field

from nytka.messages.fields import Text
from nytka.model.validation import limits
from nytka.model.values import Id, Time, Value, Whole


class Call(Value):
    """A train's stop at, or passage through, one station."""

    station: Id
    arrival: Time
    departure: Time
    track: Id | None = None
    line: Whole | None = None
    """The line taken to the next station; its usual one, if absent."""


class Path(Value):
    """One train's times and tracks along its route."""

    train: Id
    calls: tuple[Call, ...] = Field(max_length=limits.ROUTE)


class Rejection(Value):
    """A train that got no path."""

    train: Id
    reason: Text = ""
    nearest: tuple[Time, ...] = ()
    """The closest times for its anchor, before and after its limits, at which it could run."""


class Planning(Value):
    """How a timetable was made."""

    method: str
    seed: int
    bound: float | None = None
    """No timetable for the scenario costs less. Only the exact method gives one."""
    optimal: bool = False
    """The cost is proven to be the least."""
    interrupted: bool = False
    delay_cost: float | None = None
    """Of a robust plan: the expected cost of a day's delays, on draws that planning never saw."""
    spare_paths: int | None = None
    """Where capacity was given a value: the further paths for which room was left, and their worth."""
    spare_worth: float | None = None


class Timetable(Value):
    """Every train of a scenario, once: among the paths or among the rejected."""

    format: Literal["nytka-timetable/1"] = "nytka-timetable/1"
    paths: tuple[Path, ...] = Field(max_length=limits.TRAINS)
    rejected: tuple[Rejection, ...] = Field(default=(), max_length=limits.TRAINS)
    planning: Planning | None = None

    def by_train(self) -> dict[str, Path]:
        return {path.train: path for path in self.paths}
