"""What group trains are scheduled from: their routes, their stops, and the exchanges between routes."""

from collections.abc import Sequence
from typing import Annotated, Protocol

from pydantic import Field

from nytka.errors import Location
from nytka.model.clock import DAY
from nytka.model.values import Duration, Id, Value, Whole


class GroupRoute(Value):
    """Trains that carry groups of wagons along one route."""

    route: Id
    """The route's name, by which stops and exchanges refer to it."""
    trains: Annotated[Whole, Field(ge=1, le=48)]
    """The number of trains a day."""
    least_interval: Annotated[Duration, Field(le=DAY)] = 60
    """The shortest time from one train's departure to the next."""
    most_interval: Annotated[Duration, Field(le=DAY)] = DAY
    """The longest time from one train's departure to the next."""


class GroupStop(Value):
    """An end or an exchange station of a group route. A route's stops are listed in running order."""

    route: Id
    station: Id
    least_dwell: Annotated[Duration, Field(le=DAY // 2)] = 0
    """The shortest time that a train stands here."""
    most_dwell: Annotated[Duration, Field(le=DAY // 2)] | None = None
    """The longest time that a train stands here. By default it equals the shortest."""
    running: Duration | None = None
    """The running time from the previous stop. By default it comes from the scenario."""


class Exchange(Value):
    """A station where each train of one route leaves a group, which goes on by the next train of another route."""

    from_: Id = Field(alias="from")
    """The route whose trains bring the groups."""
    to: Id
    """The route whose trains take them on."""
    station: Id
    wagons: Annotated[Whole, Field(ge=1, le=1000)] = 1
    """The number of wagons in each group."""
    least: Annotated[Duration, Field(le=DAY)] = 0
    """The shortest time from the first train's arrival to the second train's departure."""
    most: Duration | None = None
    """The longest time that a group may wait."""


class GroupPlan(Protocol):
    """The sheets of a plan that describe its group trains. `nytka.flows.FlowPlan` has them."""

    @property
    def group_routes(self) -> Sequence[GroupRoute]:
        """The routes."""

    @property
    def group_stops(self) -> Sequence[GroupStop]:
        """The stops of all routes."""

    @property
    def exchanges(self) -> Sequence[Exchange]:
        """The exchanges between routes."""


class RunningTimeSource(Protocol):
    """A network that knows how long a freight train takes between stations, such as `nytka.flows.Nodes`."""

    def running_times(self, stations: Sequence[str], location: Location) -> list[int]:
        """Return the seconds from each station to the next, for a train that stops at all of them.

        Args:
            stations: The ids of the stops, in running order.
            location: The row to name in the `InputError` if no route passes them.
        """
