"""A revision's cost and its use of capacity, section by section."""

from collections import defaultdict
from itertools import pairwise
from typing import NamedTuple

from nytka.model.clock import HOUR
from nytka.revisions import TimetableState
from nytka.rules.cost import losses, path_cost


class SectionFigures(NamedTuple):
    cost: float
    capacity_used: float
    """The share of the busiest day, by compression."""
    trains: int


def cost_by_section(register: TimetableState) -> dict[str, float]:
    """The timetable's whole cost. A wait or a stop counts in the section that the train is about to enter, a shift at
    its anchor, lateness at its end, and a rejection at its start."""
    network, costs = register.network, defaultdict[str, float](float)
    for entry in register.active_entries():
        train, rates = entry.train, network.classes[entry.train.class_]
        onward = [str(register.section_index.owner(*ends)) for ends in pairwise(train.route)]
        onward.append(onward[-1])
        if entry.path is None:
            costs[onward[0]] += rates.reject_cost
        elif train.anchor is not None:
            lost, cost = losses(network, train, entry.path), path_cost(network, train, entry.path)
            for section, wait, stretch in zip(onward, lost.waits, [*lost.stretches, 0], strict=True):
                costs[section] += rates.wait_cost * (wait + stretch) / HOUR
            for index in lost.unplanned_stops:
                costs[onward[index]] += rates.stop_cost * network.station[train.route[index]].stop_cost_factor
            costs[onward[train.route.index(train.anchor.station)]] += cost.shift
            costs[onward[-1]] += cost.late
    return costs


def by_section(register: TimetableState) -> dict[str, SectionFigures]:
    from nytka.capacity.compression import consumption

    costs = cost_by_section(register)
    return {
        own.section: SectionFigures(costs.get(own.section, 0), own.share, own.trains)
        for own in consumption(register.scenario(), register.timetable())
    }
