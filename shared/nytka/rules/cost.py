"""What a path loses on its way, and what a timetable costs."""

from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass
from math import fsum

from nytka.model import Path, Scenario, Train
from nytka.model.clock import HOUR


@dataclass(frozen=True)
class Cost:
    wait: float = 0
    stop: float = 0
    late: float = 0
    shift: float = 0
    reject: float = 0

    @property
    def total(self) -> float:
        return fsum(astuple(self))

    def terms(self) -> dict[str, float]:
        return {name: round(value, 2) for name, value in asdict(self).items()}


def add_up(costs: Iterable[Cost]) -> Cost:
    return Cost(*map(fsum, zip(*map(astuple, costs), strict=True)))


@dataclass(frozen=True)
class Losses:
    """Where a path takes longer than it must, in seconds. A negative figure breaks a rule."""

    waits: list[int]
    """Dwell beyond the least, for each call."""
    stretches: list[int]
    """Running time beyond the least, for each segment."""
    unplanned_stops: list[int]
    """The positions in the route."""

    @property
    def total(self) -> int:
        return sum(self.waits) + sum(self.stretches)


def losses(scenario: Scenario, train: Train, path: Path) -> Losses:
    calls = path.calls
    if train.fixed is not None:
        return Losses([0] * len(calls), [0] * (len(calls) - 1), [])
    dwells = [call.departure - call.arrival for call in calls]
    stands = [dwell > 0 or train.must_stand(index) for index, dwell in enumerate(dwells)]
    stretches = []
    for index in range(len(calls) - 1):
        pure, start, stop = scenario.run_times(train, index)
        least = pure + start * stands[index] + stop * stands[index + 1]
        stretches.append(calls[index + 1].arrival - calls[index].departure - least)
    return Losses(
        waits=[dwell - train.stop_at(index).min for index, dwell in enumerate(dwells)],
        stretches=stretches,
        unplanned_stops=[index for index, dwell in enumerate(dwells) if dwell > 0 and not train.must_stand(index)],
    )


def anchor_time(train: Train, path: Path) -> int:
    assert train.anchor is not None
    call = path.calls[train.route.index(train.anchor.station)]
    return call.arrival if train.anchor.event == "arrival" else call.departure


def path_cost(scenario: Scenario, train: Train, path: Path) -> Cost:
    if train.anchor is None:
        return Cost()
    rates, lost = scenario.classes[train.class_], losses(scenario, train, path)
    stops = sum(scenario.station[train.route[index]].stop_cost_factor for index in lost.unplanned_stops)
    lateness = 0 if train.deadline is None else max(0, path.calls[-1].arrival - train.deadline)
    return Cost(
        wait=rates.wait_cost * lost.total / HOUR,
        stop=rates.stop_cost * stops,
        late=rates.late_cost * lateness / HOUR,
        shift=rates.shift_cost * abs(anchor_time(train, path) - train.anchor.time) / HOUR,
    )
