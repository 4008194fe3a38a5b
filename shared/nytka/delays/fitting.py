"""Fitting the laws to a railway's own record of delays."""

from collections.abc import Sequence
from math import log1p

import numpy as np

from nytka.delays.distributions import MOST_OBSERVED, DelayDistribution, DelayModel
from nytka.model.values import Value

_LEAST_SAMPLE = 30
_SIGNIFICANCE = 0.05


class Fit(Value):
    """How well an exponential law fits one kind of delay, by Pearson's test."""

    kind: str
    count: int
    mean_minutes: float
    rate: float
    chi_square: float | None = None
    """None where there are too few delays, or too few different ones, for the test."""
    degrees: int | None = None
    p_value: float | None = None
    exponential: bool = False
    """If not, the observed delays are drawn from."""


def fit_delay_model(delays: dict[str, list[int]]) -> tuple[DelayModel, list[Fit]]:
    """Zeros are trains that were not struck, and so give the share. A kind that is absent keeps its usual law."""
    laws, fits = dict(DelayModel()), []
    for kind, seconds in delays.items():
        struck = sorted(filter(None, seconds))
        share = len(struck) / len(seconds) if len(struck) < len(seconds) else laws[kind].share
        if not struck:
            laws[kind] = DelayDistribution(share=0, rate=laws[kind].rate)
            continue
        fits.append(fit := _pearson(kind, struck))
        evenly = np.linspace(0, len(struck) - 1, min(len(struck), MOST_OBSERVED)).round().astype(int)
        observed = () if fit.exponential else tuple(struck[index] for index in evenly)
        laws[kind] = DelayDistribution(share=share, rate=min(60, max(1 / 1440, fit.rate)), observed=observed)
    return DelayModel(**laws), fits


def _pearson(kind: str, struck: Sequence[int]) -> Fit:
    """Delays are written in whole minutes or seconds, and an exponential law counted so is a geometric one."""
    from scipy.special import chdtrc

    seconds = np.asarray(struck)
    unit = next(unit for unit in (60, 6, 1) if not (seconds % unit).any())
    steps = seconds // unit - 1
    fall = log1p(1 / max(float(steps.mean()), 1e-3))
    figures = {
        "kind": kind,
        "count": len(steps),
        "mean_minutes": round(seconds.mean() / 60, 2),
        "rate": fall * 60 / unit,
    }
    # Classes that are about equally likely, each with at least five delays expected.
    classes = min(20, len(steps) // 10)
    edges = np.unique(np.rint(-np.log1p(-np.arange(max(1, classes)) / max(1, classes)) / fall))
    edges = edges[len(steps) * np.exp(-fall * edges) >= 5]
    if len(steps) < _LEAST_SAMPLE or len(edges) < 3:
        return Fit.model_validate(figures)
    expected = -len(steps) * np.diff(np.exp(-fall * edges), append=0)
    seen = np.bincount(np.searchsorted(edges, steps, "right") - 1, minlength=len(edges))
    chi_square, degrees = float(((seen - expected) ** 2 / expected).sum()), len(edges) - 2
    p_value = float(chdtrc(degrees, chi_square))
    test = {
        "chi_square": round(chi_square, 2),
        "degrees": degrees,
        "p_value": p_value,
        "exponential": p_value >= _SIGNIFICANCE,
    }
    return Fit.model_validate(figures | test)
