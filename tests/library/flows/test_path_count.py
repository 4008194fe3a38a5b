"""How many paths a flow of trains needs."""

from math import ceil

import numpy as np
import pytest

from nytka.flows.assignments.path_count import paths_needed, paying_paths, waiting_hours


def test_paths_are_counted_in_decimals_and_added_while_they_pay():
    assert paths_needed(10, 0.1) == 11
    assert paths_needed(10, 0.11) == 12
    assert paths_needed(2.5, 0) == 3
    assert paths_needed(0, 0.3) == 0
    train_hour_cost = 100
    for trains, path_cost in ((7, 300), (2.4, 20), (30, 9000), (12, 50)):
        costs = [paths * path_cost + train_hour_cost * waiting_hours(trains, paths) for paths in range(99)]
        assert paying_paths(trains, path_cost, train_hour_cost) == costs.index(min(costs))


def test_the_waiting_of_finished_trains_matches_a_simulation():
    trains, paths = 6, 9
    interval = 24 / paths
    ready_times = np.cumsum(np.random.default_rng(1).exponential(24 / trains, 60_000)).tolist()
    departure = total_wait = 0
    for ready in ready_times:
        departure = max(departure + interval, ceil(ready / interval) * interval)
        total_wait += departure - ready
    days = ready_times[-1] / 24
    assert total_wait / days == pytest.approx(waiting_hours(trains, paths), rel=0.04)
