"""The artificial bee colony. A food source is a whole timetable, and its nectar is how little it costs."""

from dataclasses import dataclass

import numpy as np

from nytka.paths.board import Board
from nytka.paths.pricing import price
from nytka.paths.tables import NEVER, NONE, Plan, Records, copy_plan
from nytka.search.run import Run

_SOURCES = 4
_PATIENCE = 25
"""Fruitless visits for each train, after which a source is given up."""
_MOST_DISPLACED = 8
_REPORT_EVERY_S = 0.1


@dataclass
class _Source:
    plan: Plan
    fruitless: int = 0

    @property
    def cost(self) -> int:
        return int(self.plan.fates["cost"].sum())


class _Colony:
    def __init__(self, board: Board, run: Run) -> None:
        self._board, self._run, self._chance = board, run, np.random.default_rng(run.seed % 2**64)
        self._alone = board.alone()
        self.floor = int(self._alone.fates["cost"].sum())
        self._trains = (board.railway.trains["movable"] & self._alone.fates["placed"]).nonzero()[0]
        self.best = _Source(copy_plan(board.plan))
        self._sources = [_Source(copy_plan(board.plan))]
        while len(self._sources) < _SOURCES and not run.over:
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
                self.best = _Source(copy_plan(source.plan))
            if source.fruitless > _PATIENCE * len(self._trains) and not self._run.over:
                sources[index] = self._scout()

    def _scout(self) -> _Source:
        """A new source: the trains threaded in a random order, in which those of a higher class tend to come first."""
        board = self._board
        board.plan = copy_plan(self.best.plan)
        for train in self._trains:
            board.lift(train)
        ranks = np.unique(board.railway.trains["priority"][self._trains], return_inverse=True)[1]
        for train in self._trains[np.argsort(ranks + 1.5 * self._chance.random(len(ranks)))]:
            if not self._run.abandoned:
                board.thread_or_reject(train)
        return _Source(board.plan)

    def _times(self, source: _Source, train: int) -> Records:
        plan = source.plan if source.plan.fates["placed"][train] else self._alone
        return np.asarray(plan.steps["time"][self._board.encoding.events(train)], np.int64)

    def _visit(self, source: _Source) -> None:
        """Move one train's times to v = g + φ(g − g′), with g′ from another source. Keep that if it is no worse."""
        if self._run.over:
            return
        self._run.iterations_done += 1
        board, train = self._board, int(self._chance.choice(self._trains))
        others = [own for own in self._sources if own is not source] or [source]
        here, there = self._times(source, train), self._times(others[self._chance.integers(len(others))], train)
        board.plan, cost = source.plan, source.cost
        before: dict[int, Records | None] = {}
        self._repair(train, np.rint(here + self._chance.uniform(-1, 1) * (here - there)), before)
        source.fruitless = 0 if source.cost < cost else source.fruitless + 1
        if source.cost > cost:
            for own in before:
                board.lift(own)
            for own, steps in before.items():
                if steps is not None:
                    board.draft[board.encoding.events(own)] = steps
                    board.place(own)

    def _repair(self, train: int, wanted: Records, before: dict[int, Records | None]) -> None:
        """Give the train the valid path nearest those times, and thread again the trains that it displaces."""
        board, events = self._board, self._board.encoding.events(train)
        if not self._draft_near(train, wanted):
            return
        clashes = board.clashes(train)
        displaced = np.setdiff1d(np.concatenate((clashes["owner"], clashes["third"])), [NONE])
        displaced = displaced[board.railway.trains["movable"][displaced]]
        draft = board.draft[events].copy()
        for own in (train, *displaced[:_MOST_DISPLACED].tolist()):
            before[own] = (
                board.plan.steps[board.encoding.events(own)].copy() if board.plan.fates["placed"][own] else None
            )
            board.lift(own)
        board.draft[events] = draft
        if len(board.clashes(train)):
            board.thread_or_reject(train)
        else:
            board.place(train)
        for own in (*self._chance.permutation(list(before)[1:]).astype(int).tolist(), train):
            board.thread_or_reject(own)

    def _draft_near(self, train: int, wanted: Records) -> bool:
        """By its own rules and the fixed trains alone."""
        board, events = self._board, self._board.encoding.events(train)
        own, legs = board.railway.trains[train], board.railway.legs
        kept = legs[events].copy()
        legs["former"][events], legs["move"][events] = wanted, max(1, (own["wait"] + own["shift"] + own["late"]) // 2)
        board.plan.fates["loose"] = board.railway.trains["movable"]
        found = board.ask(train, horizon=-NEVER)
        board.plan.fates["loose"], legs[events] = False, kept
        return found is not None and bool(price(board.railway, board.draft, train)[1] <= own["max_wait"])


def forage(board: Board, run: Run) -> None:
    """Lower the cost of the board's plan, which is the first source, until the run is over."""
    if run.over:
        return
    colony, reported = _Colony(board, run), run.seconds
    while not run.over and colony.best.cost > colony.floor:
        colony.cycle()
        if run.seconds > reported + _REPORT_EVERY_S:
            board.plan, reported = colony.best.plan, run.seconds
            run.report(board)
    board.plan = colony.best.plan
    run.report(board)
