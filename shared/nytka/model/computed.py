"""What Nytka has worked out. A field that differs from its copy here has been set by hand since, and wins."""

from pydantic import Field

from nytka.model.values import Direction, Factor, Id, Interval, RunTime, Value

LockTime = tuple[Interval, Interval]
"""How long before and after its event a movement locks its switches."""


class ComputedSegment(Value):
    """Of a segment. Nytka writes it."""

    basis: str = Field(max_length=32)
    """A digest of all that it was worked out from."""
    run: dict[Id, dict[Direction, RunTime]] = Field(default_factory=dict)
    headway: Interval | None = None
    headways: dict[Direction, dict[Id, dict[Id, Interval]]] = Field(default_factory=dict)
    """By the classes of the first train and the second."""
    impassable: dict[Id, dict[Direction, str]] = Field(default_factory=dict)
    """Why a class has no running time."""
    no_start: dict[Id, tuple[Direction, ...]] = Field(default_factory=dict)
    """The ways in which a class cannot take it from a standstill."""
    start_factor: dict[Direction, Factor] = Field(default_factory=dict)
    """What starting here loses, against the same on level track."""


class ComputedStation(Value):
    """Of a station. Nytka writes it."""

    crossing: Interval | None = None
    non_simultaneous_arrival: Interval | None = None
    stop_cost_factor: Factor | None = None
    holds: dict[Id, dict[Id, tuple[LockTime, LockTime]]] = Field(default_factory=dict)
    """By neighbour and class: for arriving, and for leaving."""


class ComputedTrain(Value):
    """Of a train with its own consist. Nytka writes it."""

    run: tuple[RunTime, ...]
    no_start: tuple[Id, ...] = ()
    """Stations at which it must not stop."""
