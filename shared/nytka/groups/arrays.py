"""The scheduling problem as arrays that compiled code can read. All times are in minutes.

A solution is one array of genes: each train's departure from its origin, followed by the dwell at each call.
All trains of a route have the same dwells, so a call belongs to a route rather than to a train.
"""

from typing import NamedTuple

from nytka.paths.kernels.arrays import Records, record

DAY_MINUTES = 1440

ROUTE = record(
    first_train="i8", train_count="i8", least_interval="i8", most_interval="i8", first_call="i8", end_call="i8"
)
"""A route's trains are numbered consecutively, and so are its calls. `end_call` is one past its last call."""

CALL = record(running="i8", least_dwell="i8", most_dwell="i8")
"""`running` is the time from the previous call."""

EXCHANGE = record(
    feeder_route="i8",
    arrival_call="i8",
    onward_route="i8",
    departure_call="i8",
    wagons="i8",
    least_wait="i8",
    most_wait="i8",
)
"""Groups come by the feeder route at `arrival_call`, and leave by the onward route at `departure_call`."""


class GroupProblem(NamedTuple):
    """The routes, calls and exchanges of the group trains."""

    routes: Records
    calls: Records
    exchanges: Records
    train_count: int
    """The number of trains on all routes, which is also the index of the first dwell among the genes."""
