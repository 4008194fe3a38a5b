"""How many daily paths a flow of trains needs."""

from fractions import Fraction
from math import ceil, floor, sqrt

from nytka.flows.plan import FlowParameters

_ROUNDING_ERROR = 1e-9


def paths_needed(trains: float, unevenness: float = 0) -> int:
    """Return the trains a day times one plus the unevenness, rounded up.

    It works in decimals as they were written, since binary would make 10 × 1.1 a little over 11.
    """
    return ceil(Fraction(str(trains)) * (1 + Fraction(str(unevenness))))


def waiting_hours(trains: float, paths: int) -> float:
    """Return the train-hours a day that trains wait if they are formed at random and their paths are evenly spaced."""
    # In this queue the mean wait is half a day divided by the number of spare paths.
    return 12 * trains / (paths - trains) if paths > trains else float("inf")


def paying_paths(trains: float, path_cost: float, train_hour_cost: float) -> int:
    """Return the number of paths beyond which one more would cost more than the waiting that it saves."""
    if not trains:
        return 0
    # With n trains and m paths, one more saves 12n / ((m − n)(m + 1 − n)) hours, so m is the root of a quadratic.
    spare_paths = (sqrt(1 + 48 * trains * train_hour_cost / path_cost) - 1) / 2
    return max(floor(trains) + 1, ceil(trains + spare_paths - _ROUNDING_ERROR))


def paths_for(trains: float, terms: FlowParameters) -> int:
    """Return the paths for so many trains a day: those that unevenness needs, or more if the plan's costs pay."""
    needed = paths_needed(trains, terms.unevenness)
    if terms.path_cost is None or terms.train_hour_cost is None:
        return needed
    return max(needed, paying_paths(trains, terms.path_cost, terms.train_hour_cost))
