"""The least intervals between two trains, by place, direction and class."""

from typing import Literal

import numpy as np

from nytka.model import Scenario, Segment, Station
from nytka.model.values import Direction
from nytka.paths.kernels.arrays import Records

StationRule = Literal["crossing", "non_simultaneous_arrival", "track_reuse"]

_DIRECTIONS: tuple[Direction, Direction] = ("forward", "backward")


class Intervals:
    """The source of the engine's intervals. A subclass can supply other ones than the scenario's.

    Each method returns either one number of seconds for a place, or a matrix of them that is indexed by [kind of the
    first train, kind of the second]. A kind is twice the position of the class in the scenario, plus one for a train
    that runs backward.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def at_station(self, rule: StationRule, station: Station) -> int | Records:
        """Return the interval that a rule demands at a station."""
        return self.scenario.track_reuse(station) if rule == "track_reuse" else int(getattr(station, rule))

    def headway(self, segment: Segment) -> int | Records:
        """Return the interval between trains that follow each other on a segment."""
        if not (segment.computed and segment.computed.headways):
            return segment.headway
        kinds = [(class_id, direction) for class_id in self.scenario.classes for direction in _DIRECTIONS]
        rows = [
            [segment.headway_between(leader, follower, direction) for follower, _ in kinds]
            for leader, direction in kinds
        ]
        return np.array(rows, np.int32)


class IntervalTables:
    """A numbering of the distinct matrices of intervals, so that the many places with the same ones share a table.

    Attributes:
        matrices: The tables, by number.
        shortest: The shortest interval in each.
        longest: The longest interval in each.
    """

    def __init__(self, class_count: int) -> None:
        self._shape = (2 * class_count, 2 * class_count)
        self._numbers: dict[int | bytes, int] = {}
        self.matrices: list[Records] = []
        self.shortest: list[int] = []
        self.longest: list[int] = []

    def number(self, intervals: int | Records) -> int:
        """Return the number of the table with these intervals, adding it if it is new."""
        key = intervals if isinstance(intervals, int) else intervals.tobytes()
        if key not in self._numbers:
            self._numbers[key] = len(self.matrices)
            self.matrices.append(np.broadcast_to(intervals, self._shape))
            self.shortest.append(int(np.min(intervals)))
            self.longest.append(int(np.max(intervals)))
        return self._numbers[key]

    def array(self) -> Records:
        """Return all the tables as one array."""
        return np.array(self.matrices, np.int32, order="C").reshape(len(self.matrices), *self._shape)
