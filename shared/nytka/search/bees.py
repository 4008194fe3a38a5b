"""The artificial bee colony. A food source is a whole timetable, and its nectar is how little it costs."""

from dataclasses import dataclass

import numpy as np

from nytka.paths.kernels.arrays import NEVER, NONE, Records, SolutionArrays, copy_solution
from nytka.paths.kernels.pricing import price
from nytka.paths.solution import WorkingSolution
from nytka.search.budget import SearchBudget

_SOURCES = 4
_PATIENCE = 25
"""Fruitless visits for each train, after which a source is given up."""
_MOST_DISPLACED = 8
_REPORT_EVERY_S = 0.1


@dataclass
class _Source:
    plan: SolutionArrays
    fruitless: int = 0

    @property
    def cost(self) -> int:
        return int(self.plan.train_states["cost"].sum())


class _Colony:
    def __init__(self, board: WorkingSolution, run: SearchBudget) -> None:
        self._board, self._run, self._chance = board, run, np.random.default_rng(run.seed % 2**64)
        self._alone = board.unconstrained_paths()
        self.floor = int(self._alone.train_states["cost"].sum())
        self._trains = (board.problem.trains["movable"] & self._alone.train_states["placed"]).nonzero()[0]
        self.best = _Source(copy_solution(board.arrays))
        self._sources = [_Source(copy_solution(board.arrays))]
        while len(self._sources) < _SOURCES and not run.exhausted:
            self._sources.append(self._scout())

    def cycle(self) -> None:
        sources = self._sources
        for source in sources:  # the employed bees
            self._visit(source)
        fitness = np.array([1 / (1 + source.cost - self.floor) for source in sources])
        for choice in self._chance.choice(len(sources), len(sources), p=fitness / fitness.sum()):  # the onlookers
            self._visit(sources[choice])
        for index, source in enumerate(sources):
            if source.cost < self.best.cost:
                self.best = _Source(copy_solution(source.plan))
            if source.fruitless > _PATIENCE * len(self._trains) and not self._run.exhausted:
                sources[index] = self._scout()

    def _scout(self) -> _Source:
        """A new source: the trains threaded in a random order, in which those of a higher class tend to come first."""
        board = self._board
        board.arrays = copy_solution(self.best.plan)
        for train in self._trains:
            board.remove(train)
        ranks = np.unique(board.problem.trains["priority"][self._trains], return_inverse=True)[1]
        for train in self._trains[np.argsort(ranks + 1.5 * self._chance.random(len(ranks)))]:
            if not self._run.aborted:
                board.thread_or_reject(train)
        return _Source(board.arrays)

    def _times(self, source: _Source, train: int) -> Records:
        plan = source.plan if source.plan.train_states["placed"][train] else self._alone
        return np.asarray(plan.steps["time"][self._board.encoding.events(train)], np.int64)

    def _visit(self, source: _Source) -> None:
        """Move one train's times to v = g + φ(g − g′), with g′ from another source. Keep that if it is no worse."""
        if self._run.exhausted:
            return
        self._run.iterations_done += 1
        board, train = self._board, int(self._chance.choice(self._trains))
        others = [own for own in self._sources if own is not source] or [source]
        here, there = self._times(source, train), self._times(others[self._chance.integers(len(others))], train)
        board.arrays, cost = source.plan, source.cost
        before: dict[int, Records | None] = {}
        self._repair(train, np.rint(here + self._chance.uniform(-1, 1) * (here - there)), before)
        source.fruitless = 0 if source.cost < cost else source.fruitless + 1
        if source.cost > cost:
            for own in before:
                board.remove(own)
            for own, steps in before.items():
                if steps is not None:
                    board.draft[board.encoding.events(own)] = steps
                    board.place(own)

    def _repair(self, train: int, wanted: Records, before: dict[int, Records | None]) -> None:
        """Give the train the valid path nearest those times, and thread again the trains that it displaces."""
        board, events = self._board, self._board.encoding.events(train)
        if not self._draft_near(train, wanted):
            return
        clashes = board.conflicts(train)
        displaced = np.setdiff1d(np.concatenate((clashes["owner"], clashes["third"])), [NONE])
        displaced = displaced[board.problem.trains["movable"][displaced]]
        draft = board.draft[events].copy()
        for own in (train, *displaced[:_MOST_DISPLACED].tolist()):
            before[own] = (
                board.arrays.steps[board.encoding.events(own)].copy()
                if board.arrays.train_states["placed"][own]
                else None
            )
            board.remove(own)
        board.draft[events] = draft
        if len(board.conflicts(train)):
            board.thread_or_reject(train)
        else:
            board.place(train)
        for own in (*self._chance.permutation(list(before)[1:]).astype(int).tolist(), train):
            board.thread_or_reject(own)

    def _draft_near(self, train: int, wanted: Records) -> bool:
        """By its own rules and the fixed trains alone."""
        board, events = self._board, self._board.encoding.events(train)
        own, legs = board.problem.trains[train], board.problem.legs
        kept = legs[events].copy()
        legs["former"][events], legs["move"][events] = wanted, max(1, (own["wait"] + own["shift"] + own["late"]) // 2)
        board.arrays.train_states["loose"] = board.problem.trains["movable"]
        found = board.search_once(train, horizon=-NEVER)
        board.arrays.train_states["loose"], legs[events] = False, kept
        return found is not None and bool(price(board.problem, board.draft, train)[1] <= own["max_wait"])


def forage(board: WorkingSolution, run: SearchBudget) -> None:
    """Lower the cost of the board's plan, which is the first source, until the run is over."""
    if run.exhausted:
        return
    colony, reported = _Colony(board, run), run.seconds
    while not run.exhausted and colony.best.cost > colony.floor:
        colony.cycle()
        if run.seconds > reported + _REPORT_EVERY_S:
            board.arrays, reported = colony.best.plan, run.seconds
            run.report(board)
    board.arrays = colony.best.plan
    run.report(board)
