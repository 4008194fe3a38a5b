"""The time that a path loses on its way, and what a timetable costs."""

from collections.abc import Iterable
from dataclasses import asdict, astuple, dataclass
from itertools import pairwise
from math import fsum

from nytka.model import Path, Scenario, Train
from nytka.model.clock import HOUR


@dataclass(frozen=True)
class Cost:
    """The cost of a path or of a timetable, term by term, at the rates of the trains' classes."""

    wait: float = 0
    """For time lost by standing or running for longer than necessary."""
    stop: float = 0
    """For stops that were not required."""
    late: float = 0
    """For arriving after the deadline."""
    shift: float = 0
    """For the difference between the anchor's planned time and its wished time."""
    reject: float = 0
    """For trains that have no path."""

    @property
    def total(self) -> float:
        """The sum of the terms."""
        return fsum(astuple(self))

    def terms(self) -> dict[str, float]:
        """Return the terms by name, rounded to two decimals."""
        return {name: round(value, 2) for name, value in asdict(self).items()}


def add_up(costs: Iterable[Cost]) -> Cost:
    """Return the sum of the costs, term by term. It does not depend on their order."""
    columns = zip(*map(astuple, costs), strict=True)
    return Cost(*map(fsum, columns))


@dataclass(frozen=True)
class Losses:
    """Where a path takes longer than it must, in seconds. A negative figure breaks a rule."""

    waits: list[int]
    """The dwell beyond the least, for each call."""
    stretches: list[int]
    """The running time beyond the least, for each segment."""
    unplanned_stops: list[int]
    """The positions in the route at which the train stops without being required to."""

    @property
    def total(self) -> int:
        """All the time that the path loses."""
        return sum(self.waits) + sum(self.stretches)


def losses(scenario: Scenario, train: Train, path: Path) -> Losses:
    """Return where a path loses time. A fixed train loses none."""
    calls = path.calls
    if train.fixed is not None:
        return Losses([0] * len(calls), [0] * (len(calls) - 1), [])
    dwells = [call.departure - call.arrival for call in calls]
    stands = [dwell > 0 or train.must_stand(index) for index, dwell in enumerate(dwells)]
    stretches = []
    for index, (call, next_call) in enumerate(pairwise(calls)):
        least, start_supplement, stop_supplement = scenario.run_times(train, index)
        if stands[index]:
            least += start_supplement
        if stands[index + 1]:
            least += stop_supplement
        stretches.append(next_call.arrival - call.departure - least)
    return Losses(
        waits=[dwell - train.stop_at(index).min for index, dwell in enumerate(dwells)],
        stretches=stretches,
        unplanned_stops=[index for index, dwell in enumerate(dwells) if dwell > 0 and not train.must_stand(index)],
    )


def anchor_time(train: Train, path: Path) -> int:
    """Return the time that a path gives to the event at which its train is anchored."""
    assert train.anchor is not None
    call = path.calls[train.route.index(train.anchor.station)]
    return call.arrival if train.anchor.event == "arrival" else call.departure


def path_cost(scenario: Scenario, train: Train, path: Path) -> Cost:
    """Return the cost of one path. That of a fixed train is 0."""
    if train.anchor is None:
        return Cost()
    rates, lost = scenario.classes[train.class_], losses(scenario, train, path)
    weighted_stops = sum(scenario.station[train.route[index]].stop_cost_factor for index in lost.unplanned_stops)
    lateness = 0 if train.deadline is None else max(0, path.calls[-1].arrival - train.deadline)
    return Cost(
        wait=rates.wait_cost * lost.total / HOUR,
        stop=rates.stop_cost * weighted_stops,
        late=rates.late_cost * lateness / HOUR,
        shift=rates.shift_cost * abs(anchor_time(train, path) - train.anchor.time) / HOUR,
    )
