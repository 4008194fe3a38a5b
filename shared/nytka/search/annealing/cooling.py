"""The temperature of the search."""

from nytka.paths.kernels.arrays import SolutionArrays
from nytka.paths.solution import WorkingSolution
from nytka.search.budget import SearchBudget

_MOVES_A_TRAIN = 3000
_ROUNDS = 40
# Multiples of what a train pays for sharing the line. Heats take turns, so that some leave a deep rut.
_HOTTEST = (0.6, 3.0, 1.2, 8.0)
_COLDEST = 0.035
_TOGETHER_FROM = 0.45


class CoolingSchedule:
    """Cools in heats of so many moves a train, one after another. The last is hurried, to end with the run."""

    def __init__(self, board: WorkingSolution, alone: SolutionArrays, run: SearchBudget) -> None:
        self._board, self._floors, self._run = board, alone.train_states["cost"], run
        self._trains = max(1, int((alone.train_states["placed"] & board.problem.trains["movable"]).sum()))
        self._length = _MOVES_A_TRAIN * self._trains
        self._heat, self._first_move, self._first_done = 0, run.iterations_done, run.done
        self.together = False
        """Late in a hurried heat workers should share one plan. Until then, their differences feed the fusion."""

    def moves_in_round(self) -> int:
        if self._run.iterations is None:
            return self._length // _ROUNDS
        usual = max(100, min(self._length, self._run.iterations) // _ROUNDS)
        return min(usual, self._run.iterations - self._run.iterations_done)

    def temperature(self) -> float:
        """For the next round."""
        moves, done = self._run.iterations_done, self._run.done
        if moves - self._first_move >= self._length:
            self._heat, self._first_move, self._first_done = self._heat + 1, moves, done
        by_moves = (moves - self._first_move) / self._length
        by_run = (done - self._first_done) / max(1e-9, 1 - self._first_done)
        self.together = by_run > max(by_moves, _TOGETHER_FROM)
        hottest = _HOTTEST[self._heat % len(_HOTTEST)]
        return float(self._scale() * hottest * (_COLDEST / hottest) ** max(by_moves, by_run))

    def _scale(self) -> float:
        """The best plan's mean excess for a train. Rejections count little, or they would swamp it."""
        fates = self._board.arrays.train_states
        excess = fates["cost"] - self._floors
        return float(excess[fates["placed"]].sum() + 0.01 * excess[~fates["placed"]].sum()) / self._trains
