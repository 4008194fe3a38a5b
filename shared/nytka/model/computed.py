"""What Nytka has worked out. A field that differs from its copy here has been set by hand since, and wins."""

from pydantic import Field

from nytka.model.values import Factor, Id, Interval, Run, Value, Way

Hold = tuple[Interval, Interval]
"""How long before and after its event a movement locks its switches."""


class ComputedSegment(Value):
    """Of a segment. Nytka writes it."""

    basis: str = Field(max_length=32)
    """A digest of all that it was worked out from."""
    run: dict[Id, dict[Way, Run]] = Field(default_factory=dict)
    headway: Interval | None = None
    headways: dict[Way, dict[Id, dict[Id, Interval]]] = Field(default_factory=dict)
    """By the classes of the first train and the second."""
    impassable: dict[Id, dict[Way, str]] = Field(default_factory=dict)
    """Why a class has no running time."""
    no_start: dict[Id, tuple[Way, ...]] = Field(default_factory=dict)
    """The ways in which a class cannot take it from a standstill."""
    start_factor: dict[Way, Factor] = Field(default_factory=dict)
    """What starting here loses, against the same on level track."""


class ComputedStation(Value):
    """Of a station. Nytka writes it."""

    crossing: Interval | None = None
    non_simultaneous_arrival: Interval | None = None
    stop_cost_factor: Factor | None = None
    holds: dict[Id, dict[Id, tuple[Hold, Hold]]] = Field(default_factory=dict)
    """By neighbour and class: for arriving, and for leaving."""


class ComputedTrain(Value):
    """Of a train with its own consist. Nytka writes it."""

    run: tuple[Run, ...]
    no_start: tuple[Id, ...] = ()
    """Stations at which it must not stop."""
