"""How many paths a flow of trains needs."""

from fractions import Fraction
from math import ceil, floor, sqrt

from nytka.flows.plan import FlowParameters


def paths_needed(trains: float, unevenness: float = 0) -> int:
    """⌈n(1 + k)⌉, in decimals as they were written: binary would make 10 × 1.1 a little over 11."""
    return ceil(Fraction(str(trains)) * (1 + Fraction(str(unevenness))))


def waiting_hours(trains: float, paths: int) -> float:
    """A day's train-hours of waiting, for trains that are finished at random and paths that are evenly spaced."""
    return 12 * trains / (paths - trains) if paths > trains else float("inf")


def paying_paths(trains: float, path_cost: float, train_hour_cost: float) -> int:
    """The number at which one more would cost more than the waiting that it saves."""
    if not trains:
        return 0
    # One more saves 12n / ((m − n)(m + 1 − n)) hours, which gives m as the root of a quadratic.
    spare = (sqrt(1 + 48 * trains * train_hour_cost / path_cost) - 1) / 2
    return max(floor(trains) + 1, ceil(trains + spare - 1e-9))


def paths_for(trains: float, terms: FlowParameters) -> int:
    needed = paths_needed(trains, terms.unevenness)
    if terms.path_cost is None or terms.train_hour_cost is None:
        return needed
    return max(needed, paying_paths(trains, terms.path_cost, terms.train_hour_cost))
