"""Keeping close to an earlier timetable: what moving a path costs, and which paths have moved."""

from dataclasses import dataclass
from functools import cached_property

from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.clock import HOUR

_MIN_DEFAULT_MOVE_COST = 3600


@dataclass(frozen=True)
class Move:
    """How one train's path differs from its path in the baseline.

    Attributes:
        train: The train's id.
        station: The timing point at which it moved most.
        seconds: By how much it moved there. Later is positive.
        cost: What the whole move costs.
    """

    train: str
    station: str
    seconds: int
    cost: float


@dataclass(frozen=True)
class BaselineChanges:
    """How a timetable differs from a baseline.

    Attributes:
        kept: The trains whose times are unchanged.
        moved: The moves of the others that are in both, the largest first.
        added: The trains that have a path only in the new timetable.
        dropped: The trains that have one only in the baseline.
    """

    kept: list[str]
    moved: list[Move]
    added: list[str]
    dropped: list[str]

    @property
    def cost(self) -> float:
        """The cost of all the moves."""
        return sum(move.cost for move in self.moved)


@dataclass(frozen=True)
class Baseline:
    """An earlier timetable that a new plan should keep close to.

    A path's move is the mean change of its timing points. These are its departures from its origin and from its
    required stops, and its last arrival. Points that the earlier path does not have are left out.

    Attributes:
        timetable: The earlier timetable.
        move_cost: The cost of moving a path by an hour. By default it is twice the sum of the class's hourly costs,
            and at least 3,600.
    """

    timetable: Timetable
    move_cost: float | None = None

    @cached_property
    def paths(self) -> dict[str, Path]:
        """The earlier paths, by train."""
        return self.timetable.by_train()

    def rate(self, scenario: Scenario, train: Train) -> float:
        """Return the cost of moving a train's path by an hour.

        Args:
            scenario: The scenario that has the train's class.
            train: The train.
        """
        class_ = scenario.classes[train.class_]
        default = max(_MIN_DEFAULT_MOVE_COST, 2 * (class_.wait_cost + class_.late_cost + class_.shift_cost))
        return default if self.move_cost is None else self.move_cost

    def former_times(self, train: Train) -> dict[int, int]:
        """Return the `timing_points` of a train's earlier path.

        Args:
            train: The train. If it had no path, the result is empty.
        """
        return timing_points(train, self.paths[train.id]) if train.id in self.paths else {}

    def changes(self, scenario: Scenario, timetable: Timetable) -> BaselineChanges:
        """Return how a timetable differs from this baseline.

        Args:
            scenario: The scenario for which the timetable was planned.
            timetable: The new timetable.
        """
        paths, kept, moved = timetable.by_train(), [], []
        for train in scenario.trains:
            if train.id not in paths or train.id not in self.paths:
                continue
            if move := self._move(scenario, train, paths[train.id]):
                moved.append(move)
            else:
                kept.append(train.id)
        moved.sort(key=lambda move: -abs(move.seconds))
        added = [train_id for train_id in paths if train_id not in self.paths]
        dropped = [train_id for train_id in self.paths if train_id not in paths]
        return BaselineChanges(kept, moved, added, dropped)

    def _move(self, scenario: Scenario, train: Train, path: Path) -> Move | None:
        """Return how the path differs from the train's earlier one, or None if no timing point has moved."""
        times = timing_points(train, path)
        shifts = {event: times[event] - time for event, time in self.former_times(train).items() if event in times}
        if not any(shifts.values()):
            return None
        most_moved = max(shifts, key=lambda event: abs(shifts[event]))
        mean_hours = sum(map(abs, shifts.values())) / len(shifts) / HOUR
        cost = 0 if train.fixed else self.rate(scenario, train) * mean_hours
        return Move(train.id, train.route[most_moved // 2], shifts[most_moved], cost)


def timing_points(train: Train, path: Path) -> dict[int, int]:
    """Return the path's times at the train's timing points, by event, counting its arrivals and departures from 0."""
    calls = {call.station: call for call in path.calls}
    points = {
        2 * index + 1: calls[station].departure
        for index, station in enumerate(train.route[:-1])
        if station in calls and train.must_stand(index)
    }
    if train.route[-1] in calls:
        points[2 * len(train.route) - 2] = calls[train.route[-1]].arrival
    return points
