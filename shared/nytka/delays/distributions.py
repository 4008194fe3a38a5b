"""How often trains are struck by a primary delay, and how hard."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from nytka.model.clock import DAY
from nytka.model.values import Value

LONGEST_DELAY = DAY
MOST_OBSERVED = 100_000
USUAL_SHARE = 0.2
"""Illustrative: the source of the two rates does not say how often a train is struck."""


class DelayDistribution(Value):
    """Of one kind of primary delay."""

    share: float = Field(default=USUAL_SHARE, ge=0, le=1)
    """Of trains that are struck."""
    rate: float = Field(ge=1 / 1440, le=60)
    """Of its exponential length, for a minute."""
    observed: tuple[Annotated[int, Field(ge=0, le=LONGEST_DELAY)], ...] = Field(default=(), max_length=MOST_OBSERVED)
    """Lengths in seconds to draw from, in place of the exponential law."""

    def draw(self, chance: np.random.Generator, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Which of so many trains are struck, and by how many seconds."""
        levels = chance.random(count)
        struck = np.nonzero(levels < self.share)[0]
        levels = levels[struck] / self.share
        if self.observed:
            return struck, np.asarray(self.observed)[
                np.minimum(levels * len(self.observed), len(self.observed) - 1).astype(np.int64)
            ]
        return struck, np.rint(np.minimum(-60 / self.rate * np.log1p(-levels), LONGEST_DELAY)).astype(np.int64)


class DelayModel(Value):
    """The two kinds of primary delay. The rates are those of Ukraine's Southern Railway in the first half of 2016."""

    departure: DelayDistribution = DelayDistribution(rate=0.039738)
    """At a train's origin."""
    running: DelayDistribution = DelayDistribution(rate=0.046466)
    """In each section that it runs through, on one segment of it."""

    def with_shares(self, departure: float | None, running: float | None) -> "DelayModel":
        laws = {"departure": (self.departure, departure), "running": (self.running, running)}
        return DelayModel(
            **{
                kind: law if share is None else DelayDistribution(**dict(law) | {"share": share})
                for kind, (law, share) in laws.items()
            }
        )
