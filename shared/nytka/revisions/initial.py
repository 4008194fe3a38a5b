"""The entries of a timetable's first revision."""

from nytka.messages import message
from nytka.model import Scenario
from nytka.paths.fixed import FixedTrains
from nytka.revisions.entry import Changes, Entry

UNPLANNED = message("entry.unplanned", "It has not been planned yet.")


def initial_entries(scenario: Scenario) -> Changes:
    """Return an entry for each of a scenario's trains. Only the fixed trains have their paths from the start."""
    fixed_paths = FixedTrains(scenario).paths
    return {
        train.id: Entry(
            train=train, path=fixed_paths.get(train.id), reason="" if train.id in fixed_paths else UNPLANNED
        )
        for train in scenario.trains
    }
