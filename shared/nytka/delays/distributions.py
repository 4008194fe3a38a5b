"""The distributions of primary delays: how often a train is delayed, and by how much."""

from typing import Annotated, Any

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from nytka.model.clock import DAY
from nytka.model.values import Value

LONGEST_DELAY = DAY
MAX_OBSERVED = 100_000
LOWEST_RATE = 1 / 1440
"""The rate, per minute, of delays that last a day on average."""
HIGHEST_RATE = 60
"""The rate, per minute, of delays that last a second on average."""
USUAL_SHARE = 0.2
"""This share is illustrative: the source of the two default rates does not say how often a train is delayed."""


class DelayDistribution(Value):
    """The distribution of one kind of primary delay."""

    share: float = Field(default=USUAL_SHARE, ge=0, le=1)
    """The share of trains that are delayed."""
    rate: float = Field(ge=LOWEST_RATE, le=HIGHEST_RATE)
    """The rate, per minute, of the exponential distribution of a delay's length."""
    observed: tuple[Annotated[int, Field(ge=0, le=LONGEST_DELAY)], ...] = Field(default=(), max_length=MAX_OBSERVED)
    """Lengths in seconds to draw from, in place of the exponential distribution."""

    def draw(self, chance: np.random.Generator, count: int) -> tuple[NDArray[Any], NDArray[Any]]:
        """Draw primary delays for a number of trains.

        Args:
            chance: The random number generator.
            count: The number of trains.

        Returns:
            The positions of the trains that are delayed, and each one's delay in seconds.
        """
        uniform = chance.random(count)
        delayed = np.nonzero(uniform < self.share)[0]
        # One number decides both whether a train is delayed and by how much.
        quantiles = uniform[delayed] / self.share
        if self.observed:
            positions = np.minimum(quantiles * len(self.observed), len(self.observed) - 1).astype(np.int64)
            return delayed, np.asarray(self.observed)[positions]
        seconds = -60 / self.rate * np.log1p(-quantiles)
        return delayed, np.rint(np.minimum(seconds, LONGEST_DELAY)).astype(np.int64)


class DelayModel(Value):
    """The two kinds of primary delay. The rates are those of Ukraine's Southern Railway in the first half of 2016."""

    departure: DelayDistribution = DelayDistribution(rate=0.039738)
    """The delay at a train's origin."""
    running: DelayDistribution = DelayDistribution(rate=0.046466)
    """The delay in each section that a train runs through, which occurs on one segment of it."""

    def with_shares(self, departure: float | None, running: float | None) -> "DelayModel":
        """Return the model with other shares of delayed trains.

        Args:
            departure: The share that is delayed at the origin, or None to keep the present one.
            running: The share that is delayed in each section, or None to keep the present one.
        """
        return DelayModel(departure=_with_share(self.departure, departure), running=_with_share(self.running, running))


def _with_share(distribution: DelayDistribution, share: float | None) -> DelayDistribution:
    if share is None:
        return distribution
    return DelayDistribution(share=share, rate=distribution.rate, observed=distribution.observed)
