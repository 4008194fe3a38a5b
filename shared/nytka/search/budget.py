"""When planning must end, and how far it has come."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from nytka.paths.solution import WorkingSolution

_ABORT_AFTER_S = 5


@dataclass(frozen=True)
class Progress:
    """A report on planning that is under way.

    Attributes:
        seconds: The time since planning began, not counting compilation.
        done: The share of the time or of the iterations that has been used, from 0 to 1.
        cost: The cost of the best plan so far, including that of moving from a baseline.
        rejected: How many trains have no path, if the method can tell.
        section: The one section that these figures describe, while planning by sections.
        iterations: The number of iterations so far.
    """

    seconds: float
    done: float
    cost: float
    rejected: int | None
    section: str | None = None
    iterations: int = 0


@dataclass
class SearchBudget:
    """The limits of one planning run, and how much of them is used. Its clock starts when it is made."""

    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    stop: threading.Event
    on_progress: Callable[[Progress], None] | None
    iterations_done: int = 0
    started: float = field(default_factory=time.monotonic)
    reserve_s: float = 0
    """The time that is kept back for finishing the plan."""

    @property
    def seconds(self) -> float:
        """The time on the run's clock."""
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float:
        """The time that is left for searching."""
        return float("inf") if self.time_limit is None else self.time_limit - self.reserve_s - self.seconds

    @property
    def exhausted(self) -> bool:
        """Whether the search must end, because a limit is reached or it was told to stop."""
        out_of_iterations = self.iterations is not None and self.iterations_done >= self.iterations
        return out_of_iterations or self.seconds_left <= 0 or self.stop.is_set()

    @property
    def done(self) -> float:
        """The share that is used. It goes by iterations if they are limited, so that the clock then has no effect."""
        if self.iterations is not None:
            return min(1, self.iterations_done / max(1, self.iterations))
        return min(1, self.seconds / max(1e-9, self.seconds + self.seconds_left))

    @property
    def aborted(self) -> bool:
        """Whether even the first plan must be cut short. After an early stop it has a few seconds to finish."""
        return self.stop.is_set() and self.seconds > _ABORT_AFTER_S

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        """Leave the time spent in this block out of the run's time."""
        seconds = self.seconds
        yield
        self.started = time.monotonic() - seconds

    def report(self, solution: WorkingSolution) -> None:
        """Report a solution as the best so far."""
        if self.on_progress:
            self.report_cost(solution.total_cost() * solution.encoding.unit, len(solution.unplaced_trains()))

    def report_cost(self, cost: float, rejected: int | None = None) -> None:
        """Report the cost of the best plan so far, and how many trains it rejects if that is known."""
        if self.on_progress:
            self.on_progress(Progress(self.seconds, self.done, cost, rejected, iterations=self.iterations_done))
