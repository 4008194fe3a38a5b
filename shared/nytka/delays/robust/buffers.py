"""Placing buffers where they pay, with every order and every stop kept.

Simulated days show what one more second would save before each event and in each precedence. That is added to what
moving each event costs in the plan, and the best set of events is moved together, as in the search's own retiming.
"""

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

_DAYS_PER_STEP = 140
_MOMENTUM = 0.5
"""The weight of the earlier steps' gradient in that of the next, which smooths the noise of sampling."""
_SHORT_MOVE_S, _LONG_MOVE_S = 60, 180
_LONG_MOVES_SHARE = 0.25
"""During this first share of the effort, every other move is a long one."""


class BufferOptimiser:
    """A stochastic gradient descent on a timetable's times, for the least cost of the plan and its delays.

    Attributes:
        graph: The timetable's event graph, at the times reached so far.
    """

    def __init__(
        self, scenario: Scenario, timetable: Timetable, delay_model: DelayModel, baseline: Baseline | None
    ) -> None:
        self.graph = EventGraph(scenario, timetable)
        self._timetable, self._initial_times = timetable, self.graph.times
        self._solution = solution = WorkingSolution(Encoding(scenario, (), baseline))
        event_ranges = [np.zeros(0, np.int64)]
        for train, path in self.graph.paths:
            number = solution.encoding.number[train.id]
            solution.load_draft(number, path)
            solution.place(number)
            event_ranges.append(np.arange(len(solution.draft))[solution.encoding.events(number)])
        # The engine numbers events in its own way. This gives its number for each event of the graph.
        self._engine_events = np.concatenate(event_ranges)
        self._monte_carlo = MonteCarlo(self.graph, delay_model, _DAYS_PER_STEP)
        self._delay_rates = delay_rates(self.graph)
        self._gains = np.zeros(len(solution.arrays.steps) + 1, np.int64)
        self._implications = np.zeros((4 * len(self._gains), 2), np.int64)
        self._gradient: Array | None = None

    def improve(self, seed: int, effort_spent: Callable[[int], float]) -> None:
        """Move events until the effort is spent.

        Args:
            seed: The seed of the first step's random delays. Each later step takes the next.
            effort_spent: A function from the number of steps so far to the share of the effort that is spent.
        """
        step = 0
        while (share := effort_spent(step)) < 1:
            sampled = self._sample_gradient(seed + step)
            if self._gradient is None:
                self._gradient = sampled
            else:
                self._gradient = _MOMENTUM * self._gradient + (1 - _MOMENTUM) * sampled
            is_long = share < _LONG_MOVES_SHARE and step % 2 == 1
            seconds = round_up(_LONG_MOVE_S if is_long else _SHORT_MOVE_S, self._solution.problem.step)
            self._move(seconds, self._gradient)
            self._move(-seconds, self._gradient)
            step += 1

    def _sample_gradient(self, seed: int) -> Array:
        """Return the cost of delay that each event would save in a day by being one second later."""
        graph, event_count = self.graph, len(self.graph.times)
        sums = self._monte_carlo.new_sensitivities(self._delay_rates)
        for _ in self._monte_carlo.batches(seed, sums):
            pass  # Only the sums are wanted.
        # A later event has more slack before it and less after it, along its own path and towards other trains.
        savings = (
            sums.by_event
            - np.roll(sums.by_event, -1)
            + np.bincount(graph.targets, sums.by_precedence, event_count)
            - np.bincount(graph.sources, sums.by_precedence, event_count)
        )
        return np.asarray(savings / _DAYS_PER_STEP)

    def _move(self, seconds: int, gradient: Array) -> None:
        """Move by the given seconds the set of events that gains most by it."""
        solution, gains = self._solution, self._gains
        implications = self._price_moves(seconds)
        movable = gains[self._engine_events] > -INFINITE_COST
        delay_gains = np.rint(gradient[movable] * seconds / solution.encoding.unit).astype(np.int64)
        gains[self._engine_events[movable]] += delay_gains
        shift(solution.problem, solution.arrays, max_weight_closure(gains, implications), seconds)
        self.graph.retime(solution.arrays.steps["time"][self._engine_events] - self.graph.times)

    def _price_moves(self, seconds: int) -> Array:
        """Write what each event's move gains in the plan, and return which moves force which others."""
        solution = self._solution
        while True:
            count = solution.retry_on_overflow(
                lambda: gains_and_implications(
                    solution.problem, solution.arrays, solution.workspace, seconds, self._gains, self._implications
                )
            )
            if count <= len(self._implications):
                return self._implications[:count]
            self._implications = np.zeros((2 * count, 2), np.int64)

    def timetable(self) -> Timetable:
        """Return the timetable at the times reached so far."""
        paths = self.graph.timetable(self.graph.times, self._initial_times).paths
        return self._timetable.model_copy(update={"paths": paths})
