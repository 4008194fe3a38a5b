"""A kept timetable for tests. Every change passes both the guard and the whole checker."""

import nytka
from nytka.model import Train
from nytka.rethreading.answering import answer_all
from nytka.rethreading.graph import Graph
from nytka.rethreading.repair import repair
from nytka.revisions import Entry, Register
from nytka.revisions.founding import first_entries
from nytka.revisions.guard import GuardedRegister, on_new_network
from nytka.revisions.outcome import Wish
from tests.lines import times_of


class Kept:
    def __init__(self, scenario):
        entries = first_entries(scenario)
        for path in nytka.plan(scenario, method="priority").paths:
            entries[path.train] = entries[path.train].with_path(path)
        self.register = GuardedRegister(scenario.with_trains(()), entries.values())
        self.graph = Graph(Register(self.register.network, entries.values()))

    def commit(self, changes):
        assert self.register.admit(changes) == []
        self.graph.apply(changes)
        self.check()

    def check(self):
        scenario = self.register.scenario().model_copy()
        assert nytka.check(scenario, self.register.timetable()).violations == []

    def ask(self, *trains, alters=None):
        """Each train's request has its id."""
        trains = [Train.model_validate(train) for train in trains]
        wishes = [Wish(key=own.id, entry=Entry(train=own, request=own.id), alters=alters) for own in trains]
        outcomes = answer_all(self.graph, wishes)
        assert self.graph.register.entries == self.register.entries
        for outcome in outcomes:
            assert not outcome.overtaken(self.register)
            self.commit(outcome.changes)
        return outcomes[0] if len(outcomes) == 1 else outcomes

    def edit(self, **fields):
        network = self.register.network.model_copy(update=fields)
        changes = repair(self.register, network)
        self.register = on_new_network(self.register, network, changes)
        assert isinstance(self.register, Register), self.register
        self.graph = Graph(Register(network, self.register.entries.values()))
        self.check()
        return changes

    def times(self):
        return {name: entry.path and times_of(entry.path) for name, entry in self.register.entries.items()}
