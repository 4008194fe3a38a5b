"""An import path that programs written against the first release use. New code imports from `nytka.delays`."""

from nytka.delays.distributions import DelayDistribution, DelayModel

Law = DelayDistribution
Laws = DelayModel

__all__ = ["Law", "Laws"]
