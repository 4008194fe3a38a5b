"""The trains that are wanted, and what their time is worth."""

from typing import Annotated

from pydantic import BeforeValidator, Field

from nytka.model.computed import ComputedTrain
from nytka.model.rolling_stock import Consist
from nytka.model.validation import limits
from nytka.model.values import (
    SKIP_NULLS,
    Amount,
    Duration,
    Event,
    Factor,
    Id,
    Line,
    OperatingDays,
    RunTime,
    Time,
    Value,
    Whole,
    keyword,
)


class TrainClass(Value):
    """Trains that share running times and costs."""

    null_has_meaning = ("max_stretch_pct",)

    priority: Whole = 1
    """1 is threaded first by the priority method."""
    wait_cost: Amount
    """For each hour lost: dwell beyond the least, plus stretch."""
    stop_cost: Amount
    """For each stop that was not required."""
    late_cost: Amount
    """For each hour past the deadline."""
    shift_cost: Amount
    """For each hour between the anchor event and its wish."""
    reject_cost: Amount
    """In place of the others, if the train gets no path."""
    max_stretch_pct: Factor | None = 0
    """How much slower than its pure running time a train may run; null is no limit."""
    max_wait: Duration = 43_200
    """The most time that one path may lose."""
    consist: Consist | None = None
    """Its running times come from this, on segments that have a profile."""
    length_m: Amount | None = None
    """For its intervals. By default its consist's, or else 850."""

    def stretch(self, pure_run: int) -> int | None:
        """The most seconds that may be added to this pure running time; None is no limit."""
        return None if self.max_stretch_pct is None else int(pure_run * self.max_stretch_pct // 100)


class Stop(Value):
    """A required stop."""

    min: Duration = 0
    max: Duration | None = None
    platform: bool = False
    """It needs a track with a platform."""
    yard: bool = False
    """At an end of the route: it takes no station track."""


class Anchor(Value):
    """The one arrival or departure that a request is tied to."""

    station: Id
    event: Annotated[Event, BeforeValidator(keyword)]
    time: Time
    """The wish."""
    earliest: Time
    latest: Time


class Windows(Value):
    """[earliest, latest] for a train's events at one station; either may be null."""

    arrival: tuple[Time | None, Time | None] = (None, None)
    departure: tuple[Time | None, Time | None] = (None, None)


class Pin(Value):
    """The track that a train must take at a station, and the line onward."""

    track: Id | None = None
    line: Line | None = None


class Connection(Value):
    """This train takes wagons from another, and so leaves a station within limits after that one has arrived."""

    from_: Id = Field(alias="from")
    """The train that it waits for."""
    station: Id
    min: Duration = 0
    max: Duration


NO_STOP, NO_WINDOWS, NO_PIN = Stop(), Windows(), Pin()


class Train(OperatingDays):
    """A train that is wanted, or a fixed one to plan around."""

    id: Id
    class_: Id = Field(alias="class")
    route: tuple[Id, ...] = Field(min_length=2, max_length=limits.ROUTE)
    stops: Annotated[dict[Id, Stop], SKIP_NULLS] = Field(default_factory=dict)
    """Required stops, by station."""
    extra_stops: bool = True
    """False: it stands only where `stops` says, for `min`, or up to `max` where one is given."""
    run: tuple[RunTime, ...] | None = None
    """Its own running times for each segment of its route, in place of its class's."""
    anchor: Anchor | None = None
    windows: Annotated[dict[Id, Windows], SKIP_NULLS] = Field(default_factory=dict)
    deadline: Time | None = None
    """When it is due at its last station."""
    length_m: Amount | None = None
    max_wait: Duration | None = None
    """In place of its class's."""
    fixed: tuple[tuple[Time, Time], ...] | None = None
    """[arrival, departure] for each station, in place of an anchor. It is never moved."""
    pinned: Annotated[dict[Id, Pin], SKIP_NULLS] = Field(default_factory=dict)
    replaces: Id | None = None
    """A train that this one would replace; the two do not conflict."""
    variant_of: Id | None = None
    """The train that this one stands in for on its own dates."""
    connections: tuple[Connection, ...] = Field(default=(), max_length=limits.CONNECTIONS)
    consist: Consist | None = None
    """In place of its class's."""
    computed: ComputedTrain | None = None

    @property
    def anchor_event(self) -> int:
        """Its anchor's position among its arrivals and departures."""
        assert self.anchor is not None
        return 2 * self.route.index(self.anchor.station) + (self.anchor.event == "departure")

    def is_end(self, index: int) -> bool:
        return index in (0, len(self.route) - 1)

    def must_stand(self, index: int) -> bool:
        return self.route[index] in self.stops or self.is_end(index)

    def stop_at(self, index: int) -> Stop:
        return self.stops.get(self.route[index], NO_STOP)

    def pin_at(self, index: int) -> Pin:
        return self.pinned.get(self.route[index], NO_PIN)

    def dwell_limits(self, index: int) -> tuple[int, int | None]:
        stop = self.stop_at(index)
        exact = self.is_end(index) or (stop.max is None and not self.extra_stops)
        return stop.min, stop.min if exact else stop.max
