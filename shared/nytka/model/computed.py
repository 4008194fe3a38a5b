"""The values that Nytka derives from profiles, signals, layouts and consists.

Each is written into its ordinary field and copied here. A field that differs from its copy has since been set by
hand, and is left as it is.
"""

from pydantic import Field

from nytka.messages.fields import Text
from nytka.model.values import Direction, Factor, Id, Interval, RunTime, Value

LockTime = tuple[Interval, Interval]
"""How long before and how long after its arrival or departure a train locks the switches that it passes."""


class ComputedSegment(Value):
    """What Nytka has computed for a segment. It is not meant to be edited."""

    basis: str = Field(max_length=32)
    """A digest of the input, which tells when these values must be computed again."""
    run: dict[Id, dict[Direction, RunTime]] = Field(default_factory=dict)
    """The running times, by class and direction."""
    headway: Interval | None = None
    """The least interval between following trains."""
    headways: dict[Direction, dict[Id, dict[Id, Interval]]] = Field(default_factory=dict)
    """The headways by direction, then by the class of the first train, then by that of the second."""
    impassable: dict[Id, dict[Direction, Text]] = Field(default_factory=dict)
    """Why a class has no running time, by class and direction."""
    no_start: dict[Id, tuple[Direction, ...]] = Field(default_factory=dict)
    """For each class, the directions in which it cannot take the segment from a standstill."""
    start_factor: dict[Direction, Factor] = Field(default_factory=dict)
    """The time lost in starting onto the segment, as a multiple of that lost on level track."""


class ComputedStation(Value):
    """What Nytka has computed for a station. It is not meant to be edited."""

    crossing: Interval | None = None
    non_simultaneous_arrival: Interval | None = None
    stop_cost_factor: Factor | None = None
    holds: dict[Id, dict[Id, tuple[LockTime, LockTime]]] = Field(default_factory=dict)
    """How long a train locks its switches, by neighbour and class: [before, after] its arrival, then its departure."""


class ComputedTrain(Value):
    """What Nytka has computed for a train that has its own consist. It is not meant to be edited."""

    run: tuple[RunTime, ...]
    """The running times for each segment of the route."""
    no_start: tuple[Id, ...] = ()
    """The stations at which the train must not stop, since it could not start again."""
