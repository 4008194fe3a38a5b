"""Reading an existing timetable from a grid of stations by trains."""

import pytest

import nytka
from nytka.examples import example
from nytka.formats.timing_grid import with_grid
from tests.support.builders import times_of

GRID = "Summer timetable\nStation,11,12\nAsh,23:50,09:40\nBirch arr,00:01,|\nBirch dep,00:03,\nDale,00:25,09:07\n"


@pytest.mark.filterwarnings("ignore::nytka.Notice")
def test_a_grid_runs_down_or_up_and_over_midnight():
    paths = with_grid(example("starter"), GRID.encode(), None, baseline=True).by_train()
    assert times_of(paths["11"]) == "23:50 24:01/24:03 24:16 24:25"
    assert paths["12"].calls[0].station == "D"
    assert times_of(paths["12"]).startswith("09:07 09:16")
    assert with_grid(example("starter"), GRID.encode(), None, baseline=False).train["11"].fixed[1] == (86_460, 86_580)
    with pytest.raises(nytka.InputError, match="C6"):
        with_grid(example("starter"), GRID.replace("09:07", "9.07").encode(), None, baseline=True)
