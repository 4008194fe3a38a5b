"""When planning must end, and how far it has come."""

import threading
import time
from collections.abc import Callable
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Progress:
    seconds: float
    done: float
    """From 0 to 1."""
    cost: float
    """Of the best plan so far, with the cost of moving from a baseline."""
    rejected: int | None
    """Trains without a path, where the method can tell."""


@dataclass
class Run:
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
    def over(self) -> bool:
        spent = self.iterations is not None and self.iterations_done >= self.iterations
        return spent or self.seconds_left <= 0 or self.stop.is_set()

    @property
    def done(self) -> float:
        """By iterations if they are limited, so that nothing then depends on the clock."""
        if self.iterations is not None:
            return min(1, self.iterations_done / max(1, self.iterations))
        return min(1, self.seconds / max(1e-9, self.seconds + self.seconds_left))

    def report(self, cost: float, rejected: int | None) -> None:
        if self.on_progress:
            self.on_progress(Progress(self.seconds, self.done, cost, rejected))
