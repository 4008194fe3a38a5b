import pytest

import nytka
from nytka.examples import example


@pytest.mark.parametrize("options", [{"method": "priority"}, {"iterations": 500}])
def test_every_train_of_the_direction_example_finds_a_path(options):
    scenario = example("kupiansk-odesa")
    assert len(nytka.plan(scenario, **options).paths) == len(scenario.trains)
    assert len(scenario.trains) >= 200
    assert {segment.tracks for segment in scenario.segments} == {1, 2}
    assert {train.class_ for train in scenario.trains} == {"passenger", "suburban", "freight"}
    assert "illustrative" in scenario.name


def test_the_meet_example_costs_what_its_comment_works_out():
    assert nytka.check(example("meet"), nytka.plan(example("meet"), method="exact")).cost == 160
