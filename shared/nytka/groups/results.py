"""The schedule of the group trains. Times are in seconds, from the midnight before a train's departure."""

from typing import Literal

from nytka.model.values import Value

GroupMethod = Literal["genetic", "exact"]


class GroupTrain(Value):
    """One train of a group route."""

    route: str
    number: int
    """Its place among the route's trains, from 1."""
    calls: list[tuple[str, int, int]]
    """The station, the arrival and the departure at each stop."""


class GroupTransfer(Value):
    """One group's change from one train to another."""

    exchange: int
    """The index of its row in the plan's exchanges."""
    feeder: int
    """The index, in the schedule's trains, of the train that brings the group."""
    onward: int
    """The index of the train that takes it on."""
    station: str
    wait: int
    """The seconds from the first train's arrival to the second train's departure."""


class GroupSchedule(Value):
    """When the group trains run, and how long their groups wait."""

    method: GroupMethod
    """The method that found this schedule."""
    trains: list[GroupTrain]
    swaps: list[GroupTransfer]
    wagon_hours: float
    """The waiting of all groups in a day."""
    optimal: bool = False
    """Whether it is proven that no schedule has less waiting."""
