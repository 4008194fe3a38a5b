"""The intervals between two trains, by place, way and class."""

from typing import Literal

import numpy as np

from nytka.model import Scenario, Segment, Station
from nytka.model.values import Direction
from nytka.paths.kernels.arrays import Records

StationRule = Literal["crossing", "non_simultaneous_arrival", "track_reuse"]


class Intervals:
    """Each method gives one figure for a place, or a matrix of them: [kind of the first train, kind of the second].

    A kind is twice the position of the class in the scenario, plus one for a train that runs backward.
    """

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario

    def at_station(self, rule: StationRule, station: Station) -> int | Records:
        return self.scenario.track_reuse(station) if rule == "track_reuse" else int(getattr(station, rule))

    def headway(self, segment: Segment) -> int | Records:
        if not (segment.computed and segment.computed.headways):
            return segment.headway
        ways: tuple[Direction, Direction] = ("forward", "backward")
        kinds = [(name, way) for name in self.scenario.classes for way in ways]
        return np.array([[segment.headway_between(a, b, way) for b, _ in kinds] for a, way in kinds], np.int32)


class IntervalTables:
    """Numbers the distinct matrices, so that the many places with the same figures share one."""

    def __init__(self, classes: int) -> None:
        self._shape = (2 * classes, 2 * classes)
        self._numbers: dict[int | bytes, int] = {}
        self.matrices: list[Records] = []
        self.least: list[int] = []
        self.most: list[int] = []

    def number(self, figures: int | Records) -> int:
        key = figures if isinstance(figures, int) else figures.tobytes()
        if key not in self._numbers:
            self._numbers[key] = len(self.matrices)
            self.matrices.append(np.broadcast_to(figures, self._shape))
            self.least.append(int(np.min(figures)))
            self.most.append(int(np.max(figures)))
        return self._numbers[key]

    def array(self) -> Records:
        return np.array(self.matrices, np.int32, order="C").reshape(len(self.matrices), *self._shape)
