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
    """The station track. It is absent in a yard, and where the station holds any number of trains."""
    line: Whole | None = None
    """The line taken to the next station. If it is absent, that is the usual line for the direction."""


class Path(Value):
    """One train's times and tracks along its route."""

    train: Id
    calls: tuple[Call, ...] = Field(max_length=limits.ROUTE)


class Rejection(Value):
    """A train that got no path."""

    train: Id
    reason: Text = ""
    """Why the train has no path."""
    nearest: tuple[Time, ...] = ()
    """The nearest times for its anchor, before and after its limits, at which the train could run."""


class Planning(Value):
    """How a timetable was made."""

    method: str
    """The planning method."""
    seed: int
    """The seed of its random numbers."""
    bound: float | None = None
    """A lower bound on the cost of any timetable for the scenario. Only the exact method gives one."""
    optimal: bool = False
    """Whether the cost is proven to be the least."""
    interrupted: bool = False
    """Whether planning was stopped before its limit."""
    delay_cost: float | None = None
    """For a robust plan, the expected cost of a day's delays, measured on samples that planning did not use."""
    spare_paths: int | None = None
    """If spare capacity was given a value, the number of further paths for which room was left."""
    spare_worth: float | None = None
    """The value of those spare paths."""


class Timetable(Value):
    """The result of planning. Each train of the scenario appears once, among the paths or among the rejected."""

    format: Literal["nytka-timetable/1"] = "nytka-timetable/1"
    paths: tuple[Path, ...] = Field(max_length=limits.TRAINS)
    rejected: tuple[Rejection, ...] = Field(default=(), max_length=limits.TRAINS)
    planning: Planning | None = None

    def by_train(self) -> dict[str, Path]:
        """Return the paths by the ids of their trains."""
        return {path.train: path for path in self.paths}
