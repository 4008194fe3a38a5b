"""The artificial bee colony method. A food source is a whole timetable, and the less it costs the better it is."""

from dataclasses import dataclass

import numpy as np

from nytka.paths.kernels.arrays import NEVER, NONE, Records, SolutionArrays, copy_solution
from nytka.paths.solution import WorkingSolution
from nytka.search.budget import SearchBudget

_SOURCE_COUNT = 4
_FAILED_VISITS_PER_TRAIN = 25
"""After this many visits for each train without an improvement, a source is abandoned."""
_PRIORITY_NOISE = 1.5
"""By how many classes a scout may move a train in the order of threading."""
_MAX_DISPLACED = 8
_REPORT_EVERY_S = 0.1

_SavedSteps = dict[int, Records | None]
"""The steps that some trains had, or None for those that had no path."""


@dataclass
class _FoodSource:
    arrays: SolutionArrays
    failed_visits: int = 0

    @property
    def cost(self) -> int:
        return int(self.arrays.train_states["cost"].sum())


class _Colony:
    """The food sources. To work on one of them, the colony points the working solution at its arrays."""

    def __init__(self, solution: WorkingSolution, budget: SearchBudget) -> None:
        self._solution, self._budget = solution, budget
        self._rng = np.random.default_rng(budget.seed % 2**64)
        self._unconstrained = solution.unconstrained_paths()
        self._trains = (solution.problem.trains["movable"] & self._unconstrained.train_states["placed"]).nonzero()[0]
        self.lower_bound = int(self._unconstrained.train_states["cost"].sum())
        self.best = _FoodSource(copy_solution(solution.arrays))
        self._sources = [_FoodSource(copy_solution(solution.arrays))]
        while len(self._sources) < _SOURCE_COUNT and not budget.exhausted:
            self._sources.append(self._scout())

    def run_cycle(self) -> None:
        """Send an employed bee to each source and onlookers to the fitter ones, then replace any that is abandoned."""
        sources = self._sources
        for source in sources:
            self._visit(source)
        fitness = np.array([1 / (1 + source.cost - self.lower_bound) for source in sources])
        for index in self._rng.choice(len(sources), len(sources), p=fitness / fitness.sum()):
            self._visit(sources[index])
        for index, source in enumerate(sources):
            if source.cost < self.best.cost:
                self.best = _FoodSource(copy_solution(source.arrays))
            if source.failed_visits > _FAILED_VISITS_PER_TRAIN * len(self._trains) and not self._budget.exhausted:
                sources[index] = self._scout()

    def _scout(self) -> _FoodSource:
        """Return a new source, with the trains threaded in a random order that tends to put higher classes first."""
        solution = self._solution
        solution.arrays = copy_solution(self.best.arrays)
        for train in self._trains:
            solution.remove(train)
        _, ranks = np.unique(solution.problem.trains["priority"][self._trains], return_inverse=True)
        for train in self._trains[np.argsort(ranks + _PRIORITY_NOISE * self._rng.random(len(ranks)))]:
            if not self._budget.aborted:
                solution.thread_or_reject(train)
        return _FoodSource(solution.arrays)

    def _times(self, source: _FoodSource, train: int) -> Records:
        """Return the train's times in a source, or those on an empty line if it has no path there."""
        arrays = source.arrays if source.arrays.train_states["placed"][train] else self._unconstrained
        return np.asarray(arrays.steps["time"][self._solution.encoding.events(train)], np.int64)

    def _visit(self, source: _FoodSource) -> None:
        """Move one train's times g to g + φ(g − g′), with g′ from another source, and keep that if it is no worse."""
        if self._budget.exhausted:
            return
        self._budget.iterations_done += 1
        train = int(self._rng.choice(self._trains))
        others = [other for other in self._sources if other is not source] or [source]
        partner = others[self._rng.integers(len(others))]
        times, partner_times = self._times(source, train), self._times(partner, train)
        self._solution.arrays, old_cost = source.arrays, source.cost
        saved = self._move_train(train, np.rint(times + self._rng.uniform(-1, 1) * (times - partner_times)))
        source.failed_visits = 0 if source.cost < old_cost else source.failed_visits + 1
        if source.cost > old_cost:
            self._restore(saved)

    def _move_train(self, train: int, target_times: Records) -> _SavedSteps:
        """Give the train the valid path nearest to these times, and thread again the trains that it displaces.

        Returns:
            What is needed to undo that.
        """
        solution = self._solution
        if not self._draft_near(train, target_times):
            return {}
        conflicts = solution.conflicts(train)
        owners = np.setdiff1d(np.concatenate((conflicts["owner"], conflicts["third"])), [NONE])
        displaced = owners[solution.problem.trains["movable"][owners]][:_MAX_DISPLACED].tolist()
        saved = {other: solution.copy_steps(other) for other in (train, *displaced)}
        for other in saved:
            solution.remove(other)
        if len(solution.conflicts(train)):
            solution.thread_or_reject(train)
        else:
            solution.place(train)
        for other in (*self._rng.permutation(displaced).astype(int).tolist(), train):
            solution.thread_or_reject(other)
        return saved

    def _restore(self, saved: _SavedSteps) -> None:
        for train in saved:
            self._solution.remove(train)
        for train, steps in saved.items():
            if steps is not None:
                self._solution.set_draft(train, steps)
                self._solution.place(train)

    def _draft_near(self, train: int, target_times: Records) -> bool:
        """Draft a path near these times that avoids only fixed trains and closures, and return whether there is one."""
        solution, events = self._solution, self._solution.encoding.events(train)
        row, legs = solution.problem.trains[train], solution.problem.legs
        original_legs = legs[events].copy()
        # The target times stand in for a baseline.
        legs["baseline_time"][events] = target_times
        legs["move_rate"][events] = max(1, (row["wait_rate"] + row["shift_rate"] + row["late_rate"]) // 2)
        solution.arrays.train_states["ignored"] = solution.problem.trains["movable"]
        cost = solution.search_once(train, horizon=-NEVER)
        solution.arrays.train_states["ignored"] = False
        legs[events] = original_legs
        return cost is not None and solution.draft_keeps_max_wait(train)


def improve(solution: WorkingSolution, budget: SearchBudget) -> None:
    """Lower the cost of the solution, which is the first food source, until the budget is exhausted."""
    if budget.exhausted:
        return
    colony = _Colony(solution, budget)
    reported_at = budget.seconds
    while not budget.exhausted and colony.best.cost > colony.lower_bound:
        colony.run_cycle()
        if budget.seconds > reported_at + _REPORT_EVERY_S:
            solution.arrays, reported_at = colony.best.arrays, budget.seconds
            budget.report(solution)
    solution.arrays = colony.best.arrays
    budget.report(solution)
