"""Fitting the distributions of primary delays to a railway's own records."""

from collections.abc import Sequence
from math import log1p

import numpy as np

from nytka.delays.distributions import HIGHEST_RATE, LOWEST_RATE, MAX_OBSERVED, DelayDistribution, DelayModel
from nytka.model.values import Value

_SMALLEST_SAMPLE = 30
_SIGNIFICANCE = 0.05
_RECORDING_UNITS_S = (60, 6, 1)
_MIN_BINS, _MAX_BINS = 3, 20
_DELAYS_PER_BIN = 10
_MIN_EXPECTED = 5


class Fit(Value):
    """How well an exponential distribution fits one kind of delay, by Pearson's chi-square test."""

    kind: str
    count: int
    mean_minutes: float
    rate: float
    chi_square: float | None = None
    """The test's statistic, or None where there are too few delays, or too few different ones, for the test."""
    degrees: int | None = None
    p_value: float | None = None
    exponential: bool = False
    """Whether the fit is accepted. If it is not, the simulation draws from the observed delays."""


def fit_delay_model(delays: dict[str, list[int]]) -> tuple[DelayModel, list[Fit]]:
    """Return the model that fits recorded delays, and how well it fits each kind.

    Args:
        delays: The delays in seconds, by their kind: "departure" or "running". Zeros stand for trains that were on
            time, and so give the share. A kind that is absent keeps its default distribution.
    """
    distributions, fits = dict(DelayModel()), []
    for kind, seconds in delays.items():
        default = distributions[kind]
        lengths = sorted(length for length in seconds if length)
        if not lengths:
            distributions[kind] = DelayDistribution(share=0, rate=default.rate)
            continue
        fit = _fit_exponential(kind, lengths)
        fits.append(fit)
        evenly_spaced = np.linspace(0, len(lengths) - 1, min(len(lengths), MAX_OBSERVED)).round().astype(int)
        distributions[kind] = DelayDistribution(
            share=len(lengths) / len(seconds) if len(lengths) < len(seconds) else default.share,
            rate=min(HIGHEST_RATE, max(LOWEST_RATE, fit.rate)),
            observed=() if fit.exponential else tuple(lengths[index] for index in evenly_spaced),
        )
    return DelayModel(**distributions), fits


def _fit_exponential(kind: str, lengths: Sequence[int]) -> Fit:
    """Estimate the rate of some delays, and test the fit.

    Delays are recorded in whole units, and an exponential distribution that is counted so is a geometric one.
    """
    from scipy.special import chdtrc

    seconds = np.asarray(lengths)
    unit = next(unit for unit in _RECORDING_UNITS_S if not (seconds % unit).any())
    steps, count = seconds // unit - 1, len(seconds)
    rate_per_unit = log1p(1 / max(float(steps.mean()), 1e-3))
    untested = Fit(kind=kind, count=count, mean_minutes=round(seconds.mean() / 60, 2), rate=rate_per_unit * 60 / unit)
    # The bins are about equally likely, and the test needs enough delays to be expected in each.
    bins = max(1, min(_MAX_BINS, count // _DELAYS_PER_BIN))
    edges = np.unique(np.rint(-np.log1p(-np.arange(bins) / bins) / rate_per_unit))
    edges = edges[count * np.exp(-rate_per_unit * edges) >= _MIN_EXPECTED]
    if count < _SMALLEST_SAMPLE or len(edges) < _MIN_BINS:
        return untested
    expected = -count * np.diff(np.exp(-rate_per_unit * edges), append=0)
    observed = np.bincount(np.searchsorted(edges, steps, "right") - 1, minlength=len(edges))
    chi_square, degrees = float(((observed - expected) ** 2 / expected).sum()), len(edges) - 2
    p_value = float(chdtrc(degrees, chi_square))
    return untested.model_copy(
        update={
            "chi_square": round(chi_square, 2),
            "degrees": degrees,
            "p_value": p_value,
            "exponential": p_value >= _SIGNIFICANCE,
        }
    )
