import pytest

import nytka
from nytka.model import Path, Timetable
from nytka.paths.fixed import FixedTrains
from nytka.rules.cost import path_cost
from tests.support.brute_force import cheapest_cost
from tests.support.random_cases import random_scenario


def compare_with_brute_force(scenario):
    """Thread each train in turn, and return how many got a path and how many did not."""
    threader = nytka.Threader(scenario)
    paths, rejected = dict(FixedTrains(scenario).paths), []
    for train in scenario.trains:
        if train.fixed is not None:
            continue
        expected = cheapest_cost(scenario, [(scenario.train[name], path) for name, path in paths.items()], train)
        answer = threader.thread(train.id)
        if isinstance(answer, Path):
            assert path_cost(scenario, train, answer).total == pytest.approx(expected, abs=1e-3), train.id
            threader.add(answer)
            paths[train.id] = answer
        else:
            assert expected is None, answer
            rejected.append(answer)
    assert nytka.check(scenario, Timetable(paths=tuple(paths.values()), rejected=tuple(rejected))).violations == []
    return len(paths), len(rejected)


@pytest.mark.parametrize("tight", [False, True], ids=["loose max_wait", "tight max_wait"])
@pytest.mark.parametrize("batch", [0, *(pytest.param(batch, marks=pytest.mark.thorough) for batch in (1, 2, 3))])
def test_one_train_costs_what_brute_force_finds(batch, tight):
    seeds = range(50 * batch, 50 * batch + 50)
    outcomes = [compare_with_brute_force(random_scenario(seed, 5, tight)) for seed in seeds]
    threaded, refused = map(sum, zip(*outcomes, strict=True))
    assert threaded > 100
    assert refused > 10
