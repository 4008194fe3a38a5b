"""When planning must end, and how far it has come."""

import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field

from nytka.paths.solution import WorkingSolution


@dataclass(frozen=True)
class Progress:
    seconds: float
    done: float
    """From 0 to 1."""
    cost: float
    """Of the best plan so far, with the cost of moving from a baseline."""
    rejected: int | None
    """Trains without a path, where the method can tell."""
    section: str | None = None
    """The one section that these figures are of, while planning by sections."""
    iterations: int = 0


@dataclass
class SearchBudget:
    """The limits of one planning run. Its clock starts when it is made."""

    time_limit: float | None
    iterations: int | None
    seed: int
    workers: int
    stop: threading.Event
    on_progress: Callable[[Progress], None] | None
    iterations_done: int = 0
    started: float = field(default_factory=time.monotonic)
    reserve: float = 0
    """Seconds kept back for finishing the plan."""

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def seconds_left(self) -> float:
        return float("inf") if self.time_limit is None else self.time_limit - self.reserve - self.seconds

    @property
    def exhausted(self) -> bool:
        spent = self.iterations is not None and self.iterations_done >= self.iterations
        return spent or self.seconds_left <= 0 or self.stop.is_set()

    @property
    def done(self) -> float:
        """By iterations if they are limited, so that nothing then depends on the clock."""
        if self.iterations is not None:
            return min(1, self.iterations_done / max(1, self.iterations))
        return min(1, self.seconds / max(1e-9, self.seconds + self.seconds_left))

    @property
    def aborted(self) -> bool:
        """A stop while compiling, or early on, still deserves a whole first plan; a very long one is cut short."""
        return self.stop.is_set() and self.seconds > 5

    @contextmanager
    def clock_stopped(self) -> Iterator[None]:
        seconds = self.seconds
        yield
        self.started = time.monotonic() - seconds

    def report(self, board: WorkingSolution, cost: float | None = None) -> None:
        """Of the board's plan, unless the cost of a better one is given."""
        if self.on_progress and cost is not None:
            self.on_progress(Progress(self.seconds, self.done, cost, None, iterations=self.iterations_done))
        elif self.on_progress:
            own_cost = board.total() * board.encoding.unit
            self.on_progress(
                Progress(self.seconds, self.done, own_cost, len(board.without_path()), None, self.iterations_done)
            )
