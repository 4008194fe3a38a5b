"""A scenario's trains as the first entries of a kept timetable."""

from nytka.model import Scenario
from nytka.paths.fixed import FixedTrains
from nytka.revisions.entry import Changes, Entry

UNPLANNED = "It has not been planned yet."


def initial_entries(scenario: Scenario) -> Changes:
    """Fixed trains have their paths from the start."""
    fixed = FixedTrains(scenario).paths
    return {
        train.id: Entry(train=train, path=fixed.get(train.id), reason="" if train.id in fixed else UNPLANNED)
        for train in scenario.trains
    }
