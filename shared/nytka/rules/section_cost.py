"""A timetable's cost, divided among the sections of the network."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise, zip_longest

from nytka.model import Path, Scenario, Timetable, Train
from nytka.model.sections import SectionIndex
from nytka.rules.cost import losses, path_cost


def cost_by_section(scenario: Scenario, timetable: Timetable) -> dict[str, float]:
    """Return the part of a valid timetable's cost that falls in each section. The parts add up to the whole.

    A wait or a stop counts in the section that the train is about to enter. A shift counts at the train's anchor,
    lateness at its last station, and a rejection at its first.
    """
    sections, paths = SectionIndex(scenario), timetable.by_train()
    costs: dict[str, float] = defaultdict(float)
    for train in scenario.trains:
        section_of_call = [str(sections.owner(*ends)) for ends in pairwise(train.route)]
        section_of_call.append(section_of_call[-1])
        if train.id in paths:
            for index, amount in _cost_by_call(scenario, train, paths[train.id]):
                costs[section_of_call[index]] += amount
        else:
            costs[section_of_call[0]] += scenario.classes[train.class_].reject_cost
    return dict(costs)


def _cost_by_call(scenario: Scenario, train: Train, path: Path) -> Iterator[tuple[int, float]]:
    """Yield the parts of a path's cost, each with the index of the call at which it arises."""
    if train.anchor is None:
        return
    cost, lost = path_cost(scenario, train, path), losses(scenario, train, path)
    seconds_lost = [wait + stretch for wait, stretch in zip_longest(lost.waits, lost.stretches, fillvalue=0)]
    stop_factors = {index: scenario.station[train.route[index]].stop_cost_factor for index in lost.unplanned_stops}
    yield from _apportion(cost.wait, dict(enumerate(seconds_lost)))
    yield from _apportion(cost.stop, stop_factors)
    yield train.route.index(train.anchor.station), cost.shift
    yield len(train.route) - 1, cost.late


def _apportion(amount: float, weights: dict[int, float]) -> list[tuple[int, float]]:
    """Divide an amount among calls in proportion to their weights."""
    total = sum(weights.values())
    return [(index, amount * weight / total) for index, weight in weights.items()] if total else []
