"""Fitting the laws to a railway's own record of delays."""

from collections.abc import Sequence
from datetime import time, timedelta
from math import log1p
from os import PathLike
from pathlib import Path

import numpy as np

from nytka.delays.laws import LONGEST_DELAY, MOST_OBSERVED, Law, Laws
from nytka.errors import MOST_MISTAKES, InputError, Mistake, unknown
from nytka.formats.grids import read_grids
from nytka.formats.rows import Row, folded, rows_of
from nytka.formats.text import read_bytes
from nytka.model.values import Value

HEADERS = {
    "kind": ("type", "вид", "тип", "вид затримки"),
    "minutes": ("delay", "min", "delay, min", "delay, minutes", "хвилини", "хв", "затримка", "затримка, хв"),
}
_KINDS = {"departure": ("відправлення", "за відправленням"), "running": ("section", "прямування", "за прямуванням")}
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


def load_delays(file: str | PathLike[str]) -> tuple[Laws, list[Fit]]:
    try:
        return fit_laws(read_delays(read_bytes(Path(file)), str(file)))
    except InputError as error:
        raise InputError(error.mistakes, str(file)) from None


def read_delays(data: bytes, source: str) -> dict[str, list[int]]:
    """In seconds, by kind."""
    kinds = {folded(name): kind for kind, names in _KINDS.items() for name in (kind, *names)}
    found: dict[str, list[int]] = {}
    mistakes: list[Mistake] = []
    grids = [grid for grid in read_grids(data, source) if any(any(row) for row in grid.rows)]
    for row in (row for grid in grids for row in rows_of(grid, HEADERS, tuple(HEADERS))):
        try:
            if (kind := kinds.get(folded(row.get("kind") or ""))) is None:
                raise InputError([row.mistake("kind", unknown("kind", str(row.get("kind") or ""), _KINDS))])
            found.setdefault(kind, []).append(_seconds(row))
        except InputError as error:
            mistakes += error.mistakes
            if len(mistakes) > MOST_MISTAKES:
                break
    if mistakes or not found:
        raise InputError(mistakes or "it has no delays. Give a row for each, with the columns kind and minutes.")
    return found


def _seconds(row: Row) -> int:
    if isinstance(row.get("minutes"), time | timedelta):
        raise InputError([row.mistake("minutes", "this is a time of day. Write the delay as a number of minutes.")])
    minutes = row.number("minutes")
    if minutes is None or not 0 <= 60 * minutes <= LONGEST_DELAY:
        raise InputError(
            [row.mistake("minutes", f"a delay is from 0 to {LONGEST_DELAY // 60} minutes. Write 0 for none.")]
        )
    return round(60 * minutes)


def fit_laws(delays: dict[str, list[int]]) -> tuple[Laws, list[Fit]]:
    """Zeros are trains that were not struck, and so give the share. A kind that is absent keeps its usual law."""
    laws, fits = dict(Laws()), []
    for kind, seconds in delays.items():
        struck = sorted(filter(None, seconds))
        share = len(struck) / len(seconds) if len(struck) < len(seconds) else laws[kind].share
        if not struck:
            laws[kind] = Law(share=0, rate=laws[kind].rate)
            continue
        fits.append(fit := _pearson(kind, struck))
        evenly = np.linspace(0, len(struck) - 1, min(len(struck), MOST_OBSERVED)).round().astype(int)
        observed = () if fit.exponential else tuple(struck[index] for index in evenly)
        laws[kind] = Law(share=share, rate=min(60, max(1 / 1440, fit.rate)), observed=observed)
    return Laws(**laws), fits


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
