"""The temperature of the search."""

from nytka.paths.kernels.arrays import SolutionArrays
from nytka.paths.solution import WorkingSolution
from nytka.search.budget import SearchBudget

_CYCLE_MOVES_PER_TRAIN = 3000
_ROUNDS_PER_CYCLE = 40
_MIN_ROUND_MOVES = 100
# Temperatures are multiples of the mean excess cost. Cycles start from each in turn, so that some of them are hot
# enough to leave a deep local optimum.
_START_TEMPERATURES = (0.6, 3.0, 1.2, 8.0)
_END_TEMPERATURE = 0.035
_SHARE_SOLUTION_FROM = 0.45
_REJECTION_WEIGHT = 0.01


class CoolingSchedule:
    """A series of cooling cycles, each with a set number of moves. The last is shortened to end with the budget.

    Attributes:
        share_solution: Whether the workers should now share one solution, as they do late in a shortened cycle.
            Until then, their differences give the fusion something to choose from.
    """

    def __init__(self, solution: WorkingSolution, unconstrained: SolutionArrays, budget: SearchBudget) -> None:
        self._solution, self._budget = solution, budget
        self._lower_bounds = unconstrained.train_states["cost"]
        can_move = unconstrained.train_states["placed"] & solution.problem.trains["movable"]
        self._train_count = max(1, int(can_move.sum()))
        self._cycle_moves = _CYCLE_MOVES_PER_TRAIN * self._train_count
        self._cycle = 0
        self._moves_at_start, self._done_at_start = budget.iterations_done, budget.done
        self.share_solution = False

    def moves_in_round(self) -> int:
        """Return the most moves that all the workers together should make in the next round."""
        limit = self._budget.iterations
        if limit is None:
            return self._cycle_moves // _ROUNDS_PER_CYCLE
        usual = max(_MIN_ROUND_MOVES, min(self._cycle_moves, limit) // _ROUNDS_PER_CYCLE)
        return min(usual, limit - self._budget.iterations_done)

    def next_temperature(self) -> float:
        """Return the temperature of the next round, starting a new cycle if the current one is over."""
        moves, done = self._budget.iterations_done, self._budget.done
        if moves - self._moves_at_start >= self._cycle_moves:
            self._cycle += 1
            self._moves_at_start, self._done_at_start = moves, done
        share_of_moves = (moves - self._moves_at_start) / self._cycle_moves
        share_of_budget = (done - self._done_at_start) / max(1e-9, 1 - self._done_at_start)
        self.share_solution = share_of_budget > max(share_of_moves, _SHARE_SOLUTION_FROM)
        start = _START_TEMPERATURES[self._cycle % len(_START_TEMPERATURES)]
        progress = max(share_of_moves, share_of_budget)
        return float(self._mean_excess_cost() * start * (_END_TEMPERATURE / start) ** progress)

    def _mean_excess_cost(self) -> float:
        """Return the best solution's excess cost per train. Rejections count little, or they would swamp it."""
        states = self._solution.arrays.train_states
        excess, placed = states["cost"] - self._lower_bounds, states["placed"]
        return float(excess[placed].sum() + _REJECTION_WEIGHT * excess[~placed].sum()) / self._train_count
