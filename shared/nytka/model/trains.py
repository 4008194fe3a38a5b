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
    """The order in which the priority method gives classes their paths. 1 comes first."""
    wait_cost: Amount
    """The cost of each hour lost, by standing or by running for longer than the train must."""
    stop_cost: Amount
    """The cost of each stop that was not required."""
    late_cost: Amount
    """The cost of each hour past the deadline."""
    shift_cost: Amount
    """The cost of each hour between the anchor's planned time and its wished time."""
    reject_cost: Amount
    """The cost of giving the train no path. It takes the place of the other costs."""
    max_stretch_pct: Factor | None = 0
    """The percentage by which a train may exceed its pure running time. Null means no limit."""
    max_wait: Duration = 43_200
    """The most time that one path may lose."""
    consist: Consist | None = None
    """The locomotive and load from which running times are computed, on segments that have a profile."""
    length_m: Amount | None = None
    """The train length from which intervals are computed. By default that of the consist, or else 850."""

    def stretch(self, pure_run: int) -> int | None:
        """Return the most seconds that may be added to the pure running time `pure_run`, or None for no limit."""
        return None if self.max_stretch_pct is None else int(pure_run * self.max_stretch_pct // 100)


class Stop(Value):
    """A required stop."""

    min: Duration = 0
    """The shortest dwell."""
    max: Duration | None = None
    """The longest dwell."""
    platform: bool = False
    """Whether the train needs a track with a platform."""
    yard: bool = False
    """Whether the train starts or ends in the yard, and so takes no station track. Only for an end of the route."""


class Anchor(Value):
    """The one arrival or departure that a request is tied to."""

    station: Id
    event: Annotated[Event, BeforeValidator(keyword)]
    time: Time
    """The wished time."""
    earliest: Time
    """The earliest time that is acceptable."""
    latest: Time
    """The latest time that is acceptable."""


class Windows(Value):
    """The [earliest, latest] times of a train's arrival and departure at one station. Either limit may be null."""

    arrival: tuple[Time | None, Time | None] = (None, None)
    departure: tuple[Time | None, Time | None] = (None, None)


class Pin(Value):
    """The track that a train must take at a station, and the line that it must take to the next one."""

    track: Id | None = None
    line: Line | None = None


class Connection(Value):
    """A transfer of wagons from another train, which sets limits on when this one leaves a station."""

    from_: Id = Field(alias="from")
    """The train that it waits for."""
    station: Id
    min: Duration = 0
    """The least time from that train's arrival to this one's departure."""
    max: Duration
    """The most time from that train's arrival to this one's departure."""


NO_STOP, NO_WINDOWS, NO_PIN = Stop(), Windows(), Pin()


class Train(OperatingDays):
    """A train that is wanted, or a fixed one to plan around."""

    id: Id
    class_: Id = Field(alias="class")
    """One of the scenario's `classes`."""
    route: tuple[Id, ...] = Field(min_length=2, max_length=limits.ROUTE)
    """The id of every station that the train passes, in order."""
    stops: Annotated[dict[Id, Stop], SKIP_NULLS] = Field(default_factory=dict)
    """The required stops, by station."""
    extra_stops: bool = True
    """If false, the train stands only at its `stops`: for `min`, or up to `max` where that is given."""
    run: tuple[RunTime, ...] | None = None
    """Its own running times for each segment of its route, in place of its class's."""
    anchor: Anchor | None = None
    windows: Annotated[dict[Id, Windows], SKIP_NULLS] = Field(default_factory=dict)
    """Further limits on the train's times, by station."""
    deadline: Time | None = None
    """When the train is due at its last station. Arriving later is allowed, at a cost."""
    length_m: Amount | None = None
    """The train's length, which decides on which tracks it may stand."""
    max_wait: Duration | None = None
    """The most time that its path may lose, in place of its class's limit."""
    fixed: tuple[tuple[Time, Time], ...] | None = None
    """[arrival, departure] for each station, in place of an anchor. Such a train is never moved."""
    pinned: Annotated[dict[Id, Pin], SKIP_NULLS] = Field(default_factory=dict)
    """The tracks and lines that the train must take, by station."""
    replaces: Id | None = None
    """A train that this one would replace. The two do not conflict."""
    variant_of: Id | None = None
    """The train that this one stands in for on its own dates."""
    connections: tuple[Connection, ...] = Field(default=(), max_length=limits.CONNECTIONS)
    """The trains whose wagons this one waits for."""
    consist: Consist | None = None
    """Its own locomotive and load, in place of its class's."""
    computed: ComputedTrain | None = None

    @property
    def anchor_event(self) -> int:
        """The anchor's position among the train's events, as `event_index` counts them."""
        assert self.anchor is not None
        return self.event_index(self.anchor.station, self.anchor.event)

    def event_index(self, station: str, event: Event) -> int:
        """Return the position of an event at a station, where each call is an arrival and then a departure."""
        arrival = 2 * self.route.index(station)
        return arrival + 1 if event == "departure" else arrival

    def is_end(self, index: int) -> bool:
        """Return whether a position in the route is its first or its last."""
        return index in (0, len(self.route) - 1)

    def must_stand(self, index: int) -> bool:
        """Return whether the train must stop at a position in its route, as it does at both ends."""
        return self.route[index] in self.stops or self.is_end(index)

    def stop_at(self, index: int) -> Stop:
        """Return the required stop at a position in the route, or one that requires nothing."""
        return self.stops.get(self.route[index], NO_STOP)

    def pin_at(self, index: int) -> Pin:
        """Return the pin at a position in the route, or one that requires nothing."""
        return self.pinned.get(self.route[index], NO_PIN)

    def dwell_limits(self, index: int) -> tuple[int, int | None]:
        """Return the shortest and the longest dwell at a position in the route. None means no limit."""
        stop = self.stop_at(index)
        if self.is_end(index) or (stop.max is None and not self.extra_stops):
            return stop.min, stop.min
        return stop.min, stop.max
