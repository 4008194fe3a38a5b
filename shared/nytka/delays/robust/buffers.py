"""Putting buffers where they pay, with every order and every stop kept.

Simulated days show what a second more would save on each leg and tie. That is added to what moving each event costs
in the plan, and the best set of events is moved together, as in the search's own retiming.
"""

from collections import deque
from collections.abc import Callable

import numpy as np

from nytka.delays.distributions import DelayModel
from nytka.delays.propagation.event_graph import Array, EventGraph
from nytka.delays.propagation.monte_carlo import MonteCarlo, delay_rates
from nytka.model import Scenario, Timetable
from nytka.model.clock import round_up
from nytka.paths.baseline import Baseline
from nytka.paths.encoding import Encoding
from nytka.paths.kernels.arrays import INFINITE_COST
from nytka.paths.solution import WorkingSolution
from nytka.search.annealing.min_cut import max_weight_closure
from nytka.search.annealing.retiming import gains_and_implications, shift

_DAYS_A_STEP = 140
_MEMORY = 0.5


class BufferOptimiser:
    def __init__(self, scenario: Scenario, timetable: Timetable, laws: DelayModel, baseline: Baseline | None) -> None:
        self._timetable, self.network = timetable, EventGraph(scenario, timetable)
        self._planned = self.network.times
        self._board = board = WorkingSolution(Encoding(scenario, (), baseline))
        ranges = [np.zeros(0, np.int64)]
        for train, path in self.network.paths:
            board.load_draft(number := board.encoding.number[train.id], path)
            board.place(number)
            ranges.append(np.arange(len(board.draft))[board.encoding.events(number)])
        self._events = np.concatenate(ranges)
        self._days, self._rates = MonteCarlo(self.network, laws, _DAYS_A_STEP), delay_rates(self.network)
        self._gains = np.zeros(len(board.arrays.steps) + 1, np.int64)
        self._forces = np.zeros((4 * len(self._gains), 2), np.int64)
        self._pull: Array | None = None

    def improve(self, seed: int, done: Callable[[int], float]) -> None:
        """`done` says, from the number of steps so far, how much of the effort is spent."""
        step, resolution = 0, self._board.problem.step
        while (share := done(step)) < 1:
            fresh = self._worth_of_later(seed + step)
            self._pull = fresh if self._pull is None else _MEMORY * self._pull + (1 - _MEMORY) * fresh
            by, step = round_up(180 if share < 0.25 and step % 2 else 60, resolution), step + 1
            for signed in (by, -by):
                self._move(signed, self._pull)

    def _worth_of_later(self, seed: int) -> Array:
        """What each event's being a second later saves in a day."""
        network, count = self.network, len(self.network.times)
        sums = self._days.new_sums(self._rates)
        deque(self._days.batches(seed, sums), 0)
        own, tied = sums.own, sums.tied
        worth = (
            own
            - np.roll(own, -1)
            + np.bincount(network.targets, tied, count)
            - np.bincount(network.sources, tied, count)
        )
        return np.asarray(worth / _DAYS_A_STEP)

    def _move(self, by: int, pull: Array) -> None:
        board, gains = self._board, self._gains
        while (
            found := board.retry_on_overflow(
                lambda: gains_and_implications(board.problem, board.arrays, board.workspace, by, gains, self._forces)
            )
        ) > len(self._forces):
            self._forces = np.zeros((2 * found, 2), np.int64)
        free = gains[self._events] > -INFINITE_COST
        gains[self._events[free]] += np.rint(pull[free] * by / board.encoding.unit).astype(np.int64)
        shift(board.problem, board.arrays, max_weight_closure(gains, self._forces[:found]), by)
        self.network.retime(board.arrays.steps["time"][self._events] - self.network.times)

    def timetable(self) -> Timetable:
        return self._timetable.model_copy(
            update={"paths": self.network.timetable(self.network.times, self._planned).paths}
        )
