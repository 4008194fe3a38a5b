"""Random numbers for compiled code. Each worker has its own state, so that a seed repeats its run."""

import numpy as np

from nytka.paths.kernels.arrays import Record
from nytka.paths.kernels.jit import inlined


@inlined
def uniform(state: Record) -> float:
    """Return a number in [0, 1), by SplitMix64. The generator's state is the record's `random` field."""
    state.random += np.uint64(0x9E3779B97F4A7C15)
    bits = state.random
    bits = (bits ^ (bits >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return float((bits ^ (bits >> np.uint64(31))) >> np.uint64(11)) / 2.0**53


@inlined
def randrange(state: Record, count: int) -> int:
    """Return an integer in [0, count)."""
    return int(uniform(state) * count)


@inlined
def exponential(state: Record, mean: float) -> float:
    """Return a number from the exponential distribution with this mean."""
    return -mean * float(np.log(1.0 - uniform(state)))
