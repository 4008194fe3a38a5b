"""A timetable that tests change step by step, as the joiner and a scheduler would."""

import nytka
from nytka.model import Train
from nytka.rethreading.live_timetable import LiveTimetable
from nytka.rethreading.repair import repair
from nytka.rethreading.requests import answer_requests
from nytka.revisions import Entry, TimetableState
from nytka.revisions.guard import ConflictError, ValidatedState, on_new_network
from nytka.revisions.initial import initial_entries
from nytka.revisions.proposal import ThreadingTask
from tests.support.builders import times_of


class CheckedTimetable:
    """A planned scenario in which every change must pass both the incremental check and the whole checker."""

    def __init__(self, scenario):
        entries = initial_entries(scenario)
        for path in nytka.plan(scenario, method="priority").paths:
            entries[path.train] = entries[path.train].with_path(path)
        self.register = ValidatedState(scenario.with_trains(()), entries.values())
        self.graph = LiveTimetable(TimetableState(self.register.network, entries.values()))

    def commit(self, changes):
        self.register.apply_checked(changes)
        self.graph.apply(changes)
        self.check()

    def accepts(self, changes):
        """Apply the changes to the validated state alone, and return whether it took them."""
        try:
            self.register.apply_checked(changes)
        except ConflictError:
            return False
        return True

    def check(self):
        scenario = self.register.scenario().model_copy()
        assert nytka.check(scenario, self.register.timetable()).violations == []

    def ask(self, *trains, alters=None):
        """Request paths for the trains, commit the proposals and return them. A request has its train's id."""
        trains = [Train.model_validate(train) for train in trains]
        tasks = [
            ThreadingTask(key=train.id, entry=Entry(train=train, request=train.id), alters=alters) for train in trains
        ]
        proposals = answer_requests(self.graph, tasks)
        assert self.graph.state.entries == self.register.entries
        for proposal in proposals:
            assert not proposal.is_stale(self.register)
            self.commit(proposal.changes)
        return proposals[0] if len(proposals) == 1 else proposals

    def edit(self, **fields):
        """Change fields of the network, repair the timetable and return the changes."""
        network = self.register.network.model_copy(update=fields)
        changes = repair(self.register, network)
        self.register = on_new_network(self.register, network, changes)
        self.graph = LiveTimetable(TimetableState(network, self.register.entries.values()))
        self.check()
        return changes

    def times(self):
        return {name: entry.path and times_of(entry.path) for name, entry in self.register.entries.items()}
