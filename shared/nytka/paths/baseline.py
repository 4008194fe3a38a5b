"""Keeping close to an earlier timetable: what moving a path costs, and what moved."""

from dataclasses import dataclass
from functools import cached_property

from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.clock import HOUR


@dataclass(frozen=True)
class Move:
    train: str
    station: str
    """The timing point at which it moved most."""
    seconds: int
    """By how much it moved there; later is positive."""
    cost: float


@dataclass(frozen=True)
class BaselineChanges:
    kept: list[str]
    moved: list[Move]
    added: list[str]
    dropped: list[str]

    @property
    def cost(self) -> float:
        return sum(move.cost for move in self.moved)


@dataclass(frozen=True)
class Baseline:
    """A path's move is the mean change of its timing points: its departures from its origin and its required stops,
    and its last arrival. Points that the earlier path does not have are left out."""

    timetable: Timetable
    move_cost: float | None = None
    """For an hour's move. By default, twice the sum of the class's hourly costs, and at least 3,600."""

    @cached_property
    def paths(self) -> dict[str, Path]:
        return self.timetable.by_train()

    def rate(self, scenario: Scenario, train: Train) -> float:
        rates = scenario.classes[train.class_]
        usual = max(HOUR, 2 * (rates.wait_cost + rates.late_cost + rates.shift_cost))
        return usual if self.move_cost is None else self.move_cost

    def former_times(self, train: Train) -> dict[int, int]:
        return timing_points(train, self.paths[train.id]) if train.id in self.paths else {}

    def changes(self, scenario: Scenario, timetable: Timetable) -> BaselineChanges:
        paths, kept, moved = timetable.by_train(), [], []
        for train in scenario.trains:
            if train.id not in paths or train.id not in self.paths:
                continue
            now = timing_points(train, paths[train.id])
            shifts = {event: now[event] - time for event, time in self.former_times(train).items() if event in now}
            if any(shifts.values()):
                worst = max(shifts, key=lambda event: abs(shifts[event]))
                hours = sum(map(abs, shifts.values())) / len(shifts) / HOUR
                cost = 0 if train.fixed else self.rate(scenario, train) * hours
                moved.append(Move(train.id, train.route[worst // 2], shifts[worst], cost))
            else:
                kept.append(train.id)
        moved.sort(key=lambda move: -abs(move.seconds))
        added = [name for name in paths if name not in self.paths]
        return BaselineChanges(kept, moved, added, [name for name in self.paths if name not in paths])


def timing_points(train: Train, path: Path) -> dict[int, int]:
    """Times by event, counting the train's arrivals and departures from 0."""
    calls = {call.station: call for call in path.calls}
    points = {
        2 * index + 1: calls[name].departure
        for index, name in enumerate(train.route[:-1])
        if name in calls and train.must_stand(index)
    }
    if train.route[-1] in calls:
        points[2 * len(train.route) - 2] = calls[train.route[-1]].arrival
    return points
